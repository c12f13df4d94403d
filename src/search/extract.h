/* Links, for matching a text against a stored part that has none.
 *
 * Without links a matcher walks a shorter stretch again after each mismatch. That is quick while
 * matches are short or few, but quadratic where they are long and many. So long walks are charged
 * here. Once they have cost as much as it would, the values that may share a long stretch with the
 * text are read back from the part and built in memory. That extract has links, and has every long
 * stretch just where the part has it. */
#ifndef SAM_SEARCH_EXTRACT_H
#define SAM_SEARCH_EXTRACT_H

#include "search/part.h"

enum { SAM_LONG_STRETCH = 64 }; /* symbols, or more */

/* It starts zeroed, and serves one text and one part. */
typedef struct {
    uint64_t spent, allowed; /* steps */
    uint64_t *values;        /* a bitmap of those that it needs, once that is known */
    sam_part part;           /* has an automaton once it is built */
} sam_extract;

/* Accounts for a walk of `steps`, and builds the extract if it is time and memory allows. */
sam_status sam_extract_charge(sam_extract *extract, sam_part *part, sam_text text,
                              sam_encoding encoding, uint64_t steps);
void sam_extract_free(sam_env *env, sam_extract *extract);

#endif
