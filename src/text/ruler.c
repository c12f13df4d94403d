#include "text/ruler.h"

#include "text/fold.h"

enum { NOTCH_SYMBOLS = 32 };

static sam_offset advance(const sam_ruler *ruler, sam_offset offset) {
    size_t at = offset.byte;
    offset.character += sam_skip_folded(ruler->text, &at, ruler->folding);
    offset.byte = (uint32_t)at;
    offset.symbol++;
    return offset;
}

sam_status sam_ruler_set(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                         unsigned folding) {
    uint32_t size = (uint32_t)text.size;
    ruler->text = text;
    ruler->folding = folding;
    ruler->notches.count = 0;
    ruler->end = (sam_offset){size, size, size};
    if (sam_measure(text, encoding, NULL) == size)
        return SAM_OK;
    sam_offset offset = {0, 0, 0};
    for (; offset.byte < size; offset = advance(ruler, offset)) {
        if (offset.symbol % NOTCH_SYMBOLS == 0) {
            SAM_TRY(sam_tick(env, NOTCH_SYMBOLS));
            SAM_TRY(SAM_PUSH(env, &ruler->notches, offset));
        }
    }
    ruler->end = offset;
    return SAM_OK;
}

void sam_ruler_free(sam_env *env, sam_ruler *ruler) {
    sam_release(env, ruler->notches.items);
    *ruler = (sam_ruler){0};
}

sam_offset sam_ruler_at_symbol(const sam_ruler *ruler, uint32_t symbol) {
    if (symbol >= ruler->end.symbol)
        return ruler->end;
    if (ruler->notches.count == 0)
        return (sam_offset){symbol, symbol, symbol};
    sam_offset offset = ruler->notches.items[symbol / NOTCH_SYMBOLS];
    while (offset.symbol < symbol)
        offset = advance(ruler, offset);
    return offset;
}

sam_offset sam_ruler_at_character(const sam_ruler *ruler, uint32_t character) {
    if (character >= ruler->end.character)
        return ruler->end;
    if (ruler->end.character == ruler->end.symbol)
        return sam_ruler_at_symbol(ruler, character);
    size_t low = 0;
    for (size_t high = ruler->notches.count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (ruler->notches.items[middle].character <= character)
            low = middle;
        else
            high = middle;
    }
    sam_offset offset = ruler->notches.items[low];
    while (offset.character < character)
        offset = advance(ruler, offset);
    return offset;
}

sam_extent sam_ruler_extent(const sam_ruler *ruler, uint32_t start, uint32_t length) {
    return (sam_extent){sam_ruler_at_symbol(ruler, start),
                        sam_ruler_at_symbol(ruler, start + length)};
}

sam_text sam_ruler_slice(const sam_ruler *ruler, uint32_t start, uint32_t length) {
    sam_extent extent = sam_ruler_extent(ruler, start, length);
    return sam_slice(ruler->text, extent.from.byte, extent.to.byte);
}

size_t sam_ruler_byte_at(const sam_ruler *ruler, uint32_t character) {
    sam_offset offset = sam_ruler_at_character(ruler, character);
    size_t byte = offset.byte;
    for (; offset.character > character; offset.character--)
        while (sam_is_continuation(ruler->text.bytes[--byte]))
            continue;
    return byte;
}
