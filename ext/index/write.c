#include "index/write.h"

#include "index/snapshot.h"
#include "index/sync.h"
#include "text/fold.h"

/* xUpdate's arguments. */
enum { OLD_ID, NEW_ID, FIRST_COLUMN };

sam_status sam_integrity_check(sam_table *table) {
    SAM_TRY(sam_table_enter(table));
    sam_snapshot_forget(table);
    SAM_TRY(sam_snapshot_refresh(table));
    return sam_snapshot_verify(table);
}

/* The watch trigger's command. Running it has already brought the table into the transaction. */
static sam_status await_commit(sam_table *table) {
    (void)table;
    return SAM_OK;
}

static sam_status run_command(sam_table *table, sqlite3_value *value) {
    static const struct {
        const char *name;
        sam_status (*run)(sam_table *);
    } commands[] = {{"autosync", await_commit},
                    {"sync", sam_sync},
                    {"optimize", sam_optimize},
                    {"rebuild", sam_rebuild},
                    {"integrity-check", sam_integrity_check}};
    const char *name = (const char *)sqlite3_value_text(value);
    if (!name)
        return SAM_NOMEM;
    for (size_t i = 0; i < SAM_COUNT_OF(commands); i++)
        if (sqlite3_stricmp(name, commands[i].name) == 0)
            return commands[i].run(table);
    return SAM_FAIL(
        table->connection, SQLITE_ERROR,
        "unknown command %.60Q; the commands are sync, optimize, rebuild and integrity-check",
        name);
}

static sam_status prepare_row_statement(sam_table *table, sam_statement which) {
    bool inserts = which == SAM_INSERT_ROW || which == SAM_REPLACE_ROW;
    const char *conflict =
        which == SAM_REPLACE_ROW || which == SAM_UPDATE_OR_REPLACE_ROW ? " OR REPLACE" : "";
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *sql;
    /* Parameter n + 1 is xUpdate's argument n. */
    if (which == SAM_DELETE_ROW)
        sqlite3_str_appendf(builder, "DELETE FROM \"%w\".\"%w_content\"", table->schema,
                            table->name);
    else
        sqlite3_str_appendf(builder,
                            inserts ? "INSERT%s INTO \"%w\".\"%w_content\" VALUES(?2"
                                    : "UPDATE%s \"%w\".\"%w_content\" SET id = ?2",
                            conflict, table->schema, table->name);
    for (int i = 0; i < table->options.column_count && which != SAM_DELETE_ROW; i++) {
        if (inserts)
            sqlite3_str_appendf(builder, ", ?%d", FIRST_COLUMN + i + 1);
        else
            sqlite3_str_appendf(builder, ", c%d = ?%d", i, FIRST_COLUMN + i + 1);
    }
    sqlite3_str_appendall(builder, inserts ? ")" : " WHERE id = ?1");
    SAM_TRY(sam_str_finish(table->connection, builder, &sql));
    return sam_sql_prepare(table->connection, &table->statements[which], "%z", sql);
}

static sam_status write_text(sam_table *table, sam_statement which, sqlite3_value **values) {
    if (!table->statements[which])
        SAM_TRY(prepare_row_statement(table, which));
    sqlite3_stmt *statement = table->statements[which];
    sam_status status = SAM_OK;
    for (int i = 0; i < sqlite3_bind_parameter_count(statement) && !status; i++)
        status = sam_check(table->connection, sqlite3_bind_value(statement, i + 1, values[i]));
    if (!status)
        status = sam_table_finish(table, statement);
    sqlite3_clear_bindings(statement);
    int code = sam_error_code(table->connection, status);
    if ((code & 0xFF) == SQLITE_CONSTRAINT)
        return SAM_FAIL(table->connection, code, "UNIQUE constraint failed: %s.rowid", table->name);
    return status;
}

static sam_status check_row(sam_table *table, sqlite3_value **values, int64_t *id) {
    bool chooses_id = sqlite3_value_type(values[OLD_ID]) == SQLITE_NULL &&
                      sqlite3_value_type(values[NEW_ID]) == SQLITE_NULL;
    if (!chooses_id && !sam_value_integer(values[NEW_ID], id))
        return SAM_FAIL(table->connection, SQLITE_MISMATCH,
                        "datatype mismatch: a rowid must be an integer");
    for (int i = 0; i < table->options.column_count; i++) {
        sqlite3_value *value = values[FIRST_COLUMN + i];
        int type = sqlite3_value_type(value);
        sam_text text;
        if ((type != SQLITE_TEXT && type != SQLITE_BLOB) ||
            sqlite3_value_bytes(value) <= SAM_MAX_LENGTH / SAM_MAX_EXPANSION)
            continue;
        SAM_TRY(sam_value_text(value, &text));
        SAM_TRY(sam_check_folded_length(table->env, text,
                                        table->options.unindexed[i] ? 0 : table->options.folding));
    }
    return SAM_OK;
}

/* A damaged index must not keep the text from being edited, but a newer format may log otherwise.
 */
static sam_status check_format(sam_table *table) {
    sam_status status = table->format_checked ? SAM_OK : sam_snapshot_refresh(table);
    if (status == SAM_CORRUPT)
        status = SAM_OK;
    table->format_checked = !status;
    return status;
}

/* A row is logged before it changes where its id is known, so no failure between the two leaves a
 * change unlogged. A failure to log a new row takes the row out again. */
static sam_status insert_row(sam_table *table, sam_statement which, sqlite3_value **values,
                             int64_t *id) {
    if (sqlite3_value_type(values[NEW_ID]) != SQLITE_NULL) {
        SAM_TRY(sam_log_append(table, *id));
        return write_text(table, which, values);
    }
    sqlite3_stmt *log;
    SAM_TRY(sam_table_statement(table, SAM_APPEND_LOG, 0, NULL, &log));
    SAM_TRY(write_text(table, which, values));
    *id = sqlite3_last_insert_rowid(table->connection->db);
    sam_status status = sam_log_append(table, *id);
    if (status == SAM_CORRUPT)
        SAM_TRY(sam_sql_exec(table->connection, "DELETE FROM \"%w\".\"%w_content\" WHERE id = %lld",
                             table->schema, table->name, (sqlite3_int64)*id));
    return status;
}

static sam_status write_row(sam_table *table, int count, sqlite3_value **values, int64_t *id) {
    const char *content = table->options.content;
    if (content && table->content_names.count > 0)
        content = sam_content_table(table);
    if (content)
        return SAM_FAIL(
            table->connection, SQLITE_ERROR,
            "index \"%w\" follows table \"%w\" and cannot be written; write to \"%w\" instead",
            table->name, content, content);
    SAM_TRY(check_format(table));
    bool replaces = sqlite3_vtab_on_conflict(table->connection->db) == SQLITE_REPLACE;
    int64_t old_id = sqlite3_value_int64(values[OLD_ID]);
    int64_t new_id = old_id;
    if (count > 1)
        SAM_TRY(check_row(table, values, &new_id));
    if (sqlite3_value_type(values[OLD_ID]) == SQLITE_NULL) {
        SAM_TRY(insert_row(table, replaces ? SAM_REPLACE_ROW : SAM_INSERT_ROW, values, &new_id));
        *id = new_id;
        return SAM_OK;
    }
    SAM_TRY(sam_log_append(table, old_id));
    if (new_id != old_id)
        SAM_TRY(sam_log_append(table, new_id));
    return write_text(table,
                      count == 1 ? SAM_DELETE_ROW
                      : replaces ? SAM_UPDATE_OR_REPLACE_ROW
                                 : SAM_UPDATE_ROW,
                      values);
}

static sam_status dispatch(sam_table *table, int count, sqlite3_value **values, int64_t *id) {
    SAM_TRY(sam_table_enter(table));
    if (count == 1)
        return write_row(table, count, values, id);
    sqlite3_value **hidden = values + FIRST_COLUMN + table->options.column_count;
    bool inserts = sqlite3_value_type(values[OLD_ID]) == SQLITE_NULL;
    bool commands = inserts && sqlite3_value_type(hidden[SAM_COLUMN_TABLE]) != SQLITE_NULL;
    for (int i = NEW_ID; commands && i < count; i++)
        if (values + i != &hidden[SAM_COLUMN_TABLE] && sqlite3_value_type(values[i]) != SQLITE_NULL)
            return SAM_FAIL(
                table->connection, SQLITE_ERROR,
                "a command takes no other values; write INSERT INTO \"%w\"(\"%w\") VALUES('sync')",
                table->name, table->name);
    /* UPDATE … FROM passes rank and hits back as it read them, so only an insert can be judged. */
    for (int i = 0; !commands && i < (inserts ? SAM_HIDDEN_COLUMNS : SAM_COLUMN_RANK); i++)
        if (sqlite3_value_type(hidden[i]) != SQLITE_NULL)
            return SAM_FAIL(table->connection, SQLITE_ERROR,
                            "the hidden columns of \"%w\" cannot be written", table->name);
    return commands ? run_command(table, hidden[SAM_COLUMN_TABLE])
                    : write_row(table, count, values, id);
}

int sam_table_update(sqlite3_vtab *vtab, int count, sqlite3_value **values, sqlite3_int64 *rowid) {
    sam_table *table = (sam_table *)vtab;
    sqlite3 *db = table->connection->db;
    int64_t before = sqlite3_last_insert_rowid(db);
    int64_t id = before;
    sam_status status = dispatch(table, count, values, &id);
    sqlite3_set_last_insert_rowid(db, before);
    *rowid = id;
    sam_cache_trim(&table->connection->cache);
    return sam_table_report(table, status);
}

int sam_table_begin(sqlite3_vtab *vtab) {
    sam_table *table = (sam_table *)vtab;
    table->began_explicitly = !sqlite3_get_autocommit(table->connection->db);
    table->format_checked = false;
    table->joined = true;
    return SQLITE_OK;
}

int sam_table_commit(sqlite3_vtab *vtab) {
    ((sam_table *)vtab)->joined = false;
    return SQLITE_OK;
}

int sam_table_rollback(sqlite3_vtab *vtab) {
    ((sam_table *)vtab)->joined = false;
    return sam_table_rollback_to(vtab, 0);
}

/* Without it SQLite would not say when one is rolled back. */
int sam_table_savepoint(sqlite3_vtab *vtab, int savepoint) {
    (void)vtab;
    (void)savepoint;
    return SQLITE_OK;
}

int sam_table_rollback_to(sqlite3_vtab *vtab, int savepoint) {
    (void)savepoint;
    ((sam_table *)vtab)->rollbacks++;
    return SQLITE_OK;
}
