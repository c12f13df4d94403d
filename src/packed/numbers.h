/* An array of 32-bit numbers that is small when neighbours are close.
 *
 * Each block of 64 has one directory word: its least number below, and above it where its fields
 * start. The fields follow the directory and are the numbers less that least, all of one width.
 * A block of width w takes w words, so the next directory word gives the width; one more closes
 * the directory. So the ids 1000 to 1063 take a directory word that holds 1000, and 6 words of
 * 6-bit fields. */
#ifndef SAM_PACKED_NUMBERS_H
#define SAM_PACKED_NUMBERS_H

#include "packed/image.h"

enum { SAM_BLOCK = 64 };

static inline uint32_t sam_block_count(uint32_t numbers) {
    return numbers / SAM_BLOCK + (numbers % SAM_BLOCK != 0);
}

/* To write one: begin with empty `words`, then add the blocks in order; the last may be short. */
sam_status sam_numbers_begin(sam_env *env, sam_words *words, uint32_t count);
sam_status sam_numbers_add_block(sam_env *env, sam_words *words, uint32_t block,
                                 const uint32_t *numbers, uint32_t count);

static inline uint32_t sam_numbers_get(const sam_image *image, uint32_t base, uint32_t index) {
    uint64_t entry = sam_image_word(image, base + index / SAM_BLOCK);
    uint32_t start = (uint32_t)(entry >> 32);
    uint32_t width = (uint32_t)(sam_image_word(image, base + index / SAM_BLOCK + 1) >> 32) - start;
    return (uint32_t)entry +
           (width ? sam_image_field(image, base + start, index % SAM_BLOCK, SAM_MIN(width, 32))
                  : 0);
}

#endif
