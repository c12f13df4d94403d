/* Questions about one pattern in a whole source. Each takes time for the pattern's length in
 * every part, and more only where its comment says so. Patterns are already folded, and positions
 * count symbols from 0. */
#ifndef SAM_SEARCH_SEARCH_H
#define SAM_SEARCH_SEARCH_H

#include "search/finder.h"
#include "search/rows.h"

typedef struct {
    int64_t symbol;
    uint64_t count;
} sam_follower;

typedef SAM_VECTOR(sam_follower) sam_followers;

/* Counts occurrences, and may stop once there are `enough`. */
sam_status sam_count(const sam_corpus *corpus, sam_text pattern, uint64_t enough, uint64_t *count);

/* The first occurrence by id, column and position. It looks at all of them. */
sam_status sam_first(const sam_corpus *corpus, sam_text pattern, bool *found, sam_hit *hit);

typedef struct {
    sam_hit hit;
    bool found;
    bool shares_id; /* a group's next row has this id too, and may have an earlier position */
} sam_first_so_far;

/* Keeps one part's first occurrence of a pattern of `length` symbols, if it is the first so far. */
sam_status sam_keep_first(const sam_probe *probe, uint32_t length, sam_first_so_far *first);

/* These two also look at the symbols that follow the pattern. sam_next appends them in order, and
 * needs an automaton in every part. */
sam_status sam_is_suffix(const sam_corpus *corpus, sam_text pattern, bool *found);
sam_status sam_next(const sam_corpus *corpus, sam_text pattern, sam_followers *followers);

#endif
