/* The packed form's transitions: the symbol after each prefix, in prefix order, as a wavelet tree.
 *
 * The prefixes that a symbol extends keep their order, so the transition from a range of prefixes
 * is the symbol's rank at both ends. Symbols have Huffman codes in base 8, and each node of the
 * code tree holds one digit of every symbol that passes through it. There are three sections:
 *
 *   codes   128 words, the code of each ASCII symbol or 0; then a symbol and its code for each of
 *           the rest, ascending. A code has its first digit lowest and a 1 bit above its last.
 *   nodes   8 words a node, one for each digit. Below: what to add to the digit's rank to get the
 *           index in the child, or for a leaf in the prefix order. Above: the child's number, or
 *           SAM_LEAF plus the symbol.
 *   digits  all nodes' digits, end to end, in chunks of one page. A chunk's first line has eight
 *           32-bit counts of the digits before it. Each other line holds 128 digits: two words of
 *           16-bit counts from the chunk's start to the line's middle, then three bit planes for
 *           each half. A rank reads one such line and makes one popcount. */
#ifndef SAM_PACKED_WAVELET_H
#define SAM_PACKED_WAVELET_H

#include "automaton/automaton.h"
#include "packed/image.h"
#include "packed/symbols.h"

#define SAM_LEAF 0x80000000U
enum {
    SAM_RADIX = 8,
    SAM_DIGIT_BITS = 3,
    SAM_MAX_DIGITS = 21,
    SAM_ASCII_CODES = 128,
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

typedef struct {
    uint32_t codes, nodes, digits; /* where the sections are in the image */
    uint32_t other_codes;          /* symbols beyond ASCII */
    uint32_t length;               /* prefixes */
} sam_wavelet;

/* As `step` and `transitions` of automaton/automaton.h, on ranges from `low` up to `high`.
 * Several at once overlap their waits for memory. */
bool sam_wavelet_step(const sam_image *image, const sam_wavelet *wavelet, sam_state *range,
                      uint32_t symbol);
sam_status sam_wavelet_successors(sam_env *env, const sam_image *image, const sam_wavelet *wavelet,
                                  const sam_state *ranges, size_t count, sam_transitions *out);

/* Follows the prefix at `*index` to the next longer, and returns the symbol between them, which is
 * SAM_NO_SYMBOL at the end of a value. */
uint32_t sam_wavelet_follow(const sam_image *image, const sam_wavelet *wavelet, uint32_t *index);

/* Writes the three sections, which start empty and stay the caller's. */
typedef struct {
    sam_words *codes, *nodes, *digits;
    uint64_t *code_of; /* by rank in the alphabet */
    uint32_t *cursors; /* by node: where its next digit goes */
} sam_wavelet_writer;

sam_status sam_wavelet_begin(sam_env *env, sam_wavelet_writer *writer, const sam_dense_text *text);
/* Takes the next prefixes' symbols, as ranks in the alphabet. */
void sam_wavelet_add(sam_wavelet_writer *writer, const uint32_t *ranks, uint32_t count);
sam_status sam_wavelet_seal(sam_env *env, sam_wavelet_writer *writer);
void sam_wavelet_writer_free(sam_env *env, sam_wavelet_writer *writer);

#endif
