#include "text/words.h"

#include "base/bits.h"

#define UTF8PROC_STATIC
#include <utf8proc.h>

/* utf8proc has no script property, so the scripts without spaces are told by their blocks. */
static const struct {
    uint32_t first, last;
} unspaced[] = {
    {0x0E00, 0x0EFF},   /* Thai, Lao */
    {0x1000, 0x109F},   /* Myanmar */
    {0x1100, 0x11FF},   /* Hangul jamo */
    {0x1780, 0x17FF},   /* Khmer */
    {0x2E80, 0x9FFF},   /* Han, kana, and the marks and signs between them */
    {0xA960, 0xA97F},   /* Hangul jamo */
    {0xA9E0, 0xA9FF},   /* Myanmar */
    {0xAA60, 0xAA7F},   /* Myanmar */
    {0xAC00, 0xD7FF},   /* Hangul */
    {0xF900, 0xFAFF},   /* Han */
    {0xFF66, 0xFFDC},   /* half-width kana and Hangul */
    {0x1AFF0, 0x1B16F}, /* kana */
    {0x20000, 0x3FFFF}, /* Han */
};

static utf8proc_category_t category_of(uint32_t symbol) {
    return symbol < SAM_STRAY_BYTE ? utf8proc_category((utf8proc_int32_t)symbol)
                                   : UTF8PROC_CATEGORY_CN;
}

static bool is_mark(utf8proc_category_t category) {
    return category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME;
}

bool sam_is_letter_or_digit(uint32_t symbol) {
    if (symbol < 0x80)
        return sam_is_ascii_letter(symbol) || sam_is_ascii_digit(symbol);
    utf8proc_category_t category = category_of(symbol);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO &&
           !is_mark(category);
}

bool sam_joins_word(uint32_t symbol) {
    for (size_t i = 0; i < SAM_COUNT_OF(unspaced) && symbol >= unspaced[i].first; i++)
        if (symbol <= unspaced[i].last)
            return false;
    return sam_is_letter_or_digit(symbol) || (symbol >= 0x80 && is_mark(category_of(symbol)));
}

bool sam_is_space(uint32_t symbol) {
    enum { NEXT_LINE = 0x85 };
    if (symbol <= NEXT_LINE)
        return symbol == ' ' || (symbol >= '\t' && symbol <= '\r') || symbol == NEXT_LINE;
    utf8proc_category_t category = category_of(symbol);
    return category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP;
}

bool sam_is_word_edge(sam_text text, size_t at) {
    if (at == 0 || at == text.size)
        return true;
    size_t before = sam_symbol_start(text, at - 1);
    return !sam_joins_word(sam_decode(text, &before, SAM_UTF8)) ||
           !sam_joins_word(sam_decode(text, &at, SAM_UTF8));
}
