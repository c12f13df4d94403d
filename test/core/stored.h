/* An automaton read page by page, as a table reads it, but as harshly as a host may: only one page
 * is in memory, and the next overwrites it. */
#ifndef SAM_TEST_CORE_STORED_H
#define SAM_TEST_CORE_STORED_H

#include "packed/pack.h"
#include "packed/packed.h"

/* It starts zeroed, and must not move. */
typedef struct {
    sam_words image;
    const uint64_t **pages;
    uint32_t resident;
    uint64_t *fetched; /* a bitmap of the pages that have been in memory */
    uint64_t page[SAM_PAGE_WORDS];
} stored;

/* The caller destroys the automaton, and frees `self` even after a failure. */
bool open_stored(sam_env *env, const sam_texts *texts, sam_packing packing, stored *self,
                 sam_automaton **out);

/* Opens it again, once the caller has changed `image`. */
sam_status reopen_stored(sam_env *env, stored *self, sam_automaton **out);
void free_stored(sam_env *env, stored *self);

#endif
