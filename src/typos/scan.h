/* Finds a typo in a text directly, with the bit-parallel method of Myers as Hyyrö extended it to
 * swaps. Time is linear in the text, times the 64-symbol blocks of the pattern that nearly match.
 */
#ifndef SAM_TYPOS_SCAN_H
#define SAM_TYPOS_SCAN_H

#include "text/markup.h"
#include "typos/typo.h"

/* The fewest edits to any stretch, or one more than the typo allows. It ignores word edges. */
sam_status sam_typo_distance(sam_typo *typo, sam_text text, uint32_t *edits);

/* The next two need a pattern that is longer than its edits. */
sam_status sam_typo_test(sam_typo *typo, sam_text text, bool *matches);

/* Appends stretches from left to right. They do not overlap, and any other that matches overlaps
 * one that has no more edits. Among equals it prefers a stretch with no stray punctuation at its
 * ends, and then the pattern's own length: `hello` marks `jello`, not `ello`. */
sam_status sam_typo_spans(sam_typo *typo, sam_text text, sam_spans *out);

#endif
