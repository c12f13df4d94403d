#include "query/ranking.h"

static bool comes_before(const sam_ranked_row *a, const sam_ranked_row *b) {
    return a->rank < b->rank || (a->rank == b->rank && a->key < b->key);
}

static void sink(sam_ranking *ranking, size_t at) {
    sam_ranked_row *rows = ranking->items;
    sam_ranked_row sinking = rows[at];
    for (size_t child; (child = 2 * at + 1) < ranking->count; at = child) {
        child += child + 1 < ranking->count && comes_before(&rows[child + 1], &rows[child]);
        if (!comes_before(&rows[child], &sinking))
            break;
        rows[at] = rows[child];
    }
    rows[at] = sinking;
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
