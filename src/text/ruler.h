/* Converts between the three ways to measure a text: bytes, characters, and symbols once folded.
 *
 * A ruler borrows its text. Setting it takes one pass; each look-up then takes constant time, or a
 * binary search from a character. A zeroed ruler is ready to be set, and may be set again. */
#ifndef SAM_TEXT_RULER_H
#define SAM_TEXT_RULER_H

#include "text/symbol.h"

/* How much of the text lies before one boundary between symbols. */
typedef struct {
    uint32_t byte, character, symbol;
} sam_offset;

typedef struct {
    sam_text text;
    unsigned folding;
    sam_offset end;
    SAM_VECTOR(sam_offset) notches; /* none if every symbol is one byte */
} sam_ruler;

sam_status sam_ruler_set(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                         unsigned folding);
void sam_ruler_free(sam_env *env, sam_ruler *ruler);

/* The first boundary with at least so many symbols, or characters, before it; else the end. */
sam_offset sam_ruler_at_symbol(const sam_ruler *ruler, uint32_t symbol);
sam_offset sam_ruler_at_character(const sam_ruler *ruler, uint32_t character);

/* The characters before a symbol. */
static inline uint32_t sam_ruler_character(const sam_ruler *ruler, uint32_t symbol) {
    bool same = ruler->end.character == ruler->end.symbol;
    return same ? symbol : sam_ruler_at_symbol(ruler, symbol).character;
}

/* The byte where a character starts, even inside a letter's run of accents. */
size_t sam_ruler_byte_at(const sam_ruler *ruler, uint32_t character);

/* A stretch of the text: whole characters. */
typedef struct {
    sam_offset from, to;
} sam_extent;

/* The characters that `length` symbols from `start` were folded from. */
sam_extent sam_ruler_extent(const sam_ruler *ruler, uint32_t start, uint32_t length);

/* The stretch of the text that folds to `length` symbols from `start`. */
sam_text sam_ruler_slice(const sam_ruler *ruler, uint32_t start, uint32_t length);

#endif
