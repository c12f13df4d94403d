/* Narrows an expression to the places of a ranged automaton where it could match.
 *
 * A walk (regexp/walk.h) need not begin where the expression does: `[a-z]{4}ology` is far quicker
 * from its `o`. So one walk begins at each part that a match must pass through, and they take
 * turns. Counts are exact, so it is always known which has the fewest places left. A sequence needs
 * only its best part's walk, and an alternation one for each branch. All of them stop once they
 * have cost a quarter of what checking the remaining places would.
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
