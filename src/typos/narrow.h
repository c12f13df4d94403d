/* Finds a typo in a ranged automaton, by walking it together with the typo's own (typos/band.h).
 *
 * A plain walk is exact, but spends most of its steps on edits near the start, where the automaton
 * branches most. Suffix filters (Kärkkäinen and Na) spare it those. For `cinnamon` with one edit,
 * look up `amon` first, and take its places as candidates. Any other match has its edit in `amon`,
 * so the main walk reads `cinn` with none. With more edits, each longer suffix is walked with one
 * edit more than the last.
 *
 * Counts are exact, so each suffix is lengthened until it is rare. One that does not occur at all,
 * as is usual past a real typo, prunes the walk and leaves the answer exact. */
#ifndef SAM_TYPOS_NARROW_H
#define SAM_TYPOS_NARROW_H

#include "search/narrowing.h"
#include "typos/typo.h"

/* Replaces `out` with one set, or with none if that would pass the limit of steps. The pattern is
 * longer than its edits. */
sam_status sam_typo_narrow(const sam_typo *typo, sam_automaton *automaton, const sam_prices *prices,
                           sam_narrowing *out);

#endif
