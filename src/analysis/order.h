/* Questions about substrings in alphabetical order. Each appends its answer to `out`. */
#ifndef SAM_ANALYSIS_ORDER_H
#define SAM_ANALYSIS_ORDER_H

#include "automaton/automaton.h"

/* For each state of an online automaton, how many strings can be spelled from it, the empty one
 * included; with `duplicates`, each as often as it occurs. The caller releases the table. */
sam_status sam_count_paths(sam_automaton *automaton, bool duplicates, uint64_t **paths);

/* The k-th smallest non-empty substring, from 1, given the table for the same `duplicates`. */
sam_status sam_kth(sam_automaton *automaton, const uint64_t *paths, bool duplicates, uint64_t k,
                   sam_encoding encoding, sam_bytes *out, bool *found);

/* The shortest non-empty string over `alphabet` that does not occur, the smallest on a tie. If
 * `alphabet` is NULL it is the automaton's own. `found` is false if that is empty. */
sam_status sam_absent(sam_automaton *automaton, const sam_text *alphabet, sam_encoding encoding,
                      sam_bytes *out, bool *found);

/* The smallest cyclic shift of `text`. */
sam_status sam_min_rotation(sam_env *env, sam_text text, sam_encoding encoding, sam_bytes *out);

#endif
