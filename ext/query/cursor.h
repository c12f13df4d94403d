/* A cursor: gives a query's rows in order of id or of rank, from the index or by reading the text.
 */
#ifndef SAM_EXT_QUERY_CURSOR_H
#define SAM_EXT_QUERY_CURSOR_H

#include "query/found_rows.h"
#include "query/like_filter.h"
#include "query/query_state.h"
#include "query/ranking.h"
#include "query/row_score.h"

/* The pointer type of a `sam_table **` given as the pattern of t(pattern). The cursor fills it in,
 * and stands on one empty row, which holds the table and a read transaction until it is reset. */
#define SAM_TABLE_POINTER "sam_table"

struct sam_cursor {
    sqlite3_vtab_cursor base;
    sam_table *table;
    sam_query_state *state;
    sam_cursor *next_open;
    sam_constraints constraints;
    sam_found_rows found;
    sam_row_reader reader;
    sam_like_filter like;
    sam_row_scorer scorer;
    int64_t id;
    uintptr_t ticket;           /* see query/columns.h; 0 until the row is given one */
    uint64_t listed_serial;     /* the snapshot that listed the row, or 0 if it was read */
    int64_t next_key, last_key; /* what is left to look at */
    sam_scan_request scan;      /* to do before asking the index again */
    int64_t changes;            /* writes and rollbacks so far, when the rows were listed */
    uint64_t start_serial;      /* the snapshot at the start, or 0 once anything has changed */
    bool exhausted, at_end;
    bool rank_was_read; /* since it was opened */
    bool unfiltered;    /* in order of id, with no test of rank or by LIKE */
    /* In order of rank: */
    bool best_first;
    bool untested; /* the rows in the ranking are only candidates */
    sam_ranking ranking;
    /* For the functions on its rows: */
    sam_markup markup;
    sam_recent_searches *tested;
};

int sam_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out);
int sam_cursor_close(sqlite3_vtab_cursor *base);
int sam_cursor_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int count,
                      sqlite3_value **values);
int sam_cursor_next(sqlite3_vtab_cursor *base);
int sam_cursor_eof(sqlite3_vtab_cursor *base);
int sam_cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);

/* Frees a closed cursor, if there is one. */
void sam_cursor_free(sqlite3_vtab_cursor *base);

/* The rest are about the cursor's row. */

/* The reader that is on it, or that sam_cursor_read will put there. */
static inline sam_row_reader *sam_cursor_reader(sam_cursor *cursor) {
    sam_row_reader *filtered = &cursor->like.reader;
    return filtered->on_row && filtered->id == cursor->id ? filtered : &cursor->reader;
}

/* Puts that reader on it. It is not `found` if it was deleted after it was listed. */
sam_status sam_cursor_read(sam_cursor *cursor, bool *found);

/* Whether it matches another search. */
sam_status sam_cursor_test(sam_cursor *cursor, sam_search *search, bool *matches);

/* NULL `weights` are those of the column rank. It is not `scored` if nothing was searched for. */
sam_status sam_cursor_score(sam_cursor *cursor, const sam_weights *weights, sam_score *out,
                            bool *scored);

#endif
