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
    uint32_t chunk = base + word / SAM_CHUNK_WORDS * SAM_PAGE_WORDS;
    uint32_t within = word % SAM_CHUNK_WORDS + 1;
    const uint64_t *start = sam_image_at(image, chunk);
    uint32_t before = (uint32_t)*start;
    /* Only a vector shorter than a page starts inside one, and it does not leave it. */
    uint64_t bits = base % SAM_PAGE_WORDS + within < SAM_PAGE_WORDS ? start[within] : 0;
    return before + (uint32_t)(bits >> SAM_WORD_BITS) +
           sam_popcount(bits & sam_low_bits(index % SAM_WORD_BITS), image->popcount);
}

#endif
