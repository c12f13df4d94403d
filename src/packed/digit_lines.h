/* A sequence of digits in base 8 that counts any digit before any index. It is the quicker coding
 * to write: format 1 has it, and so has an automaton built in memory.
 *
 * It is cut into chunks of one page. A chunk's first line has eight 32-bit counts of the digits
 * before it. Each other line holds 128 digits: two words of 16-bit counts from the chunk's start to
 * the line's middle, then three bit planes for each half. A rank reads one such line and makes one
 * popcount. */
#ifndef SAM_PACKED_DIGIT_LINES_H
#define SAM_PACKED_DIGIT_LINES_H

#include "automaton/automaton.h"
#include "packed/image.h"

enum {
    SAM_LINE_RADIX = 8,
    SAM_LINE_PLANES = 3,
    SAM_LINE_DIGITS = 128,
    SAM_CHUNK_LINES = SAM_PAGE_WORDS / SAM_LINE_WORDS - 1
};

/* Where a line of digits starts in its section. */
static inline uint32_t sam_digit_line(uint32_t line) {
    return (line + line / SAM_CHUNK_LINES + 1) * SAM_LINE_WORDS;
}

/* The positions in a half line's three planes that hold `digit`. */
static inline uint64_t sam_digit_mask(const uint64_t *planes, uint32_t digit) {
    return (planes[0] ^ ((uint64_t)(digit & 1) - 1)) &
           (planes[1] ^ ((uint64_t)(digit >> 1 & 1) - 1)) &
           (planes[2] ^ ((uint64_t)(digit >> 2 & 1) - 1));
}

/* To write one: make room for `count` digits in empty `words`, set each once, and seal it. */
sam_status sam_lines_begin(sam_env *env, sam_words *words, uint32_t count);

/* Until it is sealed, each word of a line holds 16 digits as three planes of 16 bits, so that
 * setting a digit changes one word. */
static inline void sam_lines_set(uint64_t *words, uint32_t index, uint64_t digit) {
    uint64_t spread = digit * 0x40008001U & 0x100010001U;
    words[sam_digit_line(index / SAM_LINE_DIGITS) + index % SAM_LINE_DIGITS / 16] |= spread
                                                                                     << index % 16;
}

sam_status sam_lines_seal(sam_env *env, sam_words *words);

/* The half line that holds one index, and the counts that lead up to it. */
typedef struct {
    const uint64_t *chunk, *line, *planes;
    uint64_t between; /* the positions between the index and the line's middle */
    uint32_t negate;  /* all ones before the middle, where those are subtracted */
} sam_half_line;

static inline sam_half_line sam_half_line_at(const sam_image *image, uint32_t base,
                                             uint32_t index) {
    uint32_t line = index / SAM_LINE_DIGITS;
    uint32_t within = (line % SAM_CHUNK_LINES + 1) * SAM_LINE_WORDS;
    uint32_t second = index / 64 % 2;
    sam_half_line half;
    half.chunk =
        sam_image_in(image, base / SAM_PAGE_WORDS + line / SAM_CHUNK_LINES, base % SAM_PAGE_WORDS);
    /* Only a section shorter than a page starts inside one, and it does not leave it. */
    half.line = half.chunk + (base % SAM_PAGE_WORDS + within < SAM_PAGE_WORDS ? within : 0);
    half.planes = half.line + 2 + (size_t)SAM_LINE_PLANES * second;
    half.between = sam_low_bits(index % 64) ^ ((uint64_t)second - 1);
    half.negate = second - 1;
    return half;
}

static inline uint32_t sam_half_line_rank(const sam_image *image, const sam_half_line *half,
                                          uint32_t digit) {
    uint32_t between =
        sam_popcount(sam_digit_mask(half->planes, digit) & half->between, image->popcount);
    return (uint32_t)(half->chunk[digit / 2] >> digit % 2 * 32) +
           (uint16_t)(half->line[digit / 4] >> digit % 4 * 16) +
           ((between ^ half->negate) - half->negate);
}

static inline uint32_t sam_half_line_digit(const sam_half_line *half, uint32_t bit) {
    return (uint32_t)((half->planes[0] >> bit & 1) | (half->planes[1] >> bit & 1) << 1 |
                      (half->planes[2] >> bit & 1) << 2);
}

/* The rest are as their namesakes in packed/digit_pages.h. */

static inline sam_state sam_lines_ranks(const sam_image *image, uint32_t base, sam_state range,
                                        uint32_t digit) {
    sam_half_line half = sam_half_line_at(image, base, range.low);
    range.low = sam_half_line_rank(image, &half, digit);
    half = sam_half_line_at(image, base, range.high);
    range.high = sam_half_line_rank(image, &half, digit);
    return range;
}

static inline uint32_t sam_lines_read(const sam_image *image, uint32_t base, uint32_t *index) {
    sam_half_line half = sam_half_line_at(image, base, *index);
    uint32_t digit = sam_half_line_digit(&half, *index % 64);
    *index = sam_half_line_rank(image, &half, digit);
    return digit;
}

static inline uint32_t sam_lines_split(const sam_image *image, uint32_t base, sam_state range,
                                       sam_state *ranks) {
    sam_half_line half = sam_half_line_at(image, base, range.low);
    uint32_t width = range.high - range.low;
    uint32_t present = 0;
    if (width < 64 - range.low % 64) {
        for (uint64_t left = sam_low_bits(width) << range.low % 64; left;) {
            uint32_t digit = sam_half_line_digit(&half, sam_lowest_bit(left));
            uint64_t same = sam_digit_mask(half.planes, digit) & left;
            ranks[digit].low = sam_half_line_rank(image, &half, digit);
            ranks[digit].high = ranks[digit].low + sam_popcount(same, image->popcount);
            present |= 1U << digit;
            left ^= same;
        }
        return present;
    }
#pragma GCC unroll 8
    for (uint32_t digit = 0; digit < SAM_LINE_RADIX; digit++)
        ranks[digit].low = sam_half_line_rank(image, &half, digit);
    half = sam_half_line_at(image, base, range.high);
    uint64_t total = 0;
#pragma GCC unroll 8
    for (uint32_t digit = 0; digit < SAM_LINE_RADIX; digit++) {
        ranks[digit].high = sam_half_line_rank(image, &half, digit);
        present |= (uint32_t)(ranks[digit].high != ranks[digit].low) << digit;
        total += ranks[digit].high - ranks[digit].low;
    }
    if (total == width)
        return present;
    sam_image_reject(image); /* ranges that grew could multiply the work without end */
    return 0;
}

static inline void sam_lines_prefetch(const sam_image *image, uint32_t base, uint32_t index) {
    sam_image_prefetch(image, base + sam_digit_line(index / SAM_LINE_DIGITS));
}

#endif
