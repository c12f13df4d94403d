/* The leaves that are found by walking their own automaton together with a part's: typos and
 * regular expressions. */
#ifndef SAM_QUERY_WALKED_H
#define SAM_QUERY_WALKED_H

#include "query/leaf.h"
#include "regexp/regexp.h"

/* `folded` is copied. It has more symbols than `edits`, and is within the limits of typos/typo.h.
 * `edges` is as in text/words.h. NULL if memory runs out. */
sam_leaf *sam_typo_leaf(sam_env *env, sam_text folded, uint32_t edits, unsigned edges);

/* Makes a typo's walk go on to an exact cover, even if it could stop at a few candidates. Other
 * leaves ignore it. */
void sam_leaf_prefer_exact_cover(sam_leaf *leaf);

/* Takes the regexp over, even if it fails. `folding` is that of the parts. NULL if memory runs out.
 */
sam_leaf *sam_regexp_leaf(sam_env *env, sam_regexp *regexp, unsigned folding);

#endif
