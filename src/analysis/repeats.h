/* Maximal repeats: the substrings that occur twice or more, and lose an occurrence if they grow at
 * either end. In `banana`, `ana` is one, but `an` is not, since an `a` always follows it. */
#ifndef SAM_ANALYSIS_REPEATS_H
#define SAM_ANALYSIS_REPEATS_H

#include "analysis/whole.h"

typedef struct {
    sam_visited_state state;
    uint32_t length;  /* in stored characters, at its first occurrence */
    uint32_t counted; /* that as sam_counted_length gives it */
} sam_maximal_repeat;

/* Walks on to the next whose counted length is at least `min_length`. */
sam_status sam_next_repeat(const sam_whole *whole, sam_walk *walk, uint64_t min_length,
                           sam_maximal_repeat *out, bool *found);

#endif
