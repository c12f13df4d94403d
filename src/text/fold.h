/* Folding: the spelling in which a table compares UTF-8 text. All Unicode data is utf8proc's.
 *
 * A character folds to exactly one symbol, except that with SAM_FOLD_DIACRITICS the combining
 * accents after a Latin letter belong to that letter's symbol. Stray bytes stay as they are. */
#ifndef SAM_TEXT_FOLD_H
#define SAM_TEXT_FOLD_H

#include "text/symbol.h"

enum { SAM_FOLD_CASE = 1, SAM_FOLD_DIACRITICS = 2 };

/* Appends the folded text to `out`. */
sam_status sam_fold(sam_env *env, sam_text text, unsigned folding, sam_bytes *out);

/* Moves `*at` past the characters that fold to one symbol, and returns how many they are. */
uint32_t sam_skip_folded(sam_text text, size_t *at, unsigned folding);

/* The part of a literal that folds the same whatever stands around it. Any text that holds the
 * literal holds, once folded, the folding of this part. It may be empty. */
sam_text sam_stable_part(sam_text literal, unsigned folding);

/* Whether SAM_FOLD_DIACRITICS drops this symbol after a Latin letter. */
bool sam_is_accent(uint32_t symbol);

const char *sam_unicode_version(void);

#endif
