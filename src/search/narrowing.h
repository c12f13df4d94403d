/* What the index says about a typo or an expression: sets of ranges of the prefix order.
 *
 * A value that matches has a place in some range of every set. `horse.*carriage` gives two sets:
 * the range of `horse`, and that of `carriage`. `gr[ae]y` gives one set of two ranges.
 *
 * Finding them takes a walk of the automaton, which is worth only the reading of rows that it
 * saves. So both are priced in steps. A step is the time that one transition takes, some tens of
 * nanoseconds. */
#ifndef SAM_SEARCH_NARROWING_H
#define SAM_SEARCH_NARROWING_H

#include "automaton/automaton.h"

typedef SAM_VECTOR(sam_state) sam_ranges;

/* It starts zeroed, and keeps its memory from one walk to the next. */
typedef struct {
    sam_ranges ranges;
    sam_u32s set_ends; /* in `ranges`. With no sets, any value may match */
    bool exact;        /* there is one set, and every value with a place in it matches */
} sam_narrowing;

static inline void sam_narrowing_clear(sam_narrowing *narrowing) {
    narrowing->ranges.count = narrowing->set_ends.count = 0;
    narrowing->exact = false;
}

void sam_narrowing_free(sam_env *env, sam_narrowing *narrowing);

/* Makes a set of the ranges added since the last, in order and with overlaps merged. */
sam_status sam_narrowing_end_set(sam_env *env, sam_narrowing *narrowing);

typedef struct {
    uint64_t read;  /* fetching one value by its id, and testing it */
    uint64_t scan;  /* testing every value in turn */
    uint64_t limit; /* the most that a walk may take */
    uint32_t place_cost;
} sam_prices;

/* The prices for a pattern that tests `symbols_per_step` symbols of text in the time of a step. The
 * limit is about an eighth of a scan, and no more than listing `budget` places would take. */
sam_prices sam_prices_of(const sam_automaton *automaton, uint32_t symbols_per_step,
                         uint64_t budget);

static inline uint64_t sam_listing_steps(const sam_prices *prices, uint64_t places) {
    return places * prices->place_cost / 2;
}

/* Listing the places and testing their values, or a scan if that is cheaper. */
static inline uint64_t sam_checking_steps(const sam_prices *prices, uint64_t places) {
    uint64_t steps = sam_listing_steps(prices, places) + places * prices->read;
    return steps < prices->scan ? steps : prices->scan;
}

/* The price of a call of `transitions` that gave `count`. */
static inline uint64_t sam_transitions_steps(size_t count) {
    return 1 + count / 2;
}

#endif
