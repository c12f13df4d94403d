/* The functions of fold.h for a folding that has SAM_FOLD_NORMALIZE. Use them through that header.
 *
 * Each character is decomposed and respelled. A cluster gathers parts for as long as they combine;
 * then its marks are put in canonical order, and it is composed again. */
#ifndef SAM_TEXT_NORMALIZE_H
#define SAM_TEXT_NORMALIZE_H

#include "text/fold_types.h"

sam_status sam_normalize(sam_env *env, sam_text text, unsigned folding, sam_bytes *out,
                         const sam_cluster_visitor *visitor);

/* The caller has trimmed the literal, so that it neither starts nor ends inside a character. */
sam_text sam_normalized_stable_part(sam_text literal, unsigned folding);

sam_folded_character sam_normalize_character(uint32_t symbol, unsigned folding);

#endif
