/* The hidden columns hits and rank, from the index alone.
 *
 * BM25 needs to know how many rows hold each pattern, so the first use lists them all, with their
 * occurrences and lengths. That is kept until the patterns or the table change. It starts zeroed.
 */
#ifndef SAM_EXT_QUERY_SCORE_H
#define SAM_EXT_QUERY_SCORE_H

#include "query/constraints.h"

typedef struct {
    size_t first, count; /* its rows in the tally */
    size_t last_seen;
    double rarity;
} sam_scored_pattern;

typedef struct {
    bool ready;      /* cleared for each execution of the query */
    uint64_t serial; /* of the snapshot */
    sam_bytes key;   /* the patterns and their columns */
    SAM_VECTOR(sam_scored_pattern) patterns;
    sam_tally tally;
    double mean_length;
} sam_scorer;

/* The query has at least one MATCH. */
sam_status sam_score(sam_scorer *scorer, const sam_query *query, int64_t id, int64_t *hits,
                     double *rank);
void sam_scorer_free(sam_env *env, sam_scorer *scorer);

#endif
