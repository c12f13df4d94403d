/* Lists the rows of one part that match a query.
 *
 * The clause that is cheapest to list leads, and gives the first rows. Each other clause then thins
 * them, by dropping those that the index says it rules out. For `the saffron`, the few rows of
 * `saffron` are listed, and each is looked up in the ready list of `the`. A clause is skipped if
 * reading the remaining rows would cost less. The rows are then only candidates, which the host
 * must test.
 *
 * A listing starts zeroed, may be used for one part after another, and keeps its memory. Costs are
 * in the unit of sam_probe_cost. */
#ifndef SAM_QUERY_LISTING_H
#define SAM_QUERY_LISTING_H

#include "query/query.h"

/* What one term's leaf made of the part. */
typedef struct {
    sam_precision precision;
    size_t first_set, end_set, cheapest_set;
    uint64_t cost; /* of listing the cheapest */
} sam_term_cover;

typedef struct {
    const sam_query *query;
    sam_part *part;
    sam_lister *lister;
    bool
        ignores_hints; /* set by the caller if hints may not hold for the text that the host sees */
    sam_covers covers;
    SAM_VECTOR(sam_term_cover) terms;
    size_t lead; /* the leading clause's first term, or SIZE_MAX if every row is a candidate */
    /* After the look-up: */
    uint64_t cost;
    uint64_t bound; /* at least as many as the rows that match */
    /* After the listing: */
    sam_u32s rows;
    bool exact; /* else they are candidates */
    sam_u32s failing, others;
    sam_row row;
} sam_listing;

/* Does instead of a look-up if the part's filter shows that no row matches, which it says in
 * `done`. The part needs no automaton yet. */
sam_status sam_listing_rule_out(sam_listing *listing, const sam_query *query, sam_part *part,
                                bool *done);

/* Looks the query's leaves up in a part. All three must last until the rows are listed. */
sam_status sam_listing_look_up(sam_listing *listing, const sam_query *query, sam_part *part,
                               sam_lister *lister);

/* The likely cost of listing, and also of reading the rows if the lead gives only candidates. */
uint64_t sam_listing_whole_cost(const sam_listing *listing);

/* Fills `rows` for what was just looked up. */
sam_status sam_listing_list(sam_listing *listing);

/* The same for the rows from `first` up to `end` only, by looking each up in ready lists. It is not
 * `done` if that would cost more than `budget`, or leave rows to be tested. `bound` must not be 0,
 * since the look-up then stopped before the last term. */
sam_status sam_listing_list_window(sam_listing *listing, uint32_t first, uint32_t end,
                                   uint64_t budget, bool *done);

/* One of the sets in `covers`, in a column. */
sam_value_set sam_listing_set(const sam_listing *listing, size_t set, int column);

void sam_listing_free(sam_env *env, sam_listing *listing);
uint64_t sam_listing_bytes(const sam_listing *listing);

/* About what it costs to read all of a part's rows in order, which is quicker than finding each. */
static inline uint64_t sam_scan_cost(const sam_totals *totals) {
    return totals->rows * 8 + totals->symbols / 32;
}

#endif
