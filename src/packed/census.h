/* Counts the states and transitions, which the packed form does not store one by one, in one pass
 * over the prefix order. On the way it offers each state that has many places to the writer of
 * ready lists (packed/lists.h). */
#ifndef SAM_PACKED_CENSUS_H
#define SAM_PACKED_CENSUS_H

#include "packed/lists.h"

typedef struct {
    uint32_t length, first;
} sam_open_state;

typedef struct {
    uint32_t seen; /* one past the last prefix that this symbol followed */
    uint32_t newer, older;
} sam_recent_symbol;

typedef struct {
    sam_list_writer *lists;
    uint64_t states, transitions;
    uint32_t count;
    uint32_t last_shared, last_next;
    SAM_VECTOR(sam_open_state) open; /* the path of links from the start to the last prefix */
    sam_recent_symbol *recent;       /* a ring by rank, newest first from the separator */
} sam_census;

/* Takes a zeroed census, which the caller frees whatever happens. */
sam_status sam_census_begin(sam_env *env, sam_census *census, uint32_t alphabet_size,
                            sam_list_writer *lists);

/* `shared` is as in sorted/shared.h, and `next` the rank of the symbol after each prefix. */
sam_status sam_census_add(sam_env *env, sam_census *census, const uint32_t *shared,
                          const uint32_t *next, uint32_t count);
sam_status sam_census_end(sam_env *env, sam_census *census);
void sam_census_free(sam_env *env, sam_census *census);

#endif
