/* Lists the places of a range of the prefix order.
 *
 * Only every `stride`-th place is stored, counting back from the end of each value. The others are
 * found by stepping to a stored one and allowing for the steps: with a stride of 4, if the prefix
 * two symbols longer has the stored place 11, this one has place 9. So stride - 1 steps from a
 * range find each of its places once, and any of the steps may go back instead of forwards.
 *
 * Forwards, a whole range moves at once, but it splits by the symbols that follow, and each piece
 * is on another page. Back along the pattern nothing splits: the occurrences of "heart" lie within
 * those of "hear", on pages that the search has just read. But each place moves by itself, and the
 * way is known only from the steps that were last taken. */
#ifndef SAM_PACKED_PLACES_H
#define SAM_PACKED_PLACES_H

#include "packed/lists.h"
#include "packed/wavelet.h"

enum { SAM_MAX_STRIDE_BITS = 6, SAM_NOTED_STEPS = 64 };

typedef struct {
    sam_state from, to;
    uint32_t symbol;
} sam_noted_step;

/* It borrows the first three. */
typedef struct {
    const sam_image *image;
    const sam_wavelet *wavelet;
    const sam_lists *lists;
    uint32_t sampled, samples; /* where the sections are */
    uint32_t summary;          /* and that of `sampled`, or 0 if it has none */
    uint32_t sample_width, stride_bits;
    uint32_t step_count;
    sam_noted_step steps[SAM_NOTED_STEPS]; /* a ring. It changes costs, and never answers */
} sam_places;

/* Only for a paged wavelet. */
static inline void sam_places_note_step(sam_places *places, sam_state from, uint32_t symbol,
                                        sam_state to) {
    places->steps[places->step_count++ % SAM_NOTED_STEPS] = (sam_noted_step){from, to, symbol};
}

/* As `places` and `place_cost` of automaton/automaton.h. */
sam_status sam_places_visit(sam_env *env, const sam_places *places, sam_state range,
                            const sam_place_visitor *visitor);
uint32_t sam_place_cost(const sam_places *places);

#endif
