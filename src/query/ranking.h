/* A heap of rows that gives the best first, so that the rest need never be sorted.
 *
 * A row can enter with the best rank that it could have. If it comes to the top, the caller works
 * out its true rank and puts it back. A ranking starts zeroed, and its owner releases `items`. */
#ifndef SAM_QUERY_RANKING_H
#define SAM_QUERY_RANKING_H

#include "base/env.h"

typedef struct {
    double rank;
    int64_t key;  /* the smaller comes first on a tie */
    bool settled; /* the rank is its own */
} sam_ranked_row;

typedef SAM_VECTOR(sam_ranked_row) sam_ranking;

/* Makes a heap of rows pushed in any order. The best is then `items[0]`. */
void sam_ranking_order(sam_ranking *ranking);

/* Each keeps it a heap: after the best row's rank has changed, and by taking that row out. */
void sam_ranking_sink_best(sam_ranking *ranking);
void sam_ranking_drop_best(sam_ranking *ranking);

#endif
