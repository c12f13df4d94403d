/* What folding needs to know about single characters. The data is utf8proc's, but for one table of
 * rules that Unicode does not give. Arguments are code points unless stray bytes are mentioned. */
#ifndef SAM_TEXT_UNICODE_H
#define SAM_TEXT_UNICODE_H

#include "text/fold_types.h"

static inline bool sam_within(uint32_t symbol, uint32_t first, uint32_t last) {
    return symbol >= first && symbol <= last;
}

/* A quick test that most Chinese, Japanese and Korean passes: ideographs, whole syllables, hiragana
 * and the commonest signs. Each folds to itself and joins nothing before it, as a stray byte does.
 */
static inline bool sam_never_folds(uint32_t symbol) {
    return sam_within(symbol, 0x3400, 0x9FFF) || sam_within(symbol, 0xAC00, 0xD7A3) ||
           sam_within(symbol, 0x3041, 0x3096) || sam_within(symbol, 0x3001, 0x3029) ||
           symbol == 0x30FC || sam_within(symbol, 0x20000, 0x2F7FF) || symbol >= SAM_STRAY_BYTE;
}

/* The hiragana for a katakana that has one; else the same symbol. */
static inline uint32_t sam_hiragana(uint32_t symbol) {
    bool katakana = sam_within(symbol, 0x30A1, 0x30F6) || sam_within(symbol, 0x30FD, 0x30FE);
    return katakana ? symbol - 0x60 : symbol;
}

/* These three take stray bytes too. The first is Unicode's simple case folding. */
uint32_t sam_simple_case(uint32_t symbol);
uint32_t sam_without_accents(uint32_t symbol);
bool sam_is_latin_letter(uint32_t symbol);

/* Writes the character as SAM_FOLD_NORMALIZE spells it before marks are ordered, dropped and
 * composed, and returns the number of parts: 0 if it vanishes, and at most SAM_MAX_EXPANSION. */
uint32_t sam_decompose(uint32_t symbol, unsigned folding, uint32_t *parts);

/* Composes parts whose marks are in canonical order, in place. Returns how many are left. */
size_t sam_compose(uint32_t *parts, size_t count, unsigned folding);

/* The one character that two in a row compose to, or 0. */
uint32_t sam_composite(uint32_t first, uint32_t second);

/* Marks are put in order of this. A character of class 0, a starter, is never moved. */
uint32_t sam_combining_class(uint32_t symbol);

bool sam_is_mark(uint32_t symbol);

/* False only if it is a starter that composes with nothing before it. */
bool sam_may_attach(uint32_t symbol);

/* False only if nothing after it composes with it. */
bool sam_may_take_more(uint32_t symbol, unsigned folding);

/* Whether a mark that is no starter is dropped from this decomposed letter. */
bool sam_drops_mark(uint32_t letter, uint32_t mark, unsigned folding);

/* Whether SAM_FOLD_DIACRITICS drops this symbol after a Latin letter. */
bool sam_is_accent(uint32_t symbol);

const char *sam_unicode_version(void);

#endif
