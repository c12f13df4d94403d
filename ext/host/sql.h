/* Running SQL on the connection, and moving text in and out of it.
 *
 * Formats are sqlite3_mprintf's: write every identifier as "%w". */
#ifndef SAM_EXT_HOST_SQL_H
#define SAM_EXT_HOST_SQL_H

#include "host/connection.h"
#include "text/symbol.h"

sam_status sam_sql_exec(sam_connection *connection, const char *format, ...);

/* Fails because an authorizer's SQLITE_IGNORE has turned a statement into one that does nothing. */
sam_status sam_fail_ignored(sam_connection *connection);

/* The caller finalizes `*out`, which is NULL after a failure. A statement that an authorizer
 * ignores is a failure, so that it does not pass for one that found or needed nothing. */
sam_status sam_sql_prepare(sam_connection *connection, sqlite3_stmt **out, const char *format, ...);

/* Steps once. After the last row, or a failure, the statement is reset. */
sam_status sam_sql_step(sam_connection *connection, sqlite3_stmt *statement, bool *has_row);

/* Calls `visit` on each row of a query. */
typedef sam_status (*sam_row_visitor)(void *context, sqlite3_stmt *row);
sam_status sam_sql_each(sam_connection *connection, sam_row_visitor visit, void *context,
                        const char *format, ...);

/* The first column of the first row, or 0 if there is none. */
sam_status sam_sql_integer(sam_connection *connection, int64_t *out, const char *format, ...);

/* A column as a C string, "" for NULL. It lasts until the statement moves. */
sam_status sam_column_string(sqlite3_stmt *row, int column, const char **out);

/* The bytes of a BLOB, or any other value as UTF-8; empty for NULL. They last as the value does. */
sam_status sam_value_text(sqlite3_value *value, sam_text *out);

/* Whether `text` is this word, in any case of ASCII letters. */
bool sam_text_is(sam_text text, const char *word);

/* Reads an integer, or a number or text that is one. False for anything else. */
bool sam_value_integer(sqlite3_value *value, int64_t *out);

/* Returns a copy of `text`, as a BLOB if its symbols are bytes. */
void sam_result_text(sqlite3_context *context, sam_text text, sam_encoding encoding);

/* Ends a sqlite3_str. The caller frees `*out`, which is NULL only after a failure. */
sam_status sam_str_finish(sam_connection *connection, sqlite3_str *builder, char **out);

#endif
