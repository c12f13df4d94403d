/* The packed form's transitions: the symbol after each prefix, in prefix order, as a wavelet tree.
 *
 * The prefixes that a symbol extends keep their order, so the transition from a range of prefixes
 * is the symbol's rank at both ends. A rank is how often the symbol occurs before an index. In the
 * example of automaton/automaton.h the next symbols are `a b b a end`. The range [1, 3) has the
 * ranks 0 and 2 for `b`, and the prefixes that end in `b` start at 3, so it leads to [3, 5).
 *
 * Symbols have Huffman codes, and each node of the code tree
 * holds one digit of every symbol that passes through it. The digits are either in base 8 and
 * written in 3 bits (packed/digit_lines.h), or in a base up to 61 and written in 6
 * (packed/digit_pages.h), where most symbols have only one. The sections are:
 *
 *   codes   128 words, the code of each ASCII symbol or 0; then a symbol and its code for each of
 *           the rest, ascending. A code has its first digit lowest and a 1 bit above its last.
 *   nodes   a word for each digit of each node. Below: what to add to the digit's rank to get the
 *           index in the child, or for a leaf in the prefix order. Above: the child's number, or
 *           SAM_LEAF plus the symbol.
 *           If the digits are paged, 32 words come first, with a 32-bit field for how often each
 *           digit is in the root.
 *   digits  all nodes' digits, end to end. */
#ifndef SAM_PACKED_WAVELET_H
#define SAM_PACKED_WAVELET_H

#include "base/huffman.h"
#include "packed/digit_lines.h"
#include "packed/digit_pages.h"
#include "sorted/symbols.h"

enum { SAM_ASCII_CODES = 128, SAM_ROOT_COUNT_WORDS = 32 };

static inline uint32_t sam_digit_bits(bool paged) {
    return paged ? 6 : SAM_LINE_PLANES;
}

typedef struct {
    uint32_t codes, nodes, digits; /* where the sections are in the image */
    uint32_t other_codes;          /* symbols beyond ASCII */
    uint32_t length;               /* prefixes */
    bool paged;
    /* If it is: */
    uint32_t root_counts;
    sam_digit_pages pages;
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

/* Undoes a step by `symbol` from `range`, in a paged wavelet: replaces ascending indices of its
 * target with those of the prefixes one shorter. It may read all of the range's pages. */
void sam_wavelet_step_back(const sam_image *image, const sam_wavelet *wavelet, sam_state range,
                           uint32_t symbol, uint32_t *indices, size_t count);

/* The caller zeroes it and sets the sections, which start empty and stay its own. */
typedef struct {
    sam_words *codes, *nodes, *digits;
    sam_words *spans; /* NULL unless the digits are to be paged */
    uint32_t radix;
    uint64_t *code_of; /* by rank in the alphabet */
    uint32_t *cursors; /* by node: where its next digit goes */
    sam_bytes unpaged; /* a byte for each digit, until they are sealed */
} sam_wavelet_writer;

sam_status sam_wavelet_begin(sam_env *env, sam_wavelet_writer *writer, const sam_dense_text *text);
/* Takes the next prefixes' symbols, as ranks in the alphabet. */
void sam_wavelet_add(sam_wavelet_writer *writer, const uint32_t *ranks, uint32_t count);
sam_status sam_wavelet_seal(sam_env *env, sam_wavelet_writer *writer);
void sam_wavelet_writer_free(sam_env *env, sam_wavelet_writer *writer);

#endif
