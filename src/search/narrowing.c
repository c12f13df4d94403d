#include "search/narrowing.h"

#include "base/bits.h"
#include "base/sort.h"

enum { FETCH_STEPS = 32, NEXT_ROW_STEPS = 2, START_SCAN_STEPS = 256 };

void sam_narrowing_free(sam_env *env, sam_narrowing *narrowing) {
    sam_release(env, narrowing->ranges.items);
    sam_release(env, narrowing->set_ends.items);
    *narrowing = (sam_narrowing){0};
}

static sam_status sort_ranges(sam_env *env, sam_state *ranges, size_t count) {
    int64_t *keys = sam_allocate(env, count, sizeof *keys);
    if (!keys)
        return SAM_NOMEM;
    for (size_t i = 0; i < count; i++)
        keys[i] = (int64_t)((uint64_t)ranges[i].low << 32 | ranges[i].high);
    sam_status status = sam_sort(env, keys, count, sizeof *keys);
    for (size_t i = 0; i < count; i++)
        ranges[i] = (sam_state){(uint32_t)(keys[i] >> 32), (uint32_t)keys[i]};
    sam_release(env, keys);
    return status;
}

sam_status sam_narrowing_end_set(sam_env *env, sam_narrowing *narrowing) {
    sam_u32s *ends = &narrowing->set_ends;
    sam_state *ranges = narrowing->ranges.items;
    size_t first = ends->count ? ends->items[ends->count - 1] : 0;
    size_t kept = first;
    if (narrowing->ranges.count > first + 1)
        SAM_TRY(sort_ranges(env, ranges + first, narrowing->ranges.count - first));
    /* Ranges that only touch stay apart, since a common string's own range has a ready list. */
    for (size_t i = first; i < narrowing->ranges.count; i++) {
        if (kept > first && ranges[i].low < ranges[kept - 1].high)
            ranges[kept - 1].high = SAM_MAX(ranges[kept - 1].high, ranges[i].high);
        else
            ranges[kept++] = ranges[i];
    }
    narrowing->ranges.count = kept;
    return SAM_PUSH(env, ends, (uint32_t)kept);
}

sam_prices sam_prices_of(const sam_automaton *automaton, uint32_t symbols_per_step,
                         uint64_t budget) {
    uint64_t values = automaton->value_count;
    uint64_t testing = automaton->prefix_count / symbols_per_step;
    sam_prices prices = {.read = FETCH_STEPS + testing / SAM_MAX(values, 1),
                         .scan = NEXT_ROW_STEPS * values + testing,
                         .place_cost = automaton->place_cost};
    prices.limit = SAM_MIN(START_SCAN_STEPS + prices.scan / 8,
                           sam_listing_steps(&prices, SAM_MIN(budget, UINT32_MAX)));
    return prices;
}
