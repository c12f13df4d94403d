#include "host/sql.h"

#include <stdarg.h>
#include <string.h>

sam_status sam_sql_exec(sam_connection *connection, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    sam_status status =
        sql ? sam_check(connection, sqlite3_exec(connection->db, sql, NULL, NULL, NULL))
            : SAM_NOMEM;
    sqlite3_free(sql);
    return status;
}

sam_status sam_fail_ignored(sam_connection *connection) {
    return SAM_FAIL(connection, SQLITE_AUTH, "the authorizer ignores a statement that sam needs");
}

static sam_status prepare(sam_connection *connection, sqlite3_stmt **out, const char *format,
                          va_list arguments) {
    char *sql = sqlite3_vmprintf(format, arguments);
    *out = NULL;
    if (!sql)
        return SAM_NOMEM;
    int code = sqlite3_prepare_v3(connection->db, sql, -1, SQLITE_PREPARE_PERSISTENT, out, NULL);
    sqlite3_free(sql);
    SAM_TRY(sam_check(connection, code));
    bool is_setting = sqlite3_strglob("PRAGMA * = *", format) == 0;
    if (is_setting || !sqlite3_stmt_readonly(*out) || sqlite3_column_count(*out) > 0)
        return SAM_OK;
    sqlite3_finalize(*out);
    *out = NULL;
    return sam_fail_ignored(connection);
}

sam_status sam_sql_prepare(sam_connection *connection, sqlite3_stmt **out, const char *format,
                           ...) {
    va_list arguments;
    va_start(arguments, format);
    sam_status status = prepare(connection, out, format, arguments);
    va_end(arguments);
    return status;
}

sam_status sam_sql_step(sam_connection *connection, sqlite3_stmt *statement, bool *has_row) {
    int code = sqlite3_step(statement);
    *has_row = code == SQLITE_ROW;
    if (*has_row)
        return SAM_OK;
    sam_status status = sam_check(connection, code == SQLITE_DONE ? SQLITE_OK : code);
    sqlite3_reset(statement); /* can only repeat the step's error */
    return status;
}

static sam_status each(sam_connection *connection, sam_row_visitor visit, void *context,
                       const char *format, va_list arguments) {
    sqlite3_stmt *statement;
    sam_status status = prepare(connection, &statement, format, arguments);
    for (bool has_row = true; !status && has_row;) {
        status = sam_sql_step(connection, statement, &has_row);
        if (has_row)
            status = visit(context, statement);
    }
    sqlite3_finalize(statement);
    return sam_unless_stopped(status);
}

sam_status sam_sql_each(sam_connection *connection, sam_row_visitor visit, void *context,
                        const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    sam_status status = each(connection, visit, context, format, arguments);
    va_end(arguments);
    return status;
}

static sam_status take_integer(void *out, sqlite3_stmt *row) {
    *(int64_t *)out = sqlite3_column_int64(row, 0);
    return SAM_STOP;
}

sam_status sam_sql_integer(sam_connection *connection, int64_t *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    *out = 0;
    sam_status status = each(connection, take_integer, out, format, arguments);
    va_end(arguments);
    return status;
}

sam_status sam_column_string(sqlite3_stmt *row, int column, const char **out) {
    bool is_null = sqlite3_column_type(row, column) == SQLITE_NULL;
    *out = is_null ? "" : (const char *)sqlite3_column_text(row, column);
    return *out ? SAM_OK : SAM_NOMEM;
}

sam_status sam_value_text(sqlite3_value *value, sam_text *out) {
    int type = sqlite3_value_type(value);
    *out = (sam_text){(const uint8_t *)"", 0};
    if (type == SQLITE_NULL || (type == SQLITE_BLOB && sqlite3_value_bytes(value) == 0))
        return SAM_OK;
    const uint8_t *bytes =
        type == SQLITE_BLOB ? sqlite3_value_blob(value) : sqlite3_value_text(value);
    if (!bytes)
        return SAM_NOMEM;
    *out = (sam_text){bytes, (size_t)sqlite3_value_bytes(value)};
    return SAM_OK;
}

bool sam_text_is(sam_text text, const char *word) {
    return text.size == strlen(word) &&
           sqlite3_strnicmp((const char *)text.bytes, word, (int)text.size) == 0;
}

bool sam_value_integer(sqlite3_value *value, int64_t *out) {
    int type = sqlite3_value_numeric_type(value);
    if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
        return false;
    *out = sqlite3_value_int64(value);
    return type == SQLITE_INTEGER || (double)*out == sqlite3_value_double(value);
}

void sam_result_text(sqlite3_context *context, sam_text text, sam_encoding encoding) {
    if (encoding == SAM_BYTES)
        sqlite3_result_blob64(context, text.bytes, text.size, SQLITE_TRANSIENT);
    else
        sqlite3_result_text64(context, (const char *)text.bytes, text.size, SQLITE_TRANSIENT,
                              SQLITE_UTF8);
}

sam_status sam_str_finish(sam_connection *connection, sqlite3_str *builder, char **out) {
    int code = sqlite3_str_errcode(builder);
    *out = sqlite3_str_finish(builder);
    if (code == SQLITE_OK && !*out)
        *out = sqlite3_mprintf("%s", "");
    if (code == SQLITE_OK)
        return *out ? SAM_OK : SAM_NOMEM;
    sqlite3_free(*out);
    *out = NULL;
    return sam_check(connection, code);
}
