/* A cursor: gives a query's rows in order of id, from the index or by reading the text. */
#ifndef SAM_EXT_QUERY_CURSOR_H
#define SAM_EXT_QUERY_CURSOR_H

#include "query/found_rows.h"
#include "query/score.h"
#include "text/markup.h"

/* The pointer type of the column named after the table, whose value is the cursor. */
#define SAM_CURSOR_POINTER "sam_cursor"

/* The pointer type of a `sam_table **` given as that column's pattern. The cursor fills it in, and
 * stands on one empty row, which holds the table and a read transaction until it is reset. */
#define SAM_TABLE_POINTER "sam_table"

/* The subtype of any other column's value is this plus the table's folding. */
enum { SAM_COLUMN_SUBTYPE = 0x94 };

typedef struct {
    sqlite3_vtab_cursor base;
    sam_table *table;
    sam_query query;
    sam_listing listing;
    sam_row_reader reader;
    sam_scorer scorer;
    sam_markup markup;
    int64_t id;
    int64_t next_key, last_key; /* what is left to look at */
    uint64_t scan_rows;         /* to read before asking the index again */
    int64_t changes;            /* writes and rollbacks so far, when the rows were listed */
    bool may_probe, exhausted, at_end;
} sam_cursor;

int sam_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out);
int sam_cursor_close(sqlite3_vtab_cursor *base);
int sam_cursor_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int count,
                      sqlite3_value **values);
int sam_cursor_next(sqlite3_vtab_cursor *base);
int sam_cursor_eof(sqlite3_vtab_cursor *base);
int sam_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);
int sam_cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);

/* Frees a closed cursor, if there is one. */
void sam_cursor_free(sqlite3_vtab_cursor *base);

/* Puts the reader on the cursor's row. It is not `found` if it was deleted after it was listed. */
sam_status sam_cursor_read(sam_cursor *cursor, bool *found);

#endif
