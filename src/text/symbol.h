/* Text as a sequence of symbols.
 *
 * In SAM_UTF8 a symbol is a code point. A byte that is not part of a valid sequence is called a
 * stray byte, and is a symbol of its own, ordered after all code points. So the bytes 61 C3 A9 FF
 * are three symbols: `a`, `é` and a stray FF. In SAM_BYTES every byte is a symbol. */
#ifndef SAM_TEXT_SYMBOL_H
#define SAM_TEXT_SYMBOL_H

#include "base/env.h"

typedef enum { SAM_UTF8, SAM_BYTES } sam_encoding;

enum {
    SAM_STRAY_BYTE = 0x110000, /* plus the byte */
    SAM_NO_SYMBOL = SAM_STRAY_BYTE + 256,
    SAM_MAX_SYMBOL_BYTES = 4,
    SAM_MAX_LENGTH = 1 << 28 /* symbols in one value */
};

/* Borrowed bytes. `bytes` is not NULL, even when `size` is 0. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
} sam_text;

static inline sam_text sam_text_of(const sam_bytes *bytes) {
    return (sam_text){bytes->items ? bytes->items : (const uint8_t *)"", bytes->count};
}

static inline sam_text sam_slice(sam_text text, size_t from, size_t to) {
    return (sam_text){text.bytes + from, to - from};
}

static inline bool sam_is_ascii_letter(uint32_t symbol) {
    return (symbol | 0x20) - 'a' < 26;
}

static inline bool sam_is_ascii_digit(uint32_t symbol) {
    return symbol - '0' < 10;
}

static inline bool sam_is_continuation(uint8_t byte) {
    return (byte & 0xC0) == 0x80;
}

/* Reads the symbol at `*at`, which is inside the text, and moves past it. */
static inline uint32_t sam_decode(sam_text text, size_t *at, sam_encoding encoding) {
    const uint8_t *bytes = text.bytes + *at;
    size_t left = text.size - *at;
    uint32_t lead = bytes[0];
    *at += 1;
    if (lead < 0x80 || encoding == SAM_BYTES)
        return lead;
    size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (lead < 0xC2 || lead > 0xF4 || left < size)
        return SAM_STRAY_BYTE + lead;
    uint32_t code = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!sam_is_continuation(bytes[i]))
            return SAM_STRAY_BYTE + lead;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
    if (overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return SAM_STRAY_BYTE + lead;
    *at += size - 1;
    return code;
}

/* Writes at most SAM_MAX_SYMBOL_BYTES and returns how many. */
size_t sam_encode(uint32_t symbol, sam_encoding encoding, uint8_t *bytes);
sam_status sam_append_symbol(sam_env *env, sam_bytes *out, uint32_t symbol, sam_encoding encoding);

/* The number of symbols. `valid` may be NULL; it is set to whether no byte is stray. */
size_t sam_measure(sam_text text, sam_encoding encoding, bool *valid);

/* SAM_TOOBIG if the text has more than SAM_MAX_LENGTH symbols. */
static inline sam_status sam_check_length(sam_text text, sam_encoding encoding) {
    bool fits = text.size <= SAM_MAX_LENGTH || sam_measure(text, encoding, NULL) <= SAM_MAX_LENGTH;
    return fits ? SAM_OK : SAM_TOOBIG;
}

/* Whether a symbol of UTF-8 text starts at `at`, or the text ends there. */
bool sam_is_boundary(sam_text text, size_t at);

/* The byte where the symbol of UTF-8 text that holds byte `at` starts. At the end it is `at`. */
static inline size_t sam_symbol_start(sam_text text, size_t at) {
    while (!sam_is_boundary(text, at))
        at--;
    return at;
}

/* Orders by symbol, as memcmp does by byte. */
int sam_compare(sam_text a, sam_text b, sam_encoding encoding);

#endif
