#include "table/table.h"

#include <stdarg.h>

#define READ_STATE                                                                                 \
    "SELECT (SELECT value FROM \"%w\".\"%w_config\" WHERE key = 'version'),"                       \
    " (SELECT block FROM \"%w\".\"%w_data\" WHERE id = 0), seq, nonce"                             \
    " FROM (SELECT 1) LEFT JOIN \"%w\".\"%w_log\" ON seq = (SELECT max(seq) FROM "                 \
    "\"%w\".\"%w_log\")"

/* Each is given the schema and the name, four times over. */
static const char *const shadow_sql[SAM_SHADOW_STATEMENTS] = {
    [SAM_READ_STATE] = (READ_STATE),
    [SAM_READ_BLOCK] = "SELECT block FROM \"%w\".\"%w_data\" WHERE id = ?",
    [SAM_WRITE_BLOCK] = "INSERT INTO \"%w\".\"%w_data\"(id, block) VALUES(?, ?)",
    [SAM_WRITE_MANIFEST] = "REPLACE INTO \"%w\".\"%w_data\"(id, block) VALUES(0, ?), (1, ?)",
    [SAM_DELETE_BLOCKS] = "DELETE FROM \"%w\".\"%w_data\" WHERE id BETWEEN ? AND ?",
    [SAM_READ_LOG] = "SELECT seq, id, nonce FROM \"%w\".\"%w_log\" WHERE seq >= ? ORDER BY seq",
    [SAM_APPEND_LOG] = "INSERT INTO \"%w\".\"%w_log\"(id) VALUES(?)",
    [SAM_CLEAR_LOG] = "DELETE FROM \"%w\".\"%w_log\"",
};

sam_status sam_shadow_status(const sam_table *table, sam_status status) {
    int code = sam_error_code(table->connection, status) & 0xFF;
    return code == SQLITE_ERROR || code == SQLITE_CONSTRAINT || code == SQLITE_MISMATCH
               ? SAM_CORRUPT
               : status;
}

sam_status sam_table_statement(sam_table *table, sam_statement which, int count,
                               const int64_t *integers, sqlite3_stmt **out) {
    const char *schema = table->schema;
    const char *name = table->name;
    if (!table->statements[which])
        SAM_TRY(sam_shadow_status(
            table, sam_sql_prepare(table->connection, &table->statements[which], shadow_sql[which],
                                   schema, name, schema, name, schema, name, schema, name)));
    *out = table->statements[which];
    for (int i = 0; i < count; i++)
        SAM_TRY(sam_check(table->connection, sqlite3_bind_int64(*out, i + 1, integers[i])));
    return SAM_OK;
}

void sam_table_finalize(sam_table *table) {
    for (size_t i = 0; i < SAM_STATEMENT_COUNT; i++) {
        sqlite3_finalize(table->statements[i]);
        table->statements[i] = NULL;
    }
}

sam_status sam_table_step(sam_table *table, sqlite3_stmt *statement, bool *has_row) {
    table->stepping = true;
    sam_status status = sam_sql_step(table->connection, statement, has_row);
    table->stepping = false;
    return status;
}

sam_status sam_shadow_step(sam_table *table, sqlite3_stmt *statement, bool *has_row) {
    sam_status status = sam_table_step(table, statement, has_row);
    return status ? sam_shadow_status(table, status) : SAM_OK;
}

sam_status sam_table_finish(sam_table *table, sqlite3_stmt *statement) {
    for (bool has_row = true; has_row;)
        SAM_TRY(sam_table_step(table, statement, &has_row));
    return SAM_OK;
}

sam_status sam_table_run(sam_table *table, sam_statement which, int count,
                         const int64_t *integers) {
    sqlite3_stmt *statement;
    SAM_TRY(sam_table_statement(table, which, count, integers, &statement));
    return sam_shadow_status(table, sam_table_finish(table, statement));
}

sam_status sam_table_enter(sam_table *table) {
    if (!table->stepping)
        return SAM_OK;
    return SAM_FAIL(table->connection, SQLITE_ERROR,
                    "index \"%w\" is used by a view or trigger that it depends on", table->name);
}

sam_status sam_needs_rebuild(const sam_table *table, int code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *cause = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    if (!cause)
        return SAM_NOMEM;
    return SAM_FAIL(table->connection, code,
                    "index \"%w\" %z; run INSERT INTO \"%w\"(\"%w\") VALUES('rebuild')",
                    table->name, cause, table->name, table->name);
}

sam_status sam_table_stale(const sam_table *table) {
    return sam_needs_rebuild(
        table, SQLITE_CORRUPT_VTAB,
        "does not agree with its text, whose rows were changed or renumbered unseen");
}

bool sam_is_index_fault(const sam_table *table, sam_status status) {
    int code = sam_error_code(table->connection, status);
    return code == SQLITE_CORRUPT_VTAB || code == SQLITE_ERROR || code == SQLITE_TOOBIG ||
           code == SQLITE_MISMATCH;
}

sam_status sam_table_explain(const sam_table *table, sam_status status) {
    return status == SAM_CORRUPT ? sam_needs_rebuild(table, SQLITE_CORRUPT_VTAB, "is damaged")
                                 : status;
}

int sam_table_report(sam_table *table, sam_status status) {
    if (!status)
        return SQLITE_OK;
    return sam_take_error(table->connection, sam_table_explain(table, status), "sam",
                          &table->base.zErrMsg);
}
