/* Runs a plan's LIKE and GLOB constraints on the text, in the statement that reads it.
 *
 * SQLite's own functions still decide, with whatever PRAGMA case_sensitive_like says. But rows that
 * fail are never handed up, so scanning through the index costs about what scanning its table does.
 *
 * A filter starts zeroed, and keeps its statement from one execution to the next. */
#ifndef SAM_EXT_QUERY_LIKE_FILTER_H
#define SAM_EXT_QUERY_LIKE_FILTER_H

#include "follow/row_reader.h"

typedef struct {
    bool active;           /* the plan has such constraints */
    sam_row_reader reader; /* stands only on rows that pass */
    int64_t last_id;       /* where the statement ends */
    char *plan;            /* that the statement was prepared for */
} sam_like_filter;

/* Takes xFilter's arguments. The snapshot has been refreshed, and any earlier execution ended. */
sam_status sam_like_filter_begin(sam_like_filter *filter, sam_table *table, bool descending,
                                 const char *plan, int count, sqlite3_value **values);

/* Moves to the first row that passes from `id` on, up to `last_id`. `reader.on_row` says whether
 * there is one. */
sam_status sam_like_filter_seek(sam_like_filter *filter, int64_t id, int64_t last_id);

/* Lets go of the row and the patterns. */
void sam_like_filter_end(sam_like_filter *filter);
void sam_like_filter_free(sam_like_filter *filter);

#endif
