/* Finds the nearest smaller number in an array of packed/numbers.h, in logarithmic time.
 *
 * The array's directory already gives each block's least. Above it stand levels of 32-bit fields,
 * each the least of 16 below, up to a level of at most 16. */
#ifndef SAM_PACKED_MINIMA_H
#define SAM_PACKED_MINIMA_H

#include "packed/numbers.h"

typedef struct {
    uint32_t numbers, levels; /* where the two are in the image */
    uint32_t count;
} sam_minima;

/* Writes the levels for the `count` numbers in `numbers` to empty `levels`. */
sam_status sam_minima_write(sam_env *env, const sam_words *numbers, uint32_t count,
                            sam_words *levels);

/* The last index up to `from` whose number is below `bound`; else 0. */
uint32_t sam_minima_before(const sam_image *image, sam_minima minima, uint32_t from,
                           uint32_t bound);

/* The first index from `from` on whose number is below `bound`; else the count. */
uint32_t sam_minima_after(const sam_image *image, sam_minima minima, uint32_t from, uint32_t bound);

#endif
