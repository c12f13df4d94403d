#include "text/fold.h"

#include "base/bits.h"

#define UTF8PROC_STATIC
#include <utf8proc.h>

enum { MAX_EXPANSION = 8, CAPITAL_I_WITH_DOT = 0x130, MICRO_SIGN = 0xB5 };

const char *sam_unicode_version(void) {
    return utf8proc_unicode_version();
}

static bool within(uint32_t symbol, uint32_t first, uint32_t last) {
    return symbol >= first && symbol <= last;
}

/* utf8proc has no script property, so letters and accents are told by their blocks. */
static bool is_latin_letter(uint32_t symbol) {
    if (symbol < 0x80)
        return within(symbol | 0x20, 'a', 'z');
    bool in_block = symbol <= 0x2AF || within(symbol, 0x1E00, 0x1EFF) ||
                    within(symbol, 0x2C60, 0x2C7F) || within(symbol, 0xA720, 0xA7FF);
    if (!in_block || symbol == MICRO_SIGN)
        return false;
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)symbol);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LT;
}

bool sam_is_accent(uint32_t symbol) {
    return within(symbol, 0x300, 0x36F) || within(symbol, 0x1AB0, 0x1AFF) ||
           within(symbol, 0x1DC0, 0x1DFF) || within(symbol, 0xFE20, 0xFE2F);
}

static utf8proc_ssize_t expand(uint32_t symbol, utf8proc_option_t how, utf8proc_int32_t *parts) {
    int boundary_class = 0;
    return utf8proc_decompose_char((utf8proc_int32_t)symbol, parts, MAX_EXPANSION, how,
                                   &boundary_class);
}

/* utf8proc gives full folding. Where that makes several characters, simple folding is the lower
 * case, but for the Turkish dotted I, which has none. */
static uint32_t fold_case(uint32_t symbol) {
    if (symbol < 0x80)
        return within(symbol, 'A', 'Z') ? symbol | 0x20 : symbol;
    if (symbol >= SAM_STRAY_BYTE || symbol == CAPITAL_I_WITH_DOT ||
        utf8proc_get_property((utf8proc_int32_t)symbol)->casefold_seqindex == UINT16_MAX)
        return symbol;
    utf8proc_int32_t parts[MAX_EXPANSION];
    if (expand(symbol, UTF8PROC_CASEFOLD, parts) == 1)
        return (uint32_t)parts[0];
    return (uint32_t)utf8proc_tolower((utf8proc_int32_t)symbol);
}

static uint32_t without_accents(uint32_t symbol) {
    if (symbol < 0x80 || symbol >= SAM_STRAY_BYTE)
        return symbol;
    utf8proc_int32_t parts[MAX_EXPANSION];
    bool latin =
        expand(symbol, UTF8PROC_DECOMPOSE, parts) > 0 && is_latin_letter((uint32_t)parts[0]);
    return latin ? (uint32_t)parts[0] : symbol;
}

static uint32_t skip_accents(sam_text text, size_t *at) {
    uint32_t skipped = 0;
    for (size_t next = *at; next < text.size && sam_is_accent(sam_decode(text, &next, SAM_UTF8));) {
        *at = next;
        skipped++;
    }
    return skipped;
}

static uint32_t read_unaccented(sam_text text, size_t *at, unsigned folding, uint32_t *characters) {
    uint32_t symbol = sam_decode(text, at, SAM_UTF8);
    *characters = 1;
    if (folding & SAM_FOLD_DIACRITICS) {
        symbol = without_accents(symbol);
        if (is_latin_letter(symbol))
            *characters += skip_accents(text, at);
    }
    return symbol;
}

uint32_t sam_skip_folded(sam_text text, size_t *at, unsigned folding) {
    uint32_t characters;
    read_unaccented(text, at, folding, &characters);
    return characters;
}

sam_text sam_stable_part(sam_text literal, unsigned folding) {
    size_t start = 0;
    if (folding & SAM_FOLD_DIACRITICS) /* in the text these accents may follow a letter */
        skip_accents(literal, &start);
    return sam_slice(literal, start, literal.size);
}

#define EACH_BYTE 0x0101010101010101U

/* The top bit of each byte whose low seven bits are in the range. */
static uint64_t bytes_within(uint64_t word, uint64_t first, uint64_t last) {
    word &= EACH_BYTE * 0x7F;
    return (word + EACH_BYTE * (0x80 - first)) & ~(word + EACH_BYTE * (0x7F - last)) &
           EACH_BYTE * 0x80;
}

/* Whether eight bytes start no character but ASCII and U+3000 to U+9FFF, the kana and ideographs,
 * which no folding changes. A character cut by the word's end is copied byte by byte all the same.
 */
static bool is_plain(uint64_t word) {
    return !(word & word << 1 & EACH_BYTE * 0x80 & ~bytes_within(word, 0xE3 - 0x80, 0xE9 - 0x80));
}

static uint64_t lower_ascii(uint64_t word) {
    return word | (bytes_within(word, 'A', 'Z') & ~word) >> 2;
}

sam_status sam_fold(sam_env *env, sam_text text, unsigned folding, sam_bytes *out) {
    if (!folding)
        return sam_bytes_append(env, out, text.bytes, text.size);
    for (size_t at = 0; at < text.size;) {
        size_t stop = at + SAM_MIN(text.size - at, (size_t)1 << 16);
        SAM_TRY(sam_tick(env, (stop - at) / 8));
        /* No character more than doubles, and the last step may pass `stop` by a word. */
        SAM_TRY(SAM_RESERVE(env, out, out->count + 2 * (stop - at) + 16));
        uint8_t *to = out->items + out->count;
        while (at < stop) {
            /* The ninth byte must be plain too: it could start an accent of the eighth. */
            if (text.size - at > 8 && is_plain(text.bytes[at + 8])) {
                uint64_t word = sam_load_word(text.bytes + at);
                if (is_plain(word)) {
                    sam_store_word(to, folding & SAM_FOLD_CASE ? lower_ascii(word) : word);
                    at += 8;
                    to += 8;
                    continue;
                }
            }
            if (text.bytes[at] < 0x80 && folding == SAM_FOLD_CASE) {
                *to++ = (uint8_t)lower_ascii(text.bytes[at++]);
                continue;
            }
            uint32_t characters;
            uint32_t symbol = read_unaccented(text, &at, folding, &characters);
            symbol = folding & SAM_FOLD_CASE ? fold_case(symbol) : symbol;
            to += sam_encode(symbol, SAM_UTF8, to);
        }
        out->count = (size_t)(to - out->items);
    }
    return SAM_OK;
}
