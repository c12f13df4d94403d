/* Folding run backwards: the stored characters that a symbol of folded text may stand for.
 *
 * A character is regular if it folds to one symbol whatever comes before it. Under case folding `k`
 * stands for the regular characters k, K and the Kelvin sign. The others, such as an accent that
 * vanishes or `ß` that becomes `ss`, stand behind no one symbol and are listed apart. White space
 * is regular, though a run of it may be one symbol. */
#ifndef SAM_REGEXP_UNFOLD_H
#define SAM_REGEXP_UNFOLD_H

#include "text/symbol.h"

/* It starts with only `env` and `folding` set. Its tables are made when first needed. */
typedef struct {
    sam_env *env;
    unsigned folding;
    bool built;
    sam_ids changes;     /* a symbol in the high half, a character that folds to it in the low */
    sam_bytes irregular; /* as UTF-8 */
    sam_u32s characters; /* the last answer */
} sam_unfolding;

void sam_unfolding_free(sam_unfolding *unfolding);

/* Puts in `characters` the symbol itself, and each other regular character that folds to it. */
sam_status sam_unfold(sam_unfolding *unfolding, uint32_t symbol);

sam_status sam_irregular_characters(sam_unfolding *unfolding, sam_text *out);

/* Whether it is known to have no other case. */
bool sam_is_uncased(uint32_t character);

#endif
