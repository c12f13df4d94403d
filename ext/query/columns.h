/* The values of a cursor's columns, and the way back from a value to its row.
 *
 * In highlight(idx, …) or `body MATCH ?`, a function is given only a value, and must find the row.
 * The value cannot hold the cursor's address, since SQLite may keep it in an aggregate, a sorter or
 * a subquery after the cursor has moved on or closed. Instead:
 *
 * - The column named after the table is a NULL that carries a ticket: a number that is good only
 *   while an open cursor stands on that row.
 * - The other columns carry a subtype, which says what they are and how their table folds text. */
#ifndef SAM_EXT_QUERY_COLUMNS_H
#define SAM_EXT_QUERY_COLUMNS_H

#include "query/cursor.h"

int sam_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);

typedef enum {
    SAM_FOREIGN_VALUE, /* not from a sam table, or no longer known to be */
    SAM_MISSING_ROW,   /* a plain NULL, as on the empty side of an outer join */
    SAM_WHOLE_ROW,     /* the column named after the table */
    SAM_INDEXED_VALUE,
    SAM_UNINDEXED_VALUE,
    SAM_SCORE_VALUE /* rank or hits */
} sam_origin_kind;

typedef struct {
    sam_origin_kind kind;
    sam_cursor *cursor; /* if it still stands on the value's row */
    int column;         /* with a cursor; SAM_ANY_COLUMN for the whole row */
    unsigned folding;   /* of an indexed value */
} sam_origin;

/* Says where a function's argument came from. Each argument is asked about once. */
sam_status sam_value_origin(sam_connection *connection, sqlite3_value *value, sam_origin *out);

/* Fails for the column named after a table, which a function would otherwise take for NULL. */
sam_status sam_refuse_whole_row(sam_connection *connection, sqlite3_value *value);

#endif
