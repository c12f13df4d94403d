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

/* The width leaves the high parts a mean under 2, so they take under three bits each. */
enum { SAM_LENGTH_BLOCK_WORDS = 32 + 3 + 2 };

/* A reader. It keeps the last block that it opened, and works out only the lengths asked for. */
typedef struct {
    const sam_image *image;
    uint32_t blocks, tree; /* where the sections are */
    uint32_t count;
    uint32_t *plain; /* all of them, where its owner has the memory to spare; else NULL */
    uint32_t opened; /* the block's number plus one, or 0 */
    uint32_t least, width;
    uint32_t lows; /* the bit of `words` where they start */
    /* The bit after each high part, after the one where they start. */
    uint16_t ends[SAM_BLOCK + 64 + 1];
    uint64_t words[SAM_LENGTH_BLOCK_WORDS + 1];
} sam_lengths;

void sam_lengths_open(sam_lengths *lengths, uint32_t block);

static inline uint32_t sam_lengths_get(sam_lengths *lengths, uint32_t index) {
    if (lengths->plain)
        return lengths->plain[index];
    if (lengths->opened != index / SAM_BLOCK + 1)
        sam_lengths_open(lengths, index / SAM_BLOCK);
    index %= SAM_BLOCK;
    uint32_t high = (uint32_t)lengths->ends[index + 1] - lengths->ends[index] - 1;
    uint64_t low = sam_bits_at(lengths->words, lengths->lows + index * lengths->width);
    return lengths->least +
           (high << lengths->width | (uint32_t)(low & sam_low_bits(lengths->width)));
}

/* Sets `plain`, which the caller releases. */
sam_status sam_lengths_unpack(sam_env *env, sam_lengths *lengths);

/* The last index up to `from` whose length is below `bound`; else 0. */
uint32_t sam_lengths_before(sam_lengths *lengths, uint32_t from, uint32_t bound);

/* The first index from `from` on whose length is below `bound`; else the count. */
uint32_t sam_lengths_after(sam_lengths *lengths, uint32_t from, uint32_t bound);

#endif
