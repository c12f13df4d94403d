#include "text/symbol.h"

#include "base/bits.h"
#include "text/byte_masks.h"

size_t sam_encode(uint32_t symbol, sam_encoding encoding, uint8_t *bytes) {
    if (symbol < 0x80 || symbol >= SAM_STRAY_BYTE || encoding == SAM_BYTES) {
        bytes[0] = (uint8_t)symbol;
        return 1;
    }
    size_t size = symbol < 0x800 ? 2 : symbol < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, symbol >>= 6)
        bytes[i] = (uint8_t)(0x80 | (symbol & 0x3F));
    bytes[0] = (uint8_t)(0xFF00U >> size | symbol);
    return size;
}

sam_status sam_append_symbol(sam_env *env, sam_bytes *out, uint32_t symbol, sam_encoding encoding) {
    SAM_TRY(SAM_RESERVE(env, out, out->count + SAM_MAX_SYMBOL_BYTES));
    out->count += sam_encode(symbol, encoding, out->items + out->count);
    return SAM_OK;
}

size_t sam_measure(sam_text text, sam_encoding encoding, bool *valid) {
    size_t length = encoding == SAM_BYTES ? text.size : 0;
    bool stray = false;
    for (size_t at = length; at < text.size;) {
        if (text.size - at >= 8 && !(sam_load_word(text.bytes + at) & SAM_TOP_BITS)) {
            at += 8;
            length += 8;
        } else {
            stray |= sam_decode(text, &at, SAM_UTF8) >= SAM_STRAY_BYTE;
            length++;
        }
    }
    if (valid)
        *valid = !stray;
    return length;
}

bool sam_is_boundary(sam_text text, size_t at) {
    if (at == text.size || !sam_is_continuation(text.bytes[at]))
        return true;
    for (size_t back = 1; back < SAM_MAX_SYMBOL_BYTES && back <= at; back++) {
        size_t lead = at - back;
        if (!sam_is_continuation(text.bytes[lead])) {
            sam_decode(text, &lead, SAM_UTF8);
            return lead <= at;
        }
    }
    return true;
}

int sam_compare(sam_text a, sam_text b, sam_encoding encoding) {
    size_t shorter = SAM_MIN(a.size, b.size);
    size_t at = 0;
    while (shorter - at >= 8 && sam_load_word(a.bytes + at) == sam_load_word(b.bytes + at))
        at += 8;
    while (encoding == SAM_UTF8 && !(sam_is_boundary(a, at) && sam_is_boundary(b, at)))
        at--;
    size_t at_b = at;
    while (at < a.size && at_b < b.size) {
        uint32_t from_a = sam_decode(a, &at, encoding);
        uint32_t from_b = sam_decode(b, &at_b, encoding);
        if (from_a != from_b)
            return from_a < from_b ? -1 : 1;
    }
    return (at < a.size) - (at_b < b.size);
}
