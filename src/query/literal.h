/* The leaf for literal text. */
#ifndef SAM_QUERY_LITERAL_H
#define SAM_QUERY_LITERAL_H

#include "query/leaf.h"
#include "text/words.h"

/* With SAM_STARTS_WORD and SAM_ENDS_WORD, what an occurrence must do to count. For SAM_ENDS_STRING
 * it must end its value or come before a NUL, which is where LIKE stops reading. */
enum { SAM_STARTS_VALUE = 4, SAM_ENDS_STRING = 8 };

/* Copies `folded`. `edges` is 0 for SAM_BYTES, and means nothing for ''. NULL if memory runs out.
 */
sam_leaf *sam_literal_leaf(sam_env *env, sam_text folded, sam_encoding encoding, unsigned edges);

/* The same in the memory of `spare`, a literal that is no longer needed, which it takes over. */
sam_leaf *sam_literal_leaf_in(sam_leaf *spare, sam_text folded, sam_encoding encoding,
                              unsigned edges);

#endif
