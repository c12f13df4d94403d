/* Reads a table's text by row id, from its content table or its own.
 *
 * A reader starts zeroed but for its table and direction, and must be closed. What it gives lasts
 * until it moves. */
#ifndef SAM_EXT_FOLLOW_ROW_READER_H
#define SAM_EXT_FOLLOW_ROW_READER_H

#include "table/table.h"

typedef struct {
    sam_table *table;
    bool descending;
    sqlite3_stmt *statement;
    uint64_t finalized; /* the table's count when the statement was taken */
    bool on_row;
    int64_t id;
} sam_row_reader;

/* Moves to the first row at or beyond `id`, or to the next. `on_row` says whether there is one. */
sam_status sam_row_reader_seek(sam_row_reader *reader, int64_t id);
sam_status sam_row_reader_next(sam_row_reader *reader);

/* Moves to exactly this row, if it exists. */
sam_status sam_row_reader_find(sam_row_reader *reader, int64_t id, bool *found);

/* Lets go of the row, so that the next move reads it afresh. */
void sam_row_reader_reset(sam_row_reader *reader);
void sam_row_reader_close(sam_row_reader *reader);

static inline sqlite3_value *sam_row_reader_value(const sam_row_reader *reader, int column) {
    return sqlite3_column_value(reader->statement, column + 1);
}

/* A column's text. `present` is false for NULL. */
sam_status sam_row_reader_text(const sam_row_reader *reader, int column, sam_text *text,
                               bool *present);

/* The flags of a value of this SQLite type. */
static inline uint8_t sam_flags_of_type(int type) {
    return type == SQLITE_BLOB || type == SQLITE_FLOAT ? SAM_VALUE_CONVERTED : 0;
}

/* Adds the row's indexed values to `texts`. With `stand_in`, a row of NULLs leaves a value that
 * says so. Unless `spelling` is NULL, what folding loses is hashed into it. */
sam_status sam_row_reader_collect(const sam_row_reader *reader, unsigned folding, bool stand_in,
                                  sam_texts *texts, uint64_t *spelling);

/* For a caller that filters in SQL. `more` is added to the WHERE clause of the statement that a
 * reader uses, whose ?1 is the id to start at. The caller finalizes it. Column -1 is the id. */
sam_status sam_prepare_rows(sam_table *table, bool descending, const char *more,
                            sqlite3_stmt **out);
void sam_append_text_column(sqlite3_str *sql, const sam_table *table, int column);

/* The least and greatest ids; the first is the greater if there are no rows. */
sam_status sam_read_edges(sam_table *table, int64_t *first, int64_t *last);

/* count(*) is far quicker than `stepping` through the rows, but an application can replace it. */
sam_status sam_count_text_rows_by(sam_table *table, bool stepping, int64_t *rows);

static inline sam_status sam_count_text_rows(sam_table *table, int64_t *rows) {
    return sam_count_text_rows_by(table, false, rows);
}

#endif
