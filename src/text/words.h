/* Where words start and end, and what separates them.
 *
 * A word's edge is any place that is not between two joining symbols. Letters, marks and digits
 * join, except in the scripts that are written without spaces: Han, kana, Hangul, Thai, Lao, Khmer
 * and Myanmar. So `art` is a whole word in `pop_art` and in `是art吗`, but not in `party`. */
#ifndef SAM_TEXT_WORDS_H
#define SAM_TEXT_WORDS_H

#include "text/symbol.h"

/* What a match may be required to do. */
enum { SAM_STARTS_WORD = 1, SAM_ENDS_WORD = 2, SAM_WHOLE_WORD = SAM_STARTS_WORD | SAM_ENDS_WORD };

/* In any script. */
bool sam_is_letter_or_digit(uint32_t symbol);

/* Whether it is a joining symbol, as above. */
bool sam_joins_word(uint32_t symbol);

/* Unicode's White_Space. */
bool sam_is_space(uint32_t symbol);

/* `at` is between two symbols of UTF-8 text, or at either end. */
bool sam_is_word_edge(sam_text text, size_t at);

#endif
