#include "index/merge.h"

#include "base/sort.h"
#include "index/build.h"

/* Small merges cost less than the segments they save, so they come sooner. */
enum { SMALL_MERGE = 1 << 18, SMALL_GROWTH = 3, GROWTH = 8 };

typedef struct {
    int64_t live;
    size_t segment;
} candidate;

typedef SAM_VECTOR(candidate) candidates;

static uint64_t live_weight(const sam_segment *segment) {
    return sam_weight(&segment->record.totals) - sam_weight(sam_segment_dead(segment));
}

/* Takes the longest run of the smallest segments that fits in one, and either makes each member
 * grow enough or fills half a segment, which is then never merged again. */
static void choose_tier(const candidates *small, uint64_t size, uint64_t total, bool *chosen) {
    size_t taken = 0;
    for (size_t i = 0; i < small->count; i++) {
        uint64_t live = (uint64_t)small->items[i].live;
        total += live;
        if (total > size)
            break;
        if (total >= (total < SMALL_MERGE ? SMALL_GROWTH : GROWTH) * live || total >= size / 2)
            taken = i + 1;
    }
    for (size_t i = 0; i < taken; i++)
        chosen[small->items[i].segment] = true;
}

static sam_status choose(const sam_table *table, sam_merge_effort effort, uint64_t pending,
                         candidates *small, bool *chosen) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t size = table->options.segment_size;
    uint64_t total = pending % size; /* what is left over after the full segments it makes */
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        const sam_segment *segment = snapshot->segments.items[i];
        uint64_t live = live_weight(segment);
        uint64_t dead = sam_weight(sam_segment_dead(segment));
        if (effort == SAM_MERGE_ALL)
            chosen[i] = dead > 0;
        else
            chosen[i] = live == 0 ||
                        (2 * dead >= live && (effort == SAM_MERGE_AS_DUE || total + live <= size ||
                                              total == pending % size));
        if (chosen[i])
            total += live;
        else if (live < (effort == SAM_MERGE_ALL ? size : size / 2))
            SAM_TRY(SAM_PUSH(table->env, small, ((candidate){(int64_t)live, i})));
    }
    SAM_TRY(SAM_SORT(table->env, small));
    if (effort != SAM_MERGE_ALL)
        choose_tier(small, size, total, chosen);
    else if (small->count > 1 || total > 0 || pending > 0)
        for (size_t i = 0; i < small->count; i++)
            chosen[small->items[i].segment] = true;
    return SAM_OK;
}

sam_status sam_choose_merge(const sam_table *table, sam_merge_effort effort, uint64_t pending,
                            bool *chosen) {
    candidates small = {0};
    sam_status status = choose(table, effort, pending, &small, chosen);
    sam_release(table->env, small.items);
    return status;
}
