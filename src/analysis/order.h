/* Questions about substrings in alphabetical order. Each appends its answer to `out`. */
#ifndef SAM_ANALYSIS_ORDER_H
#define SAM_ANALYSIS_ORDER_H

#include "automaton/automaton.h"

/* The shortest non-empty string over `alphabet` that does not occur, the smallest on a tie. If
 * `alphabet` is NULL it is the automaton's own. `found` is false if that is empty. */
sam_status sam_absent(sam_automaton *automaton, const sam_text *alphabet, sam_encoding encoding,
                      sam_bytes *out, bool *found);

/* The smallest cyclic shift of `text`. */
sam_status sam_min_rotation(sam_env *env, sam_text text, sam_encoding encoding, sam_bytes *out);

#endif
