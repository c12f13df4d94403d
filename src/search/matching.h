/* Matching statistics: for each position of a text, the length of the longest stretch that ends
 * there and occurs in a source. Against the source `banana`, the text `nab` has the lengths 1 2 1.
 *
 * It takes one pass in each part, which must have an automaton. After a mismatch the pass follows
 * links to a shorter match, or where there are none searches for one (search/extract.h). */
#ifndef SAM_SEARCH_MATCHING_H
#define SAM_SEARCH_MATCHING_H

#include "search/extract.h"
#include "search/search.h"

typedef struct {
    uint32_t size;     /* symbols in the text */
    uint32_t *lengths; /* by position */
    uint64_t *counts;  /* how often each stretch occurs, if asked for */
    uint32_t *maxima;  /* a tree over `lengths`, once a range has been asked about */
} sam_matches;

typedef struct {
    uint32_t start, length;
} sam_stretch;

/* `text` is already folded. The caller frees `out`, even after a failure. */
sam_status sam_match(const sam_corpus *corpus, sam_text text, bool with_counts, sam_matches *out);
void sam_matches_free(sam_env *env, sam_matches *matches);
uint64_t sam_matches_bytes(const sam_matches *matches);

/* The longest stretch from `start` up to `end` that occurs, the earliest on a tie. The first range
 * that is not the whole text takes linear time, and each further one logarithmic. */
sam_status sam_longest_match(sam_env *env, sam_matches *matches, uint32_t start, uint32_t end,
                             sam_stretch *out);

/* Whether the stretch that ends at `position` cannot grow to the right either. */
static inline bool sam_match_is_maximal(const sam_matches *matches, uint32_t position) {
    return position + 1 == matches->size ||
           matches->lengths[position + 1] <= matches->lengths[position];
}

/* How far a text has been matched in one part. */
typedef struct {
    sam_state state;
    uint32_t length;
    size_t at; /* the byte it has reached */
} sam_matcher;

typedef struct {
    sam_matcher matcher;
    sam_extract extract;
    sam_matcher walked; /* the last stretch that a walk found, if there is one */
    size_t walked_from;
} sam_part_locator;

/* Finds where stretches first occur, as they are asked about from left to right. It goes on from
 * the last where they overlap, so all of them together cost no more than one pass. It starts
 * zeroed; the caller frees it, which zeroes it again, when it is done or the source changes. */
typedef struct {
    SAM_VECTOR(sam_part_locator) parts;
} sam_locator;

void sam_locator_free(sam_env *env, sam_locator *locator);

/* The stretch is the bytes of `text` from `start` to `end`, and is the longest match ending there.
 */
sam_status sam_locate(sam_locator *locator, const sam_corpus *corpus, sam_text text, size_t start,
                      size_t end, uint32_t length, sam_first_so_far *out);

#endif
