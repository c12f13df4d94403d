#include "text/ruler.h"

#include "base/bits.h"
#include "text/byte_masks.h"
#include "text/fold.h"

enum { NOTCH_CHARACTERS = 32, START = 0, END = 1 };

/* Sets a ruler from left to right. `ruler->end` is how far it has come. */
typedef struct {
    sam_env *env;
    sam_ruler *ruler;
    bool one_byte_each;
} ruler_builder;

static bool is_ascii(sam_text text) {
    size_t at = 0;
    while (text.size - at >= 8 && !(sam_load_word(text.bytes + at) & SAM_TOP_BITS))
        at += 8;
    while (at < text.size && text.bytes[at] < 0x80)
        at++;
    return at == text.size;
}

/* Moves `*at` on by `most` characters, but not past the text's end, and returns how many. */
static uint32_t skip_characters(sam_text text, size_t *at, uint32_t most) {
    uint32_t count = 0;
    while (count < most && *at < text.size) {
        if (most - count >= 8 && text.size - *at >= 8 &&
            !(sam_load_word(text.bytes + *at) & SAM_TOP_BITS)) {
            *at += 8;
            count += 8;
        } else {
            sam_decode(text, at, SAM_UTF8);
            count++;
        }
    }
    return count;
}

/* Counts each character on the way as one symbol. */
static sam_status measure_to(const ruler_builder *self, size_t byte) {
    sam_ruler *ruler = self->ruler;
    uint32_t characters = self->one_byte_each ? (uint32_t)byte : ruler->end.character;
    for (size_t at = ruler->end.byte; at < byte && !self->one_byte_each;) {
        if (characters % NOTCH_CHARACTERS == 0) {
            SAM_TRY(sam_tick(self->env, NOTCH_CHARACTERS));
            SAM_TRY(SAM_PUSH(self->env, &ruler->notches, (uint32_t)at));
        }
        characters += skip_characters(sam_slice(ruler->text, 0, byte), &at,
                                      NOTCH_CHARACTERS - characters % NOTCH_CHARACTERS);
    }
    ruler->end = (sam_offset){(uint32_t)byte, characters,
                              ruler->end.symbol + characters - ruler->end.character};
    return SAM_OK;
}

static sam_status note_cluster(void *context, size_t from, size_t to, size_t symbols) {
    const ruler_builder *self = context;
    sam_ruler *ruler = self->ruler;
    SAM_TRY(measure_to(self, from));
    sam_offset start = ruler->end;
    SAM_TRY(measure_to(self, to));
    ruler->end.symbol = start.symbol + (uint32_t)symbols;
    sam_cluster cluster = {{start.character, ruler->end.character},
                           {start.symbol, ruler->end.symbol}};
    return SAM_PUSH(self->env, &ruler->irregular, cluster);
}

sam_status sam_ruler_fold(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                          unsigned folding, sam_bytes *folded) {
    ruler_builder self = {env, ruler, encoding == SAM_BYTES || is_ascii(text)};
    ruler->text = text;
    ruler->end = (sam_offset){0, 0, 0};
    ruler->notches.count = ruler->irregular.count = 0;
    if (folded)
        SAM_TRY(sam_fold_clusters(env, text, folding, folded,
                                  &(sam_cluster_visitor){note_cluster, &self}));
    return measure_to(&self, text.size);
}

sam_status sam_ruler_set(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                         unsigned folding) {
    if (sam_keeps_positions(folding))
        return sam_ruler_fold(env, ruler, text, encoding, folding, NULL);
    sam_bytes folded = {0};
    sam_status status = sam_ruler_fold(env, ruler, text, encoding, folding, &folded);
    sam_release(env, folded.items);
    return status;
}

void sam_ruler_free(sam_env *env, sam_ruler *ruler) {
    sam_release(env, ruler->notches.items);
    sam_release(env, ruler->irregular.items);
    *ruler = (sam_ruler){0};
}

uint64_t sam_ruler_bytes(const sam_ruler *ruler) {
    return SAM_VECTOR_BYTES(&ruler->notches) + SAM_VECTOR_BYTES(&ruler->irregular);
}

size_t sam_ruler_byte_at(const sam_ruler *ruler, uint32_t character) {
    if (character >= ruler->end.character)
        return ruler->end.byte;
    if (ruler->notches.count == 0)
        return character;
    size_t at = ruler->notches.items[character / NOTCH_CHARACTERS];
    skip_characters(ruler->text, &at, character % NOTCH_CHARACTERS);
    return at;
}

/* The cluster that holds a symbol, or a character. It is before the end. */
static sam_cluster cluster_of(const sam_ruler *ruler, uint32_t index, bool is_symbol) {
    const sam_cluster *clusters = ruler->irregular.items;
    size_t low = 0;
    for (size_t high = ruler->irregular.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if ((is_symbol ? clusters[middle].symbols : clusters[middle].characters)[START] <= index)
            low = middle + 1;
        else
            high = middle;
    }
    sam_cluster before = low > 0 ? clusters[low - 1] : (sam_cluster){{0, 0}, {0, 0}};
    uint32_t end = (is_symbol ? before.symbols : before.characters)[END];
    if (index < end)
        return before;
    uint32_t character = before.characters[END] + index - end;
    uint32_t symbol = before.symbols[END] + index - end;
    return (sam_cluster){{character, character + 1}, {symbol, symbol + 1}};
}

static sam_offset edge_of(const sam_ruler *ruler, sam_cluster cluster, int side) {
    return (sam_offset){(uint32_t)sam_ruler_byte_at(ruler, cluster.characters[side]),
                        cluster.characters[side], cluster.symbols[side]};
}

sam_offset sam_ruler_at_symbol(const sam_ruler *ruler, uint32_t symbol) {
    if (symbol >= ruler->end.symbol)
        return ruler->end;
    return edge_of(ruler, cluster_of(ruler, symbol, true), START);
}

sam_offset sam_ruler_at_character(const sam_ruler *ruler, uint32_t character) {
    if (character >= ruler->end.character)
        return ruler->end;
    sam_cluster cluster = cluster_of(ruler, character, false);
    return edge_of(ruler, cluster, cluster.characters[START] == character ? START : END);
}

static uint32_t character_beside(const sam_ruler *ruler, uint32_t symbol, int side) {
    return symbol < ruler->end.symbol ? cluster_of(ruler, symbol, true).characters[side]
                                      : ruler->end.character;
}

uint32_t sam_ruler_character(const sam_ruler *ruler, uint32_t symbol) {
    return character_beside(ruler, symbol, START);
}

uint32_t sam_ruler_character_after(const sam_ruler *ruler, uint32_t symbol) {
    return character_beside(ruler, symbol, END);
}

sam_extent sam_ruler_extent(const sam_ruler *ruler, uint32_t start, uint32_t length) {
    sam_offset from = sam_ruler_at_symbol(ruler, start);
    if (length == 0)
        return (sam_extent){from, from};
    uint32_t last = start + length - 1;
    if (last >= ruler->end.symbol)
        return (sam_extent){from, ruler->end};
    return (sam_extent){from, edge_of(ruler, cluster_of(ruler, last, true), END)};
}

sam_text sam_ruler_slice(const sam_ruler *ruler, uint32_t start, uint32_t length) {
    sam_extent extent = sam_ruler_extent(ruler, start, length);
    return sam_slice(ruler->text, extent.from.byte, extent.to.byte);
}
