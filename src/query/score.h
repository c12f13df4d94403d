/* Scores rows by BM25, with each wanted term of a query as one term.
 *
 * BM25 needs the number of rows that hold each term, and how often a given row does. Most terms get
 * a tally (query/tally.h), which gives both for every row. That would be wasted on a very common
 * term if only a few rows are scored. So its rows are only counted, and its hits are found in the
 * text of each row that is scored. Once that has cost as much as the tally would, it gets one too.
 *
 * A scorer starts zeroed, and may be prepared again. It is good while the query and the source stay
 * as they are. */
#ifndef SAM_QUERY_SCORE_H
#define SAM_QUERY_SCORE_H

#include "query/tally.h"

typedef struct {
    const sam_term *term;
    uint64_t rows;
    double rarity;       /* its inverse document frequency */
    uint64_t price;      /* what its tally would cost, or 0 if it has one */
    size_t first, count; /* its entries in the tally */
    size_t next;         /* the entry after those last used */
} sam_scored_term;

typedef struct {
    sam_query *query;
    SAM_VECTOR(sam_scored_term) terms;
    sam_tally tally, in_row;
    double mean_length;
    uint64_t row_cost;
    uint64_t spent;       /* on reading rows */
    uint64_t least_price; /* of the terms that have no tally; UINT64_MAX if all have */
} sam_scorer;

/* By column. Those past `count` weigh 1. */
typedef struct {
    const double *items;
    size_t count;
} sam_weights;

typedef struct {
    int64_t hits;
    double rank; /* smaller is better */
} sam_score;

/* `share` is the part of the matching rows that is likely to be scored from its text: 0 to 1. */
sam_status sam_scorer_prepare(sam_scorer *scorer, const sam_workspace *space, sam_query *query,
                              double share);

static inline bool sam_scorer_needs_text(const sam_scorer *scorer) {
    return scorer->least_price != UINT64_MAX;
}

/* Whether reading has cost enough that sam_scorer_catch_up would tally another term. */
static inline bool sam_scorer_is_due(const sam_scorer *scorer) {
    return scorer->spent >= scorer->least_price;
}

/* Tallies each term whose price has been spent on reading. */
sam_status sam_scorer_catch_up(sam_scorer *scorer, const sam_workspace *space);

/* `row` may be NULL. If its text is needed, the rank is then the best that the row could have. */
sam_status sam_score_row(sam_scorer *scorer, int64_t id, sam_row *row, sam_weights weights,
                         sam_score *out);

void sam_scorer_free(sam_env *env, sam_scorer *scorer);

#endif
