/* Narrows an expression to the places of a ranged automaton where it could match.
 *
 * A walk need not begin where the expression does: `[a-z]{4}ology` is far quicker from its `o`. So
 * walks begin at each part that a match must pass through, and take turns. Counts are exact, so it
 * is always known which is ahead. A sequence needs only its best part's walk, and an alternation
 * one for each branch. They all stop once they have cost a fair share of reading what the best has
 * left.
 *
 * Parts on either side of a repeat, as in `horse.*carriage`, give a set each. */
#ifndef SAM_REGEXP_NARROW_H
#define SAM_REGEXP_NARROW_H

#include "regexp/dfa.h"
#include "search/narrowing.h"

/* Replaces `out`. The automaton's text is folded as `dfa` expects. */
sam_status sam_regexp_narrow(sam_dfa *dfa, sam_automaton *automaton, const sam_prices *prices,
                             sam_narrowing *out);

#endif
