/* Scores the rows of a table's search. What it learns is kept until the search or the table
 * changes. It starts zeroed. */
#ifndef SAM_EXT_QUERY_ROW_SCORE_H
#define SAM_EXT_QUERY_ROW_SCORE_H

#include "follow/row_reader.h"
#include "query/constraints.h"
#include "query/score.h"

typedef struct {
    bool ready;        /* cleared for each execution */
    double share;      /* set for each execution: see sam_scorer_prepare */
    uint64_t serial;   /* of the snapshot */
    uint64_t compiled; /* of the constraints */
    sam_scorer scorer;
} sam_row_scorer;

/* The search has a wanted term. The reader may be moved, to this row or to others.
 *
 * If `*exactly` is false, this row's text is not read. Afterwards it says whether the rank is exact
 * all the same, or only the best that the row could have. */
sam_status sam_score_table_row(sam_row_scorer *scorer, const sam_constraints *constraints,
                               sam_row_reader *reader, int64_t id, sam_weights weights,
                               bool *exactly, sam_score *out);

#endif
