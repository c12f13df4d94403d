#include "table/table.h"

#include "table/sql_token.h"

#include <stdarg.h>

#define CONFIG "\"%w\".\"%w_config\""
#define DATA "\"%w\".\"%w_data\""
#define LOG "\"%w\".\"%w_log\""

/* Each is given the schema and the name, twice. None calls a function, since an
 * application can replace or forbid any.
 *
 * Where a write of one row runs out of memory or disk, SQLite rolls back the whole transaction. So
 * those that add blocks are phrased as writes of several rows that could break a constraint, which
 * it undoes alone. */
static const char *const shadow_sql[SAM_SHADOW_STATEMENTS] = {
    [SAM_READ_STAMP] = ("SELECT value, (SELECT block FROM " DATA " WHERE id = 0) FROM " CONFIG
                        " WHERE key = 'version'"),
    [SAM_READ_TAIL] = ("SELECT seq, nonce FROM " LOG " ORDER BY seq DESC LIMIT 1"),
    [SAM_READ_NONCE] = ("SELECT nonce FROM " LOG " WHERE seq = ?"),
    [SAM_READ_CONFIG] = ("SELECT rowid, key, value, value = " SAM_SAMPLE_REAL " FROM " CONFIG),
    [SAM_READ_BLOCK] = ("SELECT block FROM " DATA " WHERE id = ?"),
    [SAM_READ_LOG] = ("SELECT id FROM " LOG " WHERE seq > ? ORDER BY seq"),
    [SAM_APPEND_LOG] = ("INSERT INTO " LOG "(id, nonce) VALUES(?, ?)"),
    [SAM_WRITE_BLOCK] = ("INSERT INTO " DATA "(id, block) SELECT ?, ? WHERE 1"),
    [SAM_WRITE_MANIFEST] = ("INSERT INTO " DATA "(id, block) VALUES(0, ?), (1, ?) ON CONFLICT"
                            " DO UPDATE SET id = excluded.id, block = excluded.block"),
    [SAM_DELETE_BLOCKS] = ("DELETE FROM " DATA " WHERE id BETWEEN ? AND ?"),
    [SAM_CLEAR_LOG] = ("DELETE FROM " LOG),
    [SAM_SET_CHANGES] = ("WITH RECURSIVE times(n) AS (VALUES(1) UNION ALL SELECT 1 FROM times"
                         " LIMIT ?) REPLACE INTO " DATA "(id, block) SELECT 0, ? FROM times"),
};

sam_status sam_shadow_status(const sam_table *table, sam_status status) {
    int code = sam_error_code(table->connection, status) & 0xFF;
    return code == SQLITE_CONSTRAINT || code == SQLITE_MISMATCH ||
                   (code == SQLITE_ERROR &&
                    (sqlite3_strglob("no such *", table->connection->error) == 0 ||
                     sqlite3_strglob("* has no column *", table->connection->error) == 0))
               ? SAM_CORRUPT
               : status;
}

sam_status sam_table_statement(sam_table *table, sam_statement which, int count,
                               const int64_t *integers, sqlite3_stmt **out) {
    const char *schema = table->schema;
    const char *name = table->name;
    if (!table->statements[which])
        SAM_TRY(sam_shadow_status(table,
                                  sam_sql_prepare(table->connection, &table->statements[which],
                                                  shadow_sql[which], schema, name, schema, name)));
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
    table->finalized++;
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

static bool inserts_into(const char *sql, const char *name) {
    sam_token verb = sam_next_token(sql);
    sam_token into = sam_next_token(verb.end);
    sam_token target = sam_next_token(into.end);
    sam_token dot = sam_next_token(target.end);
    return sam_token_is(verb, "INSERT") && sam_token_is(into, "INTO") &&
           sam_token_names(sam_token_is(dot, ".") ? sam_next_token(dot.end) : target, name);
}

bool sam_table_is_mid_write(const sam_table *table) {
    sqlite3 *db = table->connection->db;
    if (!sam_table_is_being_written(table))
        return false;
    for (sqlite3_stmt *next = NULL; (next = sqlite3_next_stmt(db, next));) {
        const char *sql = sqlite3_sql(next);
        if (sqlite3_stmt_busy(next) && !sqlite3_stmt_readonly(next) &&
            !(sql && inserts_into(sql, table->name)))
            return true;
    }
    return false;
}

sam_status sam_table_lost(sam_table *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *predicate = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    char *cause = predicate ? sqlite3_mprintf("index \"%w\" %z", table->name, predicate) : NULL;
    if (!cause)
        return SAM_NOMEM;
    sqlite3_free(table->cause);
    table->cause = cause;
    return SAM_CORRUPT;
}

sam_status sam_table_stale(sam_table *table) {
    return sam_table_lost(
        table, "does not agree with its text, whose rows were changed or renumbered unseen");
}

bool sam_is_index_fault(const sam_connection *connection, sam_status status) {
    int code = sam_error_code(connection, status);
    return code == SQLITE_CORRUPT_VTAB || code == SQLITE_ERROR || code == SQLITE_TOOBIG ||
           code == SQLITE_MISMATCH;
}

sam_status sam_table_explain(const sam_table *table, sam_status status) {
    if (status != SAM_CORRUPT)
        return status;
    if (table->cause)
        return SAM_FAIL(
            table->connection, SQLITE_CORRUPT_VTAB,
            "%s; run SELECT sam_sync(), or INSERT INTO \"%w\"(\"%w\") VALUES('rebuild')",
            table->cause, table->name, table->name);
    return SAM_FAIL(table->connection, SQLITE_CORRUPT_VTAB,
                    "index \"%w\" is damaged; run INSERT INTO \"%w\"(\"%w\") VALUES('rebuild')",
                    table->name, table->name, table->name);
}

int sam_table_report(sam_table *table, sam_status status) {
    if (!status)
        return SQLITE_OK;
    return sam_take_error(table->connection, sam_table_explain(table, status), "sam",
                          &table->base.zErrMsg);
}
