/* Folding: rewriting UTF-8 text into the spelling that a table compares, as `Café` into `cafe`.
 *
 * Text folds a cluster at a time. A cluster is a stretch of characters that folds the same alone as
 * it does within its text. Most are one character that folds to one symbol. The others are called
 * irregular, and make positions in the folded text differ from those in the stored text:
 *
 *   with SAM_FOLD_DIACRITICS  a Latin letter and the accents after it
 *   with SAM_FOLD_NORMALIZE   any character and its combining marks, the jamo of a syllable, a run
 *                             of white space, a character that expands (`ß`), or some that vanish
 *
 * Stray bytes stay as they are. They and NUL never share a cluster with what follows. */
#ifndef SAM_TEXT_FOLD_H
#define SAM_TEXT_FOLD_H

#include "text/unicode.h"

/* Whether every character folds to one symbol, so that positions need no mapping back. */
static inline bool sam_keeps_positions(unsigned folding) {
    return folding <= SAM_FOLD_CASE;
}

/* Appends the folded text to `out`. SAM_TOOBIG if it expands past SAM_MAX_LENGTH symbols. */
sam_status sam_fold(sam_env *env, sam_text text, unsigned folding, sam_bytes *out);

/* SAM_TOOBIG if the text has more than SAM_MAX_LENGTH symbols, as it is or once folded. It reads
 * only a text so long that it might. */
sam_status sam_check_folded_length(sam_env *env, sam_text text, unsigned folding);

/* As sam_fold, and tells `visitor` of each irregular cluster, unless it is NULL. */
sam_status sam_fold_clusters(sam_env *env, sam_text text, unsigned folding, sam_bytes *out,
                             const sam_cluster_visitor *visitor);

/* The part of a literal that folds the same whatever stands around it. Any text that holds the
 * literal's bytes holds, once folded, the folding of this part. It may be empty. Under
 * SAM_FOLD_NORMALIZE that of `cafe` is `caf`, since an accent may follow and turn the `e` into `é`.
 *
 * If the part reaches the literal's start, a text that starts with the literal starts so once
 * folded; and likewise at the end. */
sam_text sam_stable_part(sam_text literal, unsigned folding);

sam_folded_character sam_fold_character(uint32_t symbol, unsigned folding);

/* The one symbol that a character folds to. SAM_NO_SYMBOL if it folds to none or several, or may
 * join the character before it, unless as white space does. What follows may turn the symbol into
 * another, but never into ASCII. */
uint32_t sam_fold_alone(uint32_t symbol, unsigned folding);

#endif
