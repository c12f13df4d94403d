/* A cursor on a sam table: one execution of a plan from query/plan.h.
 *
 * It gets candidate rows from the index (lookup/found_rows.h), or by scanning the text where that
 * is quicker, and gives them in order of id. For ORDER BY rank it first collects them all in a
 * heap, each with a bound on its score, and scores exactly only those that reach the top.
 *
 * The connection may write between two rows. The cursor then stops trusting what it has listed,
 * and tests each remaining row on its text. */
#ifndef SAM_EXT_QUERY_CURSOR_H
#define SAM_EXT_QUERY_CURSOR_H

#include "lookup/found_rows.h"
#include "lookup/query_state.h"
#include "query/like_filter.h"
#include "query/ranking.h"
#include "query/row_score.h"

/* How a function gets from a table's name to its sam_table. It runs
 *
 *     SELECT 1 FROM idx WHERE idx = ?
 *
 * with a `sam_table **` bound as a pointer of this type. The cursor fills that in and gives one
 * empty row. Until the statement is reset, the table stays connected and in a read transaction. */
#define SAM_TABLE_POINTER "sam_table"

struct sam_cursor {
    sqlite3_vtab_cursor base;
    sam_table *table;
    sam_query_state *state;
    sam_cursor *next_open; /* in the state's list */
    sam_constraints constraints;
    sam_found_rows found;
    sam_row_reader reader;
    sam_like_filter like;
    sam_row_scorer scorer;
    int64_t id;             /* of the current row */
    uintptr_t ticket;       /* see query/columns.h; 0 until the row is given one */
    uint64_t listed_serial; /* of the snapshot whose index gave the row; 0 if its text was tested */
    uint64_t start_serial;  /* of the snapshot at the start; 0 once anything has changed */
    int64_t changes;        /* the connection's writes and rollbacks, when last looked at */
    int64_t next_key, last_key; /* the range that is left to look at; see sam_key */
    sam_scan_request scan;      /* rows to read before asking the index again */
    bool exhausted;             /* nothing is left of that range */
    bool at_end;                /* there is no current row */
    bool unfiltered;            /* in order of id, with no test of rank or by LIKE */
    bool rank_was_read;         /* since it was opened */
    /* In order of rank: */
    bool best_first;
    bool untested; /* the rows in the ranking are only candidates */
    sam_ranking ranking;
    /* For the functions on its rows: */
    sam_markup markup;           /* highlight's and snippet's */
    sam_recent_searches *tested; /* the patterns that match() was given; NULL until the first */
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

/* The reader that is on the current row, or that sam_cursor_read will put there. */
static inline sam_row_reader *sam_cursor_reader(sam_cursor *cursor) {
    sam_row_reader *filtered = &cursor->like.reader;
    return filtered->on_row && filtered->id == cursor->id ? filtered : &cursor->reader;
}

/* Reads the current row. It is not `found` if it was deleted after it was listed. */
sam_status sam_cursor_read(sam_cursor *cursor, bool *found);

/* Whether the current row matches a search other than the cursor's own. */
sam_status sam_cursor_test(sam_cursor *cursor, sam_search *search, bool *matches);

/* Scores the current row, with the weights that were given to rank if `weights` is NULL. It is not
 * `scored` if the plan has no MATCH. */
sam_status sam_cursor_score(sam_cursor *cursor, const sam_weights *weights, sam_score *out,
                            bool *scored);

#endif
