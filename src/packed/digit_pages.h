/* A sequence of digits in a base up to 61 that counts any digit before any index by reading one
 * page. Format 2 has it.
 *
 * Neighbours in the prefix order end alike, so few symbols follow them. Each page therefore has a
 * Huffman code of its own, in base 4, and holds as many digits as fit: a multiple of 128, and at
 * least 4,096, but for the last page. A digit of that code is called a quad. The page is a wavelet
 * tree: each node of the code tree holds one quad of every digit that passes through it.
 *
 * For a base of R, a page has four parts, each starting on a word:
 *
 *   bases  R fields of 32 bits: what to add to a digit's rank in its last node to get its rank in
 *          the sequence. For a digit that is not in the page, that rank itself.
 *   codes  R fields of 16 bits: the first quad lowest and a 1 bit above the last, or 0 if absent.
 *   nodes  a word for each node that R leaves can need; the root is first, and unused ones are 0.
 *          From the low end: a byte for each child (a digit, 63 for none, or 64 plus a later node);
 *          16 bits to add to the rank in its parent to get the position; and its number of quads.
 *   quads  all nodes' quads, end to end, in units of 256 in 9 words: two groups of 64 as two bit
 *          planes each, four 16-bit counts from the first quad to here, and two more groups. Ranks
 *          count from the first quad too. The page's end may cut the last unit short.
 *
 * A second section, the spans, has a 32-bit field for every 4,096th index up to the length. From
 * the high end: 20 bits for the page it is in, 7 for how far into it, and 5 for how far on the next
 * page starts, or 0 if that is not in this span. Both distances are in steps of 128. */
#ifndef SAM_PACKED_DIGIT_PAGES_H
#define SAM_PACKED_DIGIT_PAGES_H

#include "automaton/automaton.h"
#include "packed/image.h"

enum {
    SAM_MAX_RADIX = 61, /* the most with which any span of digits fits in a page */
    SAM_PAGE_NODES = (SAM_MAX_RADIX - 2) / 3 + 1,
    SAM_MAX_QUADS = 7, /* in a code */
    SAM_NO_CHILD = 63,
    SAM_FIRST_NODE = 64,
    SAM_UNIT_QUADS = 256,
    SAM_UNIT_WORDS = 9,
    SAM_UNIT_COUNTS = 4, /* the word that has them */
    SAM_SPAN = 4096,
    SAM_SPAN_STEP = 128
};

typedef struct {
    uint32_t spans;      /* where that section is in the image */
    uint32_t page, word; /* and where the pages start; only a lone one starts past word 0 */
    uint32_t radix, node_count;
    uint32_t codes, nodes, quads; /* where those parts start in a page */
    uint32_t last_position;       /* at which a page can give a rank */
} sam_digit_pages;

/* False if no pages could be so. */
bool sam_digit_pages_at(uint32_t radix, uint32_t pages, uint32_t spans, sam_digit_pages *out);

/* Writes `count` digits to the two sections, which start empty. */
sam_status sam_pages_write(sam_env *env, const uint8_t *digits, uint32_t count, uint32_t radix,
                           sam_words *pages, sam_words *spans);

/* The word that starts a group of 64 quads, counted from the first group's. */
static inline uint32_t sam_quad_group(uint32_t group) {
    return group * 2 + (group + 2) / 4;
}

/* The positions in a group that hold `quad`. */
static inline uint64_t sam_quad_mask(const uint64_t *planes, uint32_t quad) {
    return (planes[0] ^ ((uint64_t)(quad & 1) - 1)) & (planes[1] ^ ((uint64_t)(quad >> 1) - 1));
}

/* How often each quad is at the positions `which` of a group, as four 16-bit counts. */
static inline uint64_t sam_quad_counts(const uint64_t *planes, uint64_t which, bool popcount) {
    uint64_t odd = sam_popcount(planes[0] & which, popcount);
    uint64_t upper = sam_popcount(planes[1] & which, popcount);
    uint64_t both = sam_popcount(planes[0] & planes[1] & which, popcount);
    uint64_t all = sam_popcount(which, popcount);
    return (all - odd - upper + both) | (odd - both) << 16 | (upper - both) << 32 | both << 48;
}

/* The digit's ranks at the two ends of `range`. */
sam_state sam_pages_ranks(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                          uint32_t digit);

/* Returns the digit at `*index`, and replaces the index with its rank. */
uint32_t sam_pages_read(const sam_image *image, const sam_digit_pages *pages, uint32_t *index);

/* Returns the set of digits in `range`, and gives each one's ranks at the two ends. `ranks` has
 * room for 64. */
uint64_t sam_pages_split(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                         sam_state *ranks);

/* Replaces ascending ranks of `digit` with the indices that have them, which are all in `range`. It
 * may read every page of the range. */
void sam_pages_select(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                      uint32_t digit, uint32_t *ranks, size_t count);

/* Starts to load what a rank at `index` needs first, if that is in memory. */
void sam_pages_prefetch(const sam_image *image, const sam_digit_pages *pages, uint32_t index);

#endif
