/* A greedy summary of a source: the maximal repeats that save most, one after another.
 *
 * A repeat saves its length for each use but the first, so `sea salt` used three times saves 16.
 * Its uses are the occurrences, taken from left to right, that overlap neither each other nor an
 * earlier phrase's. They can only get fewer, so the repeats wait in a heap under their last known
 * saving, and only the one on top is counted again. On a tie the longer comes first, and then the
 * one that occurs first. */
#ifndef SAM_ANALYSIS_PHRASES_H
#define SAM_ANALYSIS_PHRASES_H

#include "analysis/place_set.h"
#include "analysis/runs.h"
#include "analysis/whole.h"

typedef struct {
    sam_repeat repeat;
    uint32_t place;  /* where its first occurrence ends */
    uint32_t length; /* as sam_counted_length gives it */
    uint32_t uses;   /* at most this many, while it waits */
} sam_phrase;

/* It starts zeroed, borrows the whole, and must be freed even after a failure. */
typedef struct {
    const sam_whole *whole;
    SAM_VECTOR(sam_phrase) waiting;
    sam_place_set covered; /* the places that the phrases so far take up */
    uint64_t uncovered;
    sam_periodic_runs periodic;
    sam_ids places;
    sam_u32s used; /* where each use of the repeat last counted ends */
} sam_summary;

sam_status sam_summary_begin(sam_summary *summary, const sam_whole *whole, uint64_t min_length);
sam_status sam_summary_next(sam_summary *summary, sam_phrase *out, bool *found);
void sam_summary_free(sam_env *env, sam_summary *summary);

/* How many rows the last phrase is used in. */
uint32_t sam_summary_rows(const sam_summary *summary);

static inline uint64_t sam_phrase_saving(const sam_phrase *phrase) {
    return (uint64_t)phrase->length * (phrase->uses - 1);
}

#endif
