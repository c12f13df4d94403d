/* The values of one execution's constraints, in the form that the cursor uses.
 *
 * They start zeroed but for the table, may be read again, and own their memory. Patterns that are
 * the same as the last time are not compiled again. */
#ifndef SAM_EXT_QUERY_CONSTRAINTS_H
#define SAM_EXT_QUERY_CONSTRAINTS_H

#include "lookup/search.h"
#include "query/plan.h"
#include "query/weights.h"

typedef struct {
    sam_table *table;
    int64_t first_id, last_id; /* no row qualifies if the first is the greater */
    sam_search *search;        /* every MATCH, and hints from LIKE, GLOB and sam_contains */
    uint64_t compiled;         /* counts the times that the search has changed */
    sam_weight_list weights;   /* for the column rank */
    bool has_weights, has_rank;
    double rank;   /* that a row must have */
    sam_bytes key; /* the patterns as bytes, to compare with those that the search was made from */
} sam_constraints;

sam_status sam_constraints_read(sam_constraints *constraints, const char *plan, int count,
                                sqlite3_value **values);
void sam_constraints_free(sam_constraints *constraints);

static inline sam_pattern_place sam_place_in(const sam_table *table, int column) {
    return (sam_pattern_place){&table->options, (uintptr_t)table, column, table->options.folding,
                               SAM_UTF8};
}

#endif
