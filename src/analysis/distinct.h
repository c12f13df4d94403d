/* Counting distinct substrings. */
#ifndef SAM_ANALYSIS_DISTINCT_H
#define SAM_ANALYSIS_DISTINCT_H

#include "analysis/number.h"
#include "automaton/automaton.h"

typedef struct {
    uint64_t count;
    sam_number total_length;
} sam_distinct_substrings;

/* One pass over the prefix order of an automaton built in memory. */
sam_status sam_distinct(sam_automaton *automaton, sam_distinct_substrings *out);

/* Of an automaton of one value, built in memory. Replaces `out` with a number for each symbol: how
 * many distinct substrings first end there. */
sam_status sam_added_substrings(sam_automaton *automaton, sam_u32s *out);

#endif
