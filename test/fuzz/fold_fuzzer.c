/* Fuzzes folding, the mapping back to the stored text, and the promises about parts of a text.
 *
 * The first byte picks the folding, and the next two a literal within the text. In the rest, bytes
 * from 0x80 stand for awkward characters, and 0xFF lets the next byte through as it is. */
#include "base/bits.h"
#include "easy_host.h"
#include "text/fold.h"
#include "text/ruler.h"

#include <stdio.h>
#include <stdlib.h>

enum { HEADER = 3, MAX_INPUT = 64, ESCAPE = 0xFF };

static const uint32_t awkward[] = {
    0xA0,    0xA8,   0xAD,   0xB4,   0xC6,   0xDF,   0xE9,   0x130,  0x131,   0x141,   0x149,
    0x1C4,   0x1F0,  0x1FF,  0x23A,  0x300,  0x301,  0x306,  0x307,  0x308,   0x323,   0x328,
    0x338,   0x344,  0x345,  0x34F,  0x37A,  0x390,  0x391,  0x3B1,  0x401,   0x435,   0x438,
    0x5BC,   0x5C1,  0x5E9,  0x622,  0x627,  0x640,  0x64E,  0x654,  0x928,   0x93C,   0x93E,
    0x9BE,   0x9C7,  0xCC2,  0xCC6,  0xCD5,  0xDCA,  0xDCF,  0xDD9,  0xE01,   0xE33,   0xE48,
    0xF71,   0xF73,  0xF80,  0x1100, 0x1161, 0x11A7, 0x11A8, 0x1E69, 0x1F82,  0x1FB3,  0x200B,
    0x200D,  0x2019, 0x2028, 0x20DD, 0x212B, 0x2260, 0x3000, 0x302A, 0x304B,  0x3099,  0x309B,
    0x30AB,  0x30F7, 0x3131, 0x3133, 0x314F, 0x3164, 0x320E, 0x3300, 0x4E2D,  0xAC00,  0xAC01,
    0xF900,  0xFB01, 0xFB2C, 0xFDFA, 0xFE0F, 0xFE77, 0xFF76, 0xFF9E, 0x110A5, 0x110BA, 0x1D15E,
    0x1D165, 0xE0100};

#define INSIST(holds) ((holds) ? (void)0 : fail(__LINE__))

static _Noreturn void fail(int line) {
    (void)fprintf(stderr, "the check on line %d failed\n", line);
    abort();
}

typedef struct {
    sam_env env;
    unsigned folding;
    sam_text text, folded;
    sam_ruler ruler;
    sam_ruler in_folded; /* finds the bytes of folded symbols */
    sam_bytes scratch;
} trial;

static bool equal(sam_text a, sam_text b) {
    return a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0;
}

/* Good until the next call. */
static sam_text fold(trial *self, sam_text text) {
    self->scratch.count = 0;
    INSIST(!sam_fold(&self->env, text, self->folding, &self->scratch));
    return sam_text_of(&self->scratch);
}

static void check_offset(const trial *self, sam_offset offset) {
    INSIST(offset.byte <= self->text.size && sam_is_boundary(self->text, offset.byte));
    INSIST(sam_measure(sam_slice(self->text, 0, offset.byte), SAM_UTF8, NULL) == offset.character);
    INSIST(sam_ruler_byte_at(&self->ruler, offset.character) == offset.byte);
    INSIST(sam_ruler_at_character(&self->ruler, offset.character).symbol == offset.symbol);
}

/* The stored text between two boundaries folds, alone, to the symbols between them. */
static void check_stretch(trial *self, sam_offset from, sam_offset to) {
    check_offset(self, from);
    check_offset(self, to);
    INSIST(equal(fold(self, sam_slice(self->text, from.byte, to.byte)),
                 sam_ruler_slice(&self->in_folded, from.symbol, to.symbol - from.symbol)));
}

static void check_ruler(trial *self, uint32_t length) {
    const sam_ruler *ruler = &self->ruler;
    INSIST(ruler->end.byte == self->text.size && ruler->end.symbol == self->in_folded.end.symbol);
    for (sam_offset from = {0, 0, 0}; from.character < ruler->end.character;) {
        sam_offset to = sam_ruler_at_character(ruler, from.character + 1);
        check_stretch(self, from, to);
        for (uint32_t symbol = from.symbol; symbol < to.symbol; symbol++)
            INSIST(sam_ruler_character(ruler, symbol) == from.character &&
                   sam_ruler_character_after(ruler, symbol) == to.character);
        from = to;
    }
    for (uint32_t start = 0; start + length <= ruler->end.symbol; start += length) {
        sam_extent extent = sam_ruler_extent(ruler, start, length);
        INSIST(extent.from.symbol <= start && start + length <= extent.to.symbol);
        check_stretch(self, extent.from, extent.to);
    }
}

static bool holds_at(sam_text text, size_t at, sam_text part) {
    return at + part.size <= text.size && equal(sam_slice(text, at, at + part.size), part) &&
           sam_is_boundary(text, at) && sam_is_boundary(text, at + part.size);
}

/* The folded part must lie where the stored one does, and not merely somewhere. */
static void check_stable_part(trial *self, size_t from, size_t to) {
    sam_text part = sam_stable_part(sam_slice(self->text, from, to), self->folding);
    size_t start = (size_t)(part.bytes - self->text.bytes);
    size_t end = start + part.size;
    INSIST(from <= start && end <= to);
    size_t before = fold(self, sam_slice(self->text, 0, start)).size;
    sam_text folded = fold(self, part);
    if (folded.size == 0)
        return;
    if (self->folding & SAM_FOLD_NORMALIZE && before > 0 && folded.bytes[0] == ' ' &&
        self->folded.bytes[before - 1] == ' ')
        before--;
    INSIST(holds_at(self->folded, before, folded));
    INSIST(end < self->text.size || before + folded.size == self->folded.size);
}

static void check_characters(trial *self) {
    uint32_t character = 0;
    for (size_t at = 0; at < self->text.size; character++) {
        size_t start = at;
        uint32_t symbol = sam_fold_alone(sam_decode(self->text, &at, SAM_UTF8), self->folding);
        if (symbol == SAM_NO_SYMBOL || symbol == ' ' || symbol >= SAM_STRAY_BYTE)
            continue;
        uint8_t bytes[SAM_MAX_SYMBOL_BYTES];
        sam_text alone = {bytes, sam_encode(symbol, SAM_UTF8, bytes)};
        INSIST(equal(fold(self, sam_slice(self->text, start, at)), alone));
        sam_offset offset = sam_ruler_at_character(&self->ruler, character);
        sam_text in_place = sam_ruler_slice(&self->in_folded, offset.symbol, 1);
        INSIST(offset.character == character && in_place.size > 0);
        bool joined = sam_ruler_character_after(&self->ruler, offset.symbol) > character + 1;
        INSIST(equal(in_place, alone) || (joined && in_place.bytes[0] >= 0x80));
    }
}

/* In a block of just its size, so that the sanitizer sees any read past it. */
static sam_bytes spell(sam_env *env, const uint8_t *bytes, size_t size) {
    sam_bytes text = {0};
    for (size_t i = 0; i < size; i++) {
        uint32_t symbol = bytes[i];
        if (symbol == ESCAPE && i + 1 < size)
            symbol = SAM_STRAY_BYTE + bytes[++i];
        else if (symbol >= 0x80)
            symbol = awkward[(symbol - 0x80) % SAM_COUNT_OF(awkward)];
        INSIST(!sam_append_symbol(env, &text, symbol, SAM_UTF8));
    }
    INSIST(!sam_set_capacity(env, &text.items, &text.capacity, text.count, 1));
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const unsigned levels[] = {0, SAM_FOLD_DIACRITICS, SAM_FOLD_NORMALIZE,
                                      SAM_FOLD_NORMALIZE | SAM_FOLD_DIACRITICS,
                                      SAM_FOLD_NORMALIZE | SAM_FOLD_MARKS};
    if (size <= HEADER || size > MAX_INPUT)
        return -1;
    trial self = {.env = {.resize = realloc, .release = free, .interrupted = never},
                  .folding = levels[bytes[0] / 2 % SAM_COUNT_OF(levels)] | bytes[0] % 2U};
    sam_bytes text = spell(&self.env, bytes + HEADER, size - HEADER);
    sam_bytes folded = {0};
    self.text = sam_text_of(&text);
    INSIST(!sam_ruler_fold(&self.env, &self.ruler, self.text, SAM_UTF8, self.folding, &folded));
    self.folded = sam_text_of(&folded);
    INSIST(!sam_ruler_set(&self.env, &self.in_folded, self.folded, SAM_UTF8, 0));

    if (self.folding & SAM_FOLD_NORMALIZE)
        INSIST(equal(fold(&self, self.folded), self.folded));
    check_ruler(&self, 1 + bytes[1] % 8U);
    check_characters(&self);
    size_t from = bytes[1] % text.count;
    for (size_t to = from; to <= SAM_MIN(text.count, from + bytes[2] % 32U); to++)
        check_stable_part(&self, from, to);
    check_stable_part(&self, from, text.count);

    sam_ruler_free(&self.env, &self.ruler);
    sam_ruler_free(&self.env, &self.in_folded);
    free(self.scratch.items);
    free(folded.items);
    free(text.items);
    return 0;
}
