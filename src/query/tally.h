/* How often one term occurs in each value, which is what ranking needs to know.
 *
 * The index can count a literal's hits by itself. For any other term the rows are read. */
#ifndef SAM_QUERY_TALLY_H
#define SAM_QUERY_TALLY_H

#include "query/matches.h"

typedef struct {
    int64_t id;
    uint32_t length; /* of all the row's values, in symbols */
    uint32_t hits;
    uint32_t words; /* the hits that are whole words; all of them unless the term prefers words */
    uint16_t column;
    uint16_t edits; /* the fewest of any hit */
} sam_value_hits;

typedef SAM_VECTOR(sam_value_hits) sam_tally;

/* Each appends the values that the term occurs in, with those of a row side by side. */
sam_status sam_tally_row(sam_query *query, const sam_term *term, int64_t id, sam_row *row,
                         sam_tally *out);
sam_status sam_tally_part(const sam_workspace *space, sam_query *query, const sam_term *term,
                          sam_part *part, sam_tally *out);

/* Looks one term up in a part, as if it were the whole query. `alone` must last as long as the
 * listing is used, and is not freed. */
sam_status sam_look_up_term(const sam_workspace *space, const sam_query *query,
                            const sam_term *term, sam_part *part, sam_query *alone);

#endif
