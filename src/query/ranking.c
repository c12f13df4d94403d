#include "query/ranking.h"

#include "base/heap.h"

static inline bool ranks_better(const void *context, const void *first, const void *second) {
    const sam_ranked_row *a = first;
    const sam_ranked_row *b = second;
    (void)context;
    return a->rank < b->rank || (a->rank == b->rank && a->key < b->key);
}

static void sink(sam_ranking *ranking, size_t index) {
    sam_heap_sink(SAM_HEAP(ranking, ranks_better, NULL), index);
}

void sam_ranking_order(sam_ranking *ranking) {
    for (size_t at = ranking->count / 2; at-- > 0;)
        sink(ranking, at);
}

void sam_ranking_sink_best(sam_ranking *ranking) {
    sink(ranking, 0);
}

void sam_ranking_drop_best(sam_ranking *ranking) {
    ranking->items[0] = ranking->items[--ranking->count];
    sink(ranking, 0);
}
