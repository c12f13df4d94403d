#include "analysis/repeats.h"

#include "text/fold.h"

/* A state's longest string cannot grow to the left, and if the state branches, nor to the right. */
sam_status sam_next_repeat(const sam_whole *whole, sam_walk *walk, uint64_t min_length,
                           sam_maximal_repeat *out, bool *found) {
    for (;;) {
        SAM_TRY(sam_walk_next(walk, &out->state, found));
        if (!*found)
            return SAM_OK;
        if (!out->state.branches)
            continue;
        sam_excerpt excerpt = {.length = out->state.longest.length};
        if (!sam_keeps_positions(whole->stored->folding))
            SAM_TRY(sam_excerpt_of(whole, whole->stored, out->state.longest, &excerpt));
        out->length = excerpt.length;
        out->counted =
            sam_counted_length(whole->stored->folding, out->length, out->state.longest.length);
        if (out->counted >= min_length)
            return SAM_OK;
    }
}
