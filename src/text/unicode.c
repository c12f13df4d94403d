#include "text/unicode.h"

#include "base/bits.h"

#define UTF8PROC_STATIC
#include <utf8proc.h>

enum {
    MICRO_SIGN = 0xB5,
    CAPITAL_I_WITH_DOT = 0x130,
    DOT_ABOVE = 0x307,
    DIAERESIS = 0x308,
    IOTA_SUBSCRIPT = 0x345,
    IOTA = 0x3B9,
    CYRILLIC_CAPITAL_IE = 0x415,
    CYRILLIC_IE = 0x435,
    FIRST_SYLLABLE = 0xAC00,
    LAST_SYLLABLE = 0xD7A3,
    SYLLABLE_ENDINGS = 28
};

/* The rules that Unicode does not give, in order. They apply after decomposing. Stored indexes
 * were folded by them, so a change needs a new option. */
typedef struct {
    uint32_t first, last;
    unsigned folding; /* the flag that turns it on */
    char ascii[3];
} rule;

static const rule rules[] = {
    {0x85, 0x85, SAM_FOLD_NORMALIZE, " "},      /* next line */
    {0xC6, 0xC6, SAM_FOLD_MARKS, "AE"},         /* Æ */
    {0xD0, 0xD0, SAM_FOLD_MARKS, "D"},          /* Ð */
    {0xD8, 0xD8, SAM_FOLD_MARKS, "O"},          /* Ø */
    {0xE6, 0xE6, SAM_FOLD_MARKS, "ae"},         /* æ */
    {0xF0, 0xF0, SAM_FOLD_MARKS, "d"},          /* ð */
    {0xF8, 0xF8, SAM_FOLD_MARKS, "o"},          /* ø */
    {0x110, 0x110, SAM_FOLD_MARKS, "D"},        /* Đ */
    {0x111, 0x111, SAM_FOLD_MARKS, "d"},        /* đ */
    {0x126, 0x126, SAM_FOLD_MARKS, "H"},        /* Ħ */
    {0x127, 0x127, SAM_FOLD_MARKS, "h"},        /* ħ */
    {0x131, 0x131, SAM_FOLD_MARKS, "i"},        /* ı */
    {0x141, 0x141, SAM_FOLD_MARKS, "L"},        /* Ł */
    {0x142, 0x142, SAM_FOLD_MARKS, "l"},        /* ł */
    {0x152, 0x152, SAM_FOLD_MARKS, "OE"},       /* Œ */
    {0x153, 0x153, SAM_FOLD_MARKS, "oe"},       /* œ */
    {0x2BB, 0x2BC, SAM_FOLD_NORMALIZE, "'"},    /* apostrophes as letters: Hawaiʻi, пʼять */
    {0x58A, 0x58A, SAM_FOLD_NORMALIZE, "-"},    /* Armenian hyphen */
    {0x5BE, 0x5BE, SAM_FOLD_NORMALIZE, "-"},    /* maqaf, the Hebrew hyphen */
    {0x640, 0x640, SAM_FOLD_MARKS, ""},         /* tatweel, which only stretches a word */
    {0x1680, 0x1680, SAM_FOLD_NORMALIZE, " "},  /* Ogham space */
    {0x2010, 0x2015, SAM_FOLD_NORMALIZE, "-"},  /* hyphens and dashes */
    {0x2018, 0x201B, SAM_FOLD_NORMALIZE, "'"},  /* ‘ ’ ‚ ‛ */
    {0x201C, 0x201F, SAM_FOLD_NORMALIZE, "\""}, /* “ ” „ ‟ */
    {0x2028, 0x2029, SAM_FOLD_NORMALIZE, " "},  /* line and paragraph separators */
    {0x2044, 0x2044, SAM_FOLD_NORMALIZE, "/"},  /* fraction slash, as in ½ */
    {0x2212, 0x2212, SAM_FOLD_NORMALIZE, "-"},  /* minus */
    {0x2E3A, 0x2E3B, SAM_FOLD_NORMALIZE, "-"},  /* two-em and three-em dashes */
};

const char *sam_unicode_version(void) {
    return utf8proc_unicode_version();
}

static const utf8proc_property_t *property_of(uint32_t symbol) {
    return utf8proc_get_property((utf8proc_int32_t)symbol);
}

static uint32_t expand(uint32_t symbol, unsigned how, uint32_t *parts, uint32_t room) {
    int boundary_class = 0;
    utf8proc_ssize_t count =
        utf8proc_decompose_char((utf8proc_int32_t)symbol, (utf8proc_int32_t *)parts,
                                (utf8proc_ssize_t)room, (utf8proc_option_t)how, &boundary_class);
    return count < 0 ? 0 : SAM_MIN((uint32_t)count, room);
}

/* utf8proc has no script property, so letters and accents are told by their blocks. */
bool sam_is_latin_letter(uint32_t symbol) {
    if (symbol < 0x80)
        return sam_is_ascii_letter(symbol);
    bool in_block = symbol <= 0x2AF || sam_within(symbol, 0x1E00, 0x1EFF) ||
                    sam_within(symbol, 0x2C60, 0x2C7F) || sam_within(symbol, 0xA720, 0xA7FF);
    if (!in_block || symbol == MICRO_SIGN)
        return false;
    utf8proc_propval_t category = property_of(symbol)->category;
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LT;
}

/* A Latin, Greek, Hebrew or Arabic letter. Most other scripts make new letters with their marks. */
static bool has_optional_marks(uint32_t symbol) {
    bool in_block = symbol <= 0x2AF || sam_within(symbol, 0x370, 0x3FF) ||
                    sam_within(symbol, 0x590, 0x6FF) || sam_within(symbol, 0x750, 0x77F) ||
                    sam_within(symbol, 0x870, 0x8FF) || sam_within(symbol, 0x1D00, 0x1FFF) ||
                    sam_within(symbol, 0x2C60, 0x2C7F) || sam_within(symbol, 0xA720, 0xA7FF) ||
                    sam_within(symbol, 0xAB30, 0xAB6F);
    if (!in_block)
        return false;
    utf8proc_propval_t category = property_of(symbol)->category;
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

bool sam_is_accent(uint32_t symbol) {
    return sam_within(symbol, 0x300, 0x36F) || sam_within(symbol, 0x1AB0, 0x1AFF) ||
           sam_within(symbol, 0x1DC0, 0x1DFF) || sam_within(symbol, 0xFE20, 0xFE2F);
}

/* utf8proc gives full folding. Where that makes several characters, simple folding is the lower
 * case, but for the Turkish dotted I, which has none. */
uint32_t sam_simple_case(uint32_t symbol) {
    if (symbol < 0x80)
        return sam_within(symbol, 'A', 'Z') ? symbol | 0x20 : symbol;
    if (symbol >= SAM_STRAY_BYTE || symbol == CAPITAL_I_WITH_DOT ||
        property_of(symbol)->casefold_seqindex == UINT16_MAX)
        return symbol;
    uint32_t parts[SAM_MAX_EXPANSION];
    if (expand(symbol, UTF8PROC_CASEFOLD, parts, SAM_MAX_EXPANSION) == 1)
        return parts[0];
    return (uint32_t)utf8proc_tolower((utf8proc_int32_t)symbol);
}

uint32_t sam_without_accents(uint32_t symbol) {
    if (symbol < 0x80 || symbol >= SAM_STRAY_BYTE)
        return symbol;
    uint32_t parts[SAM_MAX_EXPANSION];
    bool latin = expand(symbol, UTF8PROC_DECOMPOSE, parts, SAM_MAX_EXPANSION) > 0 &&
                 sam_is_latin_letter(parts[0]);
    return latin ? parts[0] : symbol;
}

static const char *ruled_spelling(uint32_t symbol, unsigned folding) {
    if (symbol > rules[SAM_COUNT_OF(rules) - 1].last)
        return NULL;
    const rule *found = rules;
    for (size_t left = SAM_COUNT_OF(rules); left > 1; left -= left / 2)
        found += found[left / 2].first <= symbol ? left / 2 : 0;
    return sam_within(symbol, found->first, found->last) && folding & found->folding ? found->ascii
                                                                                     : NULL;
}

/* utf8proc knows nothing of the code points that Unicode reserves for more of them. */
static bool is_ignorable(uint32_t symbol, const utf8proc_property_t *property) {
    if (property->category != UTF8PROC_CATEGORY_CN)
        return property->ignorable;
    return symbol == 0x2065 || sam_within(symbol, 0xFFF0, 0xFFF8) ||
           sam_within(symbol, 0xE0000, 0xE0FFF);
}

static uint32_t fold_ascii(uint32_t symbol, unsigned folding) {
    if (sam_within(symbol, '\t', '\r'))
        return ' ';
    return folding & SAM_FOLD_CASE ? sam_simple_case(symbol) : symbol;
}

/* Applies every step but the first to a character that NFKD leaves alone. */
static uint32_t respell(uint32_t symbol, unsigned folding, uint32_t *parts, uint32_t room) {
    if (symbol < 0x80) {
        parts[0] = fold_ascii(symbol, folding);
        return 1;
    }
    const utf8proc_property_t *property = property_of(symbol);
    if (is_ignorable(symbol, property))
        return 0;
    uint32_t count = 0;
    const char *ascii = ruled_spelling(symbol, folding);
    if (ascii) {
        for (; ascii[count] && count < room; count++)
            parts[count] = fold_ascii((uint8_t)ascii[count], folding);
        return count;
    }
    /* The iota subscript becomes a letter, so it waits until the marks are in order. */
    if (folding & SAM_FOLD_CASE && property->casefold_seqindex != UINT16_MAX &&
        symbol != IOTA_SUBSCRIPT)
        return expand(symbol, UTF8PROC_CASEFOLD | UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, parts,
                      room);
    parts[0] = sam_hiragana(symbol);
    return 1;
}

uint32_t sam_decompose(uint32_t symbol, unsigned folding, uint32_t *parts) {
    if (symbol < 0x80 || (property_of(symbol)->decomp_seqindex == UINT16_MAX &&
                          !sam_within(symbol, FIRST_SYLLABLE, LAST_SYLLABLE)))
        return respell(symbol, folding, parts, SAM_MAX_EXPANSION);
    uint32_t plain[SAM_MAX_EXPANSION];
    uint32_t size = expand(symbol, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, plain, SAM_MAX_EXPANSION);
    uint32_t count = 0;
    for (uint32_t i = 0; i < size && count < SAM_MAX_EXPANSION; i++)
        count += respell(plain[i], folding, parts + count, SAM_MAX_EXPANSION - count);
    return count;
}

size_t sam_compose(uint32_t *parts, size_t count, unsigned folding) {
    for (size_t i = 0; i < count && folding & SAM_FOLD_CASE; i++)
        if (parts[i] == IOTA_SUBSCRIPT)
            parts[i] = IOTA;
    if (count < 2)
        return count;
    return (size_t)utf8proc_normalize_utf32((utf8proc_int32_t *)parts, (utf8proc_ssize_t)count,
                                            UTF8PROC_COMPOSE | UTF8PROC_STABLE);
}

uint32_t sam_composite(uint32_t first, uint32_t second) {
    uint32_t pair[] = {first, second};
    return sam_may_attach(second) && sam_compose(pair, 2, 0) == 1 ? pair[0] : 0;
}

uint32_t sam_combining_class(uint32_t symbol) {
    return symbol < 0x300 ? 0 : (uint32_t)property_of(symbol)->combining_class;
}

bool sam_is_mark(uint32_t symbol) {
    utf8proc_propval_t category = property_of(symbol)->category;
    return category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME;
}

/* Marks, and the vowels and final consonants that make up a syllable. U+11A7, between the two, is
 * neither, though utf8proc 2.8 would let a syllable swallow it. */
bool sam_may_attach(uint32_t symbol) {
    if (symbol < 0x300)
        return false;
    return sam_is_mark(symbol) || sam_within(symbol, 0x1161, 0x1175) ||
           sam_within(symbol, 0x11A8, 0x11C2) ||
           (symbol > 0xFFFF && property_of(symbol)->boundclass == UTF8PROC_BOUNDCLASS_V);
}

bool sam_may_take_more(uint32_t symbol, unsigned folding) {
    if (sam_within(symbol, FIRST_SYLLABLE, LAST_SYLLABLE))
        return (symbol - FIRST_SYLLABLE) % SYLLABLE_ENDINGS == 0;
    if (sam_within(symbol, 0x1100, 0x1112)) /* a syllable's first consonant */
        return true;
    if ((folding & SAM_FOLD_MARKS && has_optional_marks(symbol)) ||
        (folding & SAM_FOLD_DIACRITICS && sam_is_latin_letter(symbol)))
        return false;
    /* The index that means "none" differs between versions of utf8proc. NUL has it in all. */
    return property_of(symbol)->comb_index != property_of(0)->comb_index;
}

bool sam_drops_mark(uint32_t letter, uint32_t mark, unsigned folding) {
    if (folding & SAM_FOLD_CASE && letter == 'i' && mark == DOT_ABOVE)
        return true; /* so that İ is i */
    if (folding & SAM_FOLD_MARKS)
        return has_optional_marks(letter) ||
               (mark == DIAERESIS && (letter == CYRILLIC_IE || letter == CYRILLIC_CAPITAL_IE));
    return folding & SAM_FOLD_DIACRITICS && sam_is_accent(mark) && sam_is_latin_letter(letter);
}
