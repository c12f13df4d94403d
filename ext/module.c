#include "module.h"

#include "follow/catalog.h"
#include "follow/names.h"
#include "follow/schema.h"
#include "host/shared_pages.h"
#include "index/snapshot.h"
#include "index/sync.h"
#include "index/upkeep.h"
#include "index/write.h"
#include "query/auxiliary.h"
#include "query/columns.h"
#include "query/placeholders.h"

/* xCreate's arguments. */
enum { SCHEMA = 1, NAME, FIRST_OPTION };

/* What the module keeps for one connection. Each table holds it through SQLite. */
typedef struct {
    sam_connection *connection;
    sam_catalog *catalogs;
} module_state;

static int disconnect(sqlite3_vtab *vtab) {
    sam_table *table = (sam_table *)vtab;
    sam_connection *connection = table->connection;
    sam_snapshot_free(table);
    sam_table_finalize(table);
    sam_lister_free(table->env, &table->lister);
    sam_cursor_free(table->idle_cursor);
    sam_catalog_close(table->catalog);
    sam_names_free(&table->content_names);
    sam_options_free(&table->options);
    sqlite3_free(table->id_column);
    sqlite3_free(table->schema);
    sqlite3_free(table->name);
    sqlite3_free(table->base.zErrMsg);
    sqlite3_free(table);
    sam_connection_release(connection);
    return SQLITE_OK;
}

/* Declares a hidden column for which `=` passes an argument, as in rank = 'bm25(5, 1)'. SQLite
 * would put that text in place of the column in every other term of the WHERE clause, unless the
 * column has a collation. NOCASE stands twice because, once SQLite has cut HIDDEN out of the type,
 * it reads the type's last six letters as the collation. */
#define TAKES_ARGUMENT "HIDDEN NOCASE COLLATE NOCASE"

static sam_status declare(sam_table *table) {
    sam_connection *connection = table->connection;
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *sql;
    sqlite3_str_appendall(builder, "CREATE TABLE x(");
    for (int i = 0; i < table->options.column_count; i++)
        sqlite3_str_appendf(builder, "\"%w\", ", table->options.columns[i]);
    sqlite3_str_appendf(builder, "\"%w\" " TAKES_ARGUMENT ", rank " TAKES_ARGUMENT ", hits HIDDEN)",
                        table->name);
    SAM_TRY(sam_str_finish(connection, builder, &sql));
    sam_status status = sam_check(connection, sqlite3_declare_vtab(connection->db, sql));
    sqlite3_free(sql);
    SAM_TRY(status);
    SAM_TRY(sam_check(connection,
                      sqlite3_vtab_config(connection->db, SQLITE_VTAB_CONSTRAINT_SUPPORT, 1)));
    return sam_check(connection, sqlite3_vtab_config(connection->db, SQLITE_VTAB_INNOCUOUS));
}

/* Connecting reads nothing, so that DROP and 'rebuild' work whatever is stored. */
static sam_status set_up(sam_table *table, module_state *state, int count,
                         const char *const *arguments) {
    table->schema = sqlite3_mprintf("%s", arguments[SCHEMA]);
    table->name = sqlite3_mprintf("%s", arguments[NAME]);
    if (!table->schema || !table->name)
        return SAM_NOMEM;
    SAM_TRY(sam_options_parse(table->connection, table->name, count - FIRST_OPTION,
                              arguments + FIRST_OPTION, &table->options));
    if (!table->options.content && !(table->id_column = sqlite3_mprintf("id")))
        return SAM_NOMEM;
    SAM_TRY(sam_catalog_open(table, &state->catalogs));
    SAM_TRY(sam_snapshot_new(table));
    sam_replace_placeholders(table->connection);
    SAM_TRY(declare(table));
    if (table->created)
        return SAM_OK;
    sqlite3 *db = table->connection->db;
    int64_t rowid = sqlite3_last_insert_rowid(db);
    sam_status status = sam_table_explain(table, sam_rebuild(table));
    sqlite3_set_last_insert_rowid(db, rowid);
    table->created = table->joined = true;
    table->began_explicitly = !sqlite3_get_autocommit(db); /* xCreate stands in for xBegin */
    return status;
}

static int open_table(module_state *state, int count, const char *const *arguments,
                      sqlite3_vtab **out, char **error, bool created) {
    sam_connection *connection = state->connection;
    sam_table *table = sam_allocate(&connection->env, 1, sizeof *table);
    if (!table)
        return SQLITE_NOMEM;
    *table = (sam_table){.connection = connection, .env = &connection->env, .created = created};
    connection->references++;
    int code = sam_take_error(connection, set_up(table, state, count, arguments), "sam", error);
    if (code == SQLITE_OK)
        *out = &table->base;
    else
        disconnect(&table->base);
    return code;
}

static int create(sqlite3 *db, void *state, int count, const char *const *arguments,
                  sqlite3_vtab **out, char **error) {
    (void)db;
    return open_table(state, count, arguments, out, error, false);
}

static int connect(sqlite3 *db, void *state, int count, const char *const *arguments,
                   sqlite3_vtab **out, char **error) {
    (void)db;
    return open_table(state, count, arguments, out, error, true);
}

/* Held pages are outside SQLite's count, and nothing tells sam when a heap limit is set. So each
 * statement looks. All go at once, since a few can keep much from being freed. */
static void keep_heap_limit(sam_connection *connection) {
    if (sam_shared_passes_heap_limit())
        sam_cache_shrink(&connection->cache, 0);
}

static int best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
    sam_table *table = (sam_table *)vtab;
    sam_replace_placeholders(table->connection);
    sam_snapshot_suspect(table);
    keep_heap_limit(table->connection);
    return sam_table_best_index(vtab, info);
}

static int close_cursor(sqlite3_vtab_cursor *cursor) {
    sam_connection *connection = ((sam_table *)cursor->pVtab)->connection;
    int code = sam_cursor_close(cursor);
    keep_heap_limit(connection);
    return code;
}

static int open_cursor(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out) {
    sam_snapshot_count_cursor((sam_table *)vtab);
    return sam_cursor_open(vtab, out);
}

static int commit(sqlite3_vtab *vtab) {
    int code = sam_table_commit(vtab);
    sam_reconnect_for_placeholders(((sam_table *)vtab)->connection);
    return code;
}

static int destroy(sqlite3_vtab *vtab) {
    sam_table *table = (sam_table *)vtab;
    int code = sam_table_report(table, sam_schema_drop(table));
    return code == SQLITE_OK ? disconnect(vtab) : code;
}

static int rename_table(sqlite3_vtab *vtab, const char *name) {
    sam_table *table = (sam_table *)vtab;
    sam_status status = sam_snapshot_refresh(table);
    bool sound = !status && !table->cause;
    if (!status && sam_sound_shadow(table, SAM_CONFIG))
        status =
            sam_schema_record_names(table); /* the triggers that may know them are about to go */
    if (!status || sam_is_index_fault(table->connection, status))
        status = sam_schema_rename(table, name, sound, table->snapshot->found.risks.first_wording);
    sam_snapshot_forget(table);
    return sam_table_report(table, status);
}

static int check_integrity(sqlite3_vtab *vtab, const char *schema, const char *name, int quick,
                           char **finding) {
    sam_table *table = (sam_table *)vtab;
    (void)schema;
    (void)name;
    sam_status status = quick ? sam_snapshot_refresh(table) : sam_integrity_check(table);
    if (!status && table->cause)
        status = SAM_CORRUPT;
    sam_cache_trim(&table->connection->cache);
    if (!sam_is_index_fault(table->connection, status))
        return sam_table_report(table, status);
    int code = sam_take_error(table->connection, sam_table_explain(table, status), "sam", finding);
    return code == SQLITE_NOMEM ? code : SQLITE_OK;
}

static int is_shadow_name(const char *suffix) {
    return sam_is_shadow_suffix(suffix);
}

/* Version 4 adds xIntegrity at the end, where older headers do not have it and older hosts do not
 * look. */
static const struct {
    sqlite3_module methods;
#if SQLITE_VERSION_NUMBER < 3044000
    int (*xIntegrity)(sqlite3_vtab *, const char *, const char *, int, char **);
#endif
} module = {
    .methods =
        {
            .iVersion = 4,
            .xCreate = create,
            .xConnect = connect,
            .xBestIndex = best_index,
            .xDisconnect = disconnect,
            .xDestroy = destroy,
            .xOpen = open_cursor,
            .xClose = close_cursor,
            .xFilter = sam_cursor_filter,
            .xNext = sam_cursor_next,
            .xEof = sam_cursor_eof,
            .xColumn = sam_cursor_column,
            .xRowid = sam_cursor_rowid,
            .xUpdate = sam_table_update,
            .xBegin = sam_table_begin,
            .xSync = sam_table_sync,
            .xCommit = commit,
            .xRollback = sam_table_rollback,
            .xSavepoint = sam_table_savepoint,
            .xRollbackTo = sam_table_rollback_to,
            .xFindFunction = sam_table_find_function,
            .xRename = rename_table,
            .xShadowName = is_shadow_name,
#if SQLITE_VERSION_NUMBER >= 3044000
            .xIntegrity = check_integrity,
#endif
        },
#if SQLITE_VERSION_NUMBER < 3044000
    .xIntegrity = check_integrity,
#endif
};

static void free_state(void *state) {
    sam_connection *connection = ((module_state *)state)->connection;
    sam_release(&connection->env, state);
    sam_connection_release(connection);
}

sam_status sam_register_table(sam_connection *connection) {
    SAM_TRY(sam_declare_placeholders(connection));
    module_state *state = sam_allocate(&connection->env, 1, sizeof *state);
    if (!state)
        return SAM_NOMEM;
    *state = (module_state){connection, NULL};
    connection->references++;
    return sam_check(connection, sqlite3_create_module_v2(connection->db, "sam", &module.methods,
                                                          state, free_state));
}
