/* The Levenshtein automaton of a typo, with swaps, for a stretch whose start is fixed.
 *
 * After d symbols of text, only positions within SAM_MAX_EDITS of d can have been reached in the
 * pattern. So a state is a band of that many bits on each side of d, once for each number of edits.
 * For the pattern `cat`, the text `c` reaches position 1 with no edits. With one it also reaches 0,
 * as an extra `c`, and 2, as a missing `a`. */
#ifndef SAM_TYPOS_BAND_H
#define SAM_TYPOS_BAND_H

#include "base/bits.h"
#include "typos/typo.h"

enum { SAM_BAND_BITS = 2 * SAM_MAX_EDITS + 1 };

typedef struct {
    const sam_typo *typo;
    uint32_t edits;
    /* An alignment may have `e` edits only once it has reached this position of the pattern. */
    uint32_t earliest[SAM_MAX_EDITS + 1];
} sam_band_rules;

typedef struct {
    int32_t base;                         /* the position that bit 0 stands for */
    uint32_t reached[SAM_MAX_EDITS + 1];  /* with at most this many edits */
    uint32_t swapping[SAM_MAX_EDITS + 1]; /* the same, if the symbol just passed over comes next */
} sam_band;

/* The band's bits for the positions before `position`. */
static inline uint32_t sam_band_before(const sam_band *band, uint32_t position) {
    int32_t bits = (int32_t)position - band->base;
    return (uint32_t)sam_low_bits((uint32_t)SAM_MIN(SAM_MAX(bits, 0), SAM_BAND_BITS));
}

static inline uint32_t sam_band_allowed(const sam_band_rules *rules, const sam_band *band,
                                        uint32_t edits) {
    return sam_band_before(band, rules->typo->length + 1) &
           ~sam_band_before(band, rules->earliest[edits]);
}

/* Before any text, for the part of the pattern that starts at `from`. */
static inline sam_band sam_band_start(const sam_band_rules *rules, uint32_t from) {
    sam_band band = {.base = (int32_t)from - SAM_MAX_EDITS, .reached = {1U << SAM_MAX_EDITS}};
    for (uint32_t e = 1; e <= rules->edits; e++)
        band.reached[e] =
            band.reached[e - 1] | (band.reached[e - 1] << 1 & sam_band_allowed(rules, &band, e));
    return band;
}

/* The bits at whose position the pattern has `symbol`. */
static inline uint32_t sam_band_matches(const sam_typo *typo, const sam_band *band,
                                        uint32_t symbol) {
    uint32_t first = (uint32_t)(band->base + 64);
    const uint64_t *words = sam_typo_mask(typo, symbol) - 1 + first / 64;
    return (uint32_t)(words[0] >> first % 64 | words[1] << 1 << (63 - first % 64));
}

/* Reads a symbol that has these `matches`. False if no alignment is left. `to` may be `from`. */
static inline bool sam_band_advance(const sam_band_rules *rules, const sam_band *from,
                                    uint32_t matches, sam_band *to) {
    uint32_t fewer = from->reached[0];
    uint32_t swapping = 0;
    to->base = from->base + 1;
    to->reached[0] = fewer & matches;
    to->swapping[0] = 0;
    for (uint32_t e = 1; e <= rules->edits; e++) {
        uint32_t before = from->reached[e];
        uint32_t allowed = sam_band_allowed(rules, to, e);
        uint32_t replaced_or_inserted = fewer | fewer >> 1;
        uint32_t deleted = to->reached[e - 1] << 1;
        uint32_t swapped = from->swapping[e] & matches << 1;
        to->reached[e] =
            to->reached[e - 1] |
            (((before & matches) | replaced_or_inserted | deleted | swapped) & allowed);
        swapping = to->swapping[e] = fewer & matches >> 1;
        fewer = before;
    }
    return (to->reached[rules->edits] | swapping) != 0;
}

/* The fewest edits that reach the pattern's end, or more than the rules allow. */
static inline uint32_t sam_band_edits(const sam_band_rules *rules, const sam_band *band) {
    uint32_t end = ~sam_band_before(band, rules->typo->length);
    uint32_t edits = rules->edits + 1;
    while (edits > 0 && band->reached[edits - 1] & end)
        edits--;
    return edits;
}

#endif
