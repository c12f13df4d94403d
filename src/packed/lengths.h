/* The shared-suffix lengths in prefix order, and the search for the nearest shorter one that a
 * suffix link needs. They are a quarter of an image, so they are coded tighter than other numbers.
 *
 * In the first section each block of 64 has a directory word: its least length below, and above it
 * the byte of the section where its bits start. One more word closes the directory. The bits are a
 * Rice code of the lengths less the least: a width in 5 bits, then that many low bits of each, then
 * the rest of each as so many zeros and a one. A block of equal lengths has no bits.
 *
 * The second section is a tree above the directory: levels of 32-bit fields, each the least of 16
 * below, up to a level of at most 16. */
#ifndef SAM_PACKED_LENGTHS_H
#define SAM_PACKED_LENGTHS_H

#include "packed/numbers.h"

/* To write them: begin with empty `words`, add the blocks in order, and write the tree to empty
 * `tree`. The last block may be short. */
sam_status sam_lengths_begin(sam_env *env, sam_words *words, uint32_t count);
sam_status sam_lengths_add_block(sam_env *env, sam_words *words, uint32_t block,
                                 const uint32_t *lengths, uint32_t count);
sam_status sam_lengths_write_tree(sam_env *env, const sam_words *words, uint32_t count,
                                  sam_words *tree);

/* A reader, which keeps the block that it decoded last. */
typedef struct {
    const sam_image *image;
    uint32_t blocks, tree; /* where the sections are */
    uint32_t count;
    uint32_t decoded; /* the block's number plus one, or 0 */
    uint32_t block[SAM_BLOCK];
} sam_lengths;

void sam_lengths_decode(sam_lengths *lengths, uint32_t block);

static inline uint32_t sam_lengths_get(sam_lengths *lengths, uint32_t index) {
    if (lengths->decoded != index / SAM_BLOCK + 1)
        sam_lengths_decode(lengths, index / SAM_BLOCK);
    return lengths->block[index % SAM_BLOCK];
}

/* The last index up to `from` whose length is below `bound`; else 0. */
uint32_t sam_lengths_before(sam_lengths *lengths, uint32_t from, uint32_t bound);

/* The first index from `from` on whose length is below `bound`; else the count. */
uint32_t sam_lengths_after(sam_lengths *lengths, uint32_t from, uint32_t bound);

#endif
