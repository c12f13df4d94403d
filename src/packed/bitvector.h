/* A bit vector that counts the ones before any index with one popcount.
 *
 * It is cut into chunks of one page. A chunk's first word is the number of ones before it. Each
 * other word has 48 bits of the vector and, above them, the ones before it in the chunk. */
#ifndef SAM_PACKED_BITVECTOR_H
#define SAM_PACKED_BITVECTOR_H

#include "packed/image.h"

enum { SAM_WORD_BITS = 48, SAM_CHUNK_WORDS = SAM_PAGE_WORDS - 1 };

static inline uint32_t sam_bitvector_word(uint32_t index) {
    uint32_t word = index / SAM_WORD_BITS;
    return word + word / SAM_CHUNK_WORDS + 1;
}

/* To write one: make room for `count` bits in empty `words`, set some, and seal it. */
sam_status sam_bitvector_begin(sam_env *env, sam_words *words, uint32_t count);

static inline void sam_bitvector_set(sam_words *words, uint32_t index) {
    words->items[sam_bitvector_word(index)] |= (uint64_t)1 << index % SAM_WORD_BITS;
}

void sam_bitvector_seal(const sam_env *env, sam_words *words);

/* The ones before `index`, which may be the vector's length. */
static inline uint32_t sam_bitvector_rank(const sam_image *image, uint32_t base, uint32_t index) {
    uint32_t word = index / SAM_WORD_BITS;
    uint32_t within = word % SAM_CHUNK_WORDS + 1;
    const uint64_t *chunk =
        sam_image_in(image, base / SAM_PAGE_WORDS + word / SAM_CHUNK_WORDS, base % SAM_PAGE_WORDS);
    /* Only a vector shorter than a page starts inside one, and it does not leave it. */
    uint64_t bits = chunk[base % SAM_PAGE_WORDS + within < SAM_PAGE_WORDS ? within : 0];
    return (uint32_t)*chunk + (uint32_t)(bits >> SAM_WORD_BITS) +
           sam_popcount(bits & sam_low_bits(index % SAM_WORD_BITS), image->popcount);
}

static inline bool sam_bitvector_bit(const sam_image *image, uint32_t base, uint32_t index) {
    return sam_image_word(image, base + sam_bitvector_word(index)) >> index % SAM_WORD_BITS & 1;
}

/* A sparse vector is stored as two. The summary has a bit for each four of its bits, set if any of
 * them is; and the other has only those fours. With one bit in 16 set, that halves the size. */
enum { SAM_SUMMARIZED_BITS = 4 };

/* Replaces the sealed `words`, of `count` bits, with its fours, and writes empty `summary`. */
sam_status sam_bitvector_summarize(sam_env *env, sam_words *words, uint32_t count,
                                   sam_words *summary);

/* Turns an index of the sparse vector into one of its fours that has the same rank. */
static inline uint32_t sam_summarized_index(const sam_image *image, uint32_t summary,
                                            uint32_t index) {
    uint32_t four = index / SAM_SUMMARIZED_BITS;
    return sam_bitvector_rank(image, summary, four) * SAM_SUMMARIZED_BITS +
           sam_bitvector_bit(image, summary, four) * (index % SAM_SUMMARIZED_BITS);
}

#endif
