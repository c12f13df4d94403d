#include "index/merge.h"

#include "base/sort.h"
#include "index/build.h"
#include "packed/packed.h"

/* Small merges cost less than the segments they save, so they come sooner. */
enum { SMALL_MERGE = 1 << 18, SMALL_GROWTH = 3, GROWTH = 8 };

/* A commit packs at most the first, which takes under a tenth of a second; or, so that segments
 * cannot pile up without end, one part in so many of those that are under half full. */
enum { BRIEF_MERGE = 750000, BACKLOG_PARTS = 16 };

typedef struct {
    int64_t live;
    size_t segment;
} candidate;

typedef SAM_VECTOR(candidate) candidates;

/* Weights that bound one merge. */
typedef struct {
    uint64_t most;    /* that it may pack */
    uint64_t enough;  /* that is worth packing however little each member grows */
    uint64_t settled; /* from which a segment stays as it is */
} bounds;

static uint64_t live_weight(const sam_segment *segment) {
    return sam_weight(&segment->record.totals) - sam_weight(sam_segment_dead(segment));
}

static bounds bounds_of(const sam_table *table, sam_merge_effort effort) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t size = table->options.segment_size;
    uint64_t backlog = 0;
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        uint64_t live = live_weight(snapshot->segments.items[i]);
        backlog += live < size / 2 ? live : 0;
    }
    uint64_t most = SAM_MAX(BRIEF_MERGE, backlog / BACKLOG_PARTS);
    if (effort == SAM_MERGE_ONCE && most < size)
        return (bounds){most, most * 2 / 3, most / 3};
    return (bounds){size, size / 2, size / 2};
}

/* Takes the longest run of the smallest segments that is within bounds, and either makes each
 * member grow enough or is large enough. */
static void choose_tier(const candidates *small, bounds limits, uint64_t total, bool *chosen) {
    size_t taken = 0;
    for (size_t i = 0; i < small->count; i++) {
        uint64_t live = (uint64_t)small->items[i].live;
        total += live;
        if (total > limits.most)
            break;
        if (total >= (total < SMALL_MERGE ? SMALL_GROWTH : GROWTH) * live || total >= limits.enough)
            taken = i + 1;
    }
    for (size_t i = 0; i < taken; i++)
        chosen[small->items[i].segment] = true;
}

static sam_status choose_due(const sam_table *table, sam_merge_effort effort, uint64_t pending,
                             candidates *small, bool *chosen) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t size = table->options.segment_size;
    bounds limits = bounds_of(table, effort);
    uint64_t total = pending % size; /* what is left over after the full segments it makes */
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        const sam_segment *segment = snapshot->segments.items[i];
        uint64_t live = live_weight(segment);
        bool affordable = effort == SAM_MERGE_AS_DUE || total + live <= limits.most ||
                          (total == pending % size && live <= 2 * size);
        chosen[i] = live == 0 || (2 * sam_weight(sam_segment_dead(segment)) >= live && affordable);
        if (chosen[i])
            total += live;
        else if (live < limits.settled)
            SAM_TRY(SAM_PUSH(table->env, small, ((candidate){(int64_t)live, i})));
    }
    SAM_TRY(SAM_SORT(table->env, small));
    choose_tier(small, limits, total, chosen);
    return SAM_OK;
}

/* A lone segment that is not full has nothing to join, unless there is other work. */
static sam_status choose_all(const sam_table *table, uint64_t pending, bool *chosen) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t room = sam_build_room(table);
    size_t sources = pending > 0;
    bool *last_partial = NULL;
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_segment *segment = snapshot->segments.items[i];
        SAM_TRY(sam_segment_open(segment));
        chosen[i] = sam_weight(sam_segment_dead(segment)) > 0 ||
                    sam_packed_format(segment->part.automaton) < SAM_FORMAT_VERSION;
        if (!chosen[i] && !sam_is_full(table, &segment->record.totals, room)) {
            chosen[i] = true;
            last_partial = &chosen[i];
        }
        sources += chosen[i] && live_weight(segment) > 0;
    }
    if (last_partial && sources == 1)
        *last_partial = false;
    return SAM_OK;
}

sam_status sam_choose_merge(const sam_table *table, sam_merge_effort effort, uint64_t pending,
                            bool *chosen) {
    if (effort == SAM_MERGE_ALL)
        return choose_all(table, pending, chosen);
    candidates small = {0};
    sam_status status = choose_due(table, effort, pending, &small, chosen);
    sam_release(table->env, small.items);
    return status;
}
