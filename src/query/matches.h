/* The rows of a whole source that match a query, for the functions. */
#ifndef SAM_QUERY_MATCHES_H
#define SAM_QUERY_MATCHES_H

#include "query/listing.h"

typedef struct {
    int64_t id;
    uint32_t part, row; /* a group's rows may share an id */
} sam_matching_row;

typedef SAM_VECTOR(sam_matching_row) sam_matching_rows;

/* Where the rows are, and the memory to find them with. All of it is the caller's. */
typedef struct {
    const sam_corpus *corpus;
    sam_row_source source; /* asked only for the rows whose part lacks the text that is needed */
    sam_lister *lister;
    sam_listing *listing;
    sam_row *row;
} sam_workspace;

/* Fills `space->row` with a row of a part, as far as the query needs it. */
sam_status sam_load_row(const sam_workspace *space, const sam_query *query, const sam_part *part,
                        uint32_t row, bool *found);

/* Counts the rows, and may stop once there are `enough`. Unless `out` is NULL they are appended to
 * it, by id. */
sam_status sam_find_matches(const sam_workspace *space, const sam_query *query, uint64_t enough,
                            uint64_t *count, sam_matching_rows *out);

#endif
