/* An extract: some values of a stored part, copied into an automaton in memory that has links.
 *
 * A stored part may have no links. A matcher then walks a shorter stretch again from the start
 * after each mismatch. That is quick while matches are short or few, but quadratic where they are
 * long and many. So the matcher reports its long walks here, and once they have cost as much as an
 * extract would, one is built. It holds every value that may share a long stretch with the text, so
 * for long stretches it gives the same answers as the part. */
#ifndef SAM_SEARCH_EXTRACT_H
#define SAM_SEARCH_EXTRACT_H

#include "search/part.h"

enum { SAM_LONG_STRETCH = 64 }; /* the fewest symbols that count as long */

/* It starts zeroed, and serves one text and one part. */
typedef struct {
    uint64_t spent, allowed; /* steps of long walks so far, and before it is built */
    uint64_t *values;        /* a bitmap of those that it needs, once that is known */
    sam_part part;           /* has an automaton once it is built */
} sam_extract;

/* Accounts for a walk of `steps`, and builds the extract if it is time and memory allows. */
sam_status sam_extract_charge(sam_extract *extract, sam_part *part, sam_text text,
                              sam_encoding encoding, uint64_t steps);
void sam_extract_free(sam_env *env, sam_extract *extract);

#endif
