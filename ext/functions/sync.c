/* sam_sync: syncs one index or all of them, and repairs any that has lost its table. */
#include "index/sync.h"
#include "calls/reach.h"
#include "functions/subjects.h"
#include "query/cursor.h"
#include "table/sql_token.h"

#include <string.h>

enum { NAME, SCHEMA };

typedef struct {
    char *schema, *name;
} index_name;

typedef struct {
    sam_call *call;
    sam_connection *connection;
    const char *schema; /* being listed */
    SAM_VECTOR(index_name) indexes;
    int64_t changed;
    char *failure; /* of the first index that could not be synced */
    int failure_code;
} syncer;

/* An argument that was not given stands for any name. */
static bool is_asked_for(const sam_call *call, int argument, const char *name) {
    return argument >= call->count || sam_text_is(call->texts[argument], name);
}

static bool uses_sam(const char *sql) {
    sam_token token = sam_next_token(sql);
    while (token.kind != SAM_TOKEN_END && !sam_token_is(token, "USING"))
        token = sam_next_token(token.end);
    return sam_token_names(sam_next_token(token.end), "sam");
}

static sam_status add_index(void *context, sqlite3_stmt *row) {
    syncer *self = context;
    const char *name;
    const char *sql;
    SAM_TRY(sam_column_string(row, 0, &name));
    SAM_TRY(sam_column_string(row, 1, &sql));
    if (!uses_sam(sql) || !is_asked_for(self->call, NAME, name))
        return SAM_OK;
    SAM_TRY(SAM_RESERVE(self->call->env, &self->indexes, self->indexes.count + 1));
    index_name *index = &self->indexes.items[self->indexes.count++];
    *index = (index_name){sqlite3_mprintf("%s", self->schema), sqlite3_mprintf("%s", name)};
    return index->schema && index->name ? SAM_OK : SAM_NOMEM;
}

static sam_status list_indexes(syncer *self) {
    sqlite3 *db = self->connection->db;
    bool wants_one = self->call->count > NAME;
    for (int i = 0; (self->schema = sqlite3_db_name(db, sam_nth_searched_schema(i))); i++) {
        int read_only = sqlite3_db_readonly(db, self->schema); /* -1 if it is not open */
        if (read_only < 0 || (wants_one ? self->indexes.count > 0 : read_only) ||
            !is_asked_for(self->call, SCHEMA, self->schema))
            continue;
        SAM_TRY(sam_sql_each(
            self->connection, add_index, self,
            "SELECT name, sql FROM \"%w\".sqlite_schema WHERE type = 'table' AND rootpage = 0",
            self->schema));
    }
    if (!wants_one || self->indexes.count > 0)
        return SAM_OK;
    sam_text name = self->call->texts[NAME];
    return SAM_FAIL(self->connection, SQLITE_ERROR, "no such sam table \"%.*w\"", (int)name.size,
                    (const char *)name.bytes);
}

static sam_status ask_table(syncer *self, sqlite3_stmt *keeper, sam_sync_work *work) {
    sam_table *table = NULL;
    bool has_row;
    SAM_TRY(sam_check(self->connection,
                      sqlite3_bind_pointer(keeper, 1, (void *)&table, SAM_TABLE_POINTER, NULL)));
    SAM_TRY(sam_sql_step(self->connection, keeper, &has_row));
    return has_row && table ? sam_table_explain(table, sam_find_sync_work(table, work))
                            : sam_fail_ignored(self->connection);
}

/* dqlite does not replicate what a query commits, and its leader aborts at the next write. */
static sam_status check_replicated(sam_connection *connection, const char *schema) {
    sqlite3_vfs *vfs = NULL;
    (void)sqlite3_file_control(connection->db, schema, SQLITE_FCNTL_VFS_POINTER, (void *)&vfs);
    if (vfs && sqlite3_strglob("dqlite-*", vfs->zName) == 0 &&
        sqlite3_get_autocommit(connection->db))
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "dqlite does not replicate what a SELECT writes; run sam_sync() between "
                        "BEGIN and COMMIT");
    return SAM_OK;
}

/* Looking takes no write lock. It ends before the sync starts, which can then wait for one. */
static sam_status sync_index(syncer *self, const index_name *index, sam_sync_work *work) {
    sqlite3_stmt *keeper;
    SAM_TRY(sam_sql_prepare(self->connection, &keeper,
                            "SELECT 1 FROM \"%w\".\"%w\" AS t WHERE t.\"%w\" = ?", index->schema,
                            index->name, index->name));
    sam_status status = ask_table(self, keeper, work);
    sqlite3_finalize(keeper);
    if (status || *work == SAM_NO_WORK)
        return status;
    SAM_TRY(check_replicated(self->connection, index->schema));
    status = sam_sql_exec(self->connection, "INSERT INTO \"%w\".\"%w\"(\"%w\") VALUES('sync')",
                          index->schema, index->name, index->name);
    int code = sam_error_code(self->connection, status) & 0xFF;
    bool can_wait = *work == SAM_RECORD_CHECK && (code == SQLITE_BUSY || code == SQLITE_READONLY);
    return can_wait ? SAM_OK : status;
}

static const char *without_prefix(const char *message) {
    return message + (strncmp(message, "sam: ", strlen("sam: ")) == 0 ? strlen("sam: ") : 0);
}

/* A fault in one index must not keep the others from being repaired, so it is reported last. */
static sam_status sync_each(syncer *self, int64_t *changed) {
    for (size_t i = 0; i < self->indexes.count; i++) {
        sam_sync_work work = SAM_NO_WORK;
        sam_status status = sync_index(self, &self->indexes.items[i], &work);
        *changed += !status && work == SAM_CHANGE_INDEX;
        if (status != SAM_HOST || !sam_is_index_fault(self->connection, status)) {
            SAM_TRY(status);
        } else if (!self->failure) {
            self->failure_code = self->connection->error_code;
            self->failure = sqlite3_mprintf("%s", without_prefix(self->connection->error));
            if (!self->failure)
                return SAM_NOMEM;
        }
    }
    return SAM_OK;
}

static sam_status sync_all(syncer *self) {
    int64_t again = 0;
    SAM_TRY(list_indexes(self));
    SAM_TRY(sync_each(self, &self->changed));
    /* Replacing one index's triggers is a change of schema, which those before it must check. */
    if (self->changed > 0 && self->indexes.count > 1)
        SAM_TRY(sync_each(self, &again));
    if (self->failure)
        return SAM_FAIL(self->connection, self->failure_code, "%s", self->failure);
    sqlite3_result_int64(self->call->context, self->changed);
    return SAM_OK;
}

static sam_status sync_indexes(sam_call *call) {
    syncer self = {.call = call, .connection = call->functions->connection};
    sam_status status = sync_all(&self);
    for (size_t i = 0; i < self.indexes.count; i++) {
        sqlite3_free(self.indexes.items[i].schema);
        sqlite3_free(self.indexes.items[i].name);
    }
    sam_release(call->env, self.indexes.items);
    sqlite3_free(self.failure);
    return status;
}

const sam_subject sam_sync_functions = {
    .scalars = {{{"sam_sync", {{SAM_TEXT, "name"}, {SAM_TEXT, "schema"}}, 0, SAM_NEEDS_PARTS},
                 sync_indexes,
                 SQLITE_DIRECTONLY}},
};
