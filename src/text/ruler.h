/* Converts between the three ways to measure a text: bytes, characters, and symbols once folded.
 *
 * `Maße` has 5 bytes and 4 characters, and normalizes to the 5 symbols `masse`. Characters and
 * symbols keep step except in the irregular clusters of fold.h, which the ruler lists. A cluster is
 * never split: a match of either `s` is a match of the whole `ß`.
 *
 * A ruler borrows its text. Setting it takes one pass; each look-up then takes a binary search of
 * that list. A zeroed ruler is ready to be set, and may be set again. */
#ifndef SAM_TEXT_RULER_H
#define SAM_TEXT_RULER_H

#include "text/symbol.h"

/* How much of the text lies before one boundary between clusters. */
typedef struct {
    uint32_t byte, character, symbol;
} sam_offset;

/* Where a cluster starts and ends. */
typedef struct {
    uint32_t characters[2], symbols[2];
} sam_cluster;

typedef struct {
    sam_text text;
    sam_offset end;
    sam_u32s notches; /* the byte of every 32nd character; none if each is one byte */
    SAM_VECTOR(sam_cluster) irregular;
} sam_ruler;

sam_status sam_ruler_set(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                         unsigned folding);

/* The same, and in the same pass appends the folded text to `folded`, which may be NULL if the
 * folding keeps positions. */
sam_status sam_ruler_fold(sam_env *env, sam_ruler *ruler, sam_text text, sam_encoding encoding,
                          unsigned folding, sam_bytes *folded);

void sam_ruler_free(sam_env *env, sam_ruler *ruler);
uint64_t sam_ruler_bytes(const sam_ruler *ruler);

/* The start of the cluster that a symbol comes from, or the text's end if it is past that. */
sam_offset sam_ruler_at_symbol(const sam_ruler *ruler, uint32_t symbol);

/* The first boundary between clusters with at least so many characters before it, or the text's
 * end. */
sam_offset sam_ruler_at_character(const sam_ruler *ruler, uint32_t character);

/* How many characters come before the start, and before the end, of the cluster that a symbol comes
 * from. */
uint32_t sam_ruler_character(const sam_ruler *ruler, uint32_t symbol);
uint32_t sam_ruler_character_after(const sam_ruler *ruler, uint32_t symbol);

/* The byte where a character starts, even inside a cluster. */
size_t sam_ruler_byte_at(const sam_ruler *ruler, uint32_t character);

/* A stretch of the text: whole clusters. */
typedef struct {
    sam_offset from, to;
} sam_extent;

/* The characters that `length` symbols from `start` were folded from; none if `length` is 0. What
 * vanishes before the first symbol's cluster or after the last's is left out. */
sam_extent sam_ruler_extent(const sam_ruler *ruler, uint32_t start, uint32_t length);

/* The text of that extent. */
sam_text sam_ruler_slice(const sam_ruler *ruler, uint32_t start, uint32_t length);

#endif
