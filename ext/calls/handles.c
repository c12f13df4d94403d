#include "calls/handles.h"

#include "base/sort.h"
#include "calls/table_scope.h"
#include "host/reload.h"
#include "index/snapshot.h"
#include "query/cursor.h"
#include "query/placeholders.h"

/* Groups' text is kept beyond the cache's limit by this much before the oldest expire. */
enum { SPARE_GROUP_BYTES = 256 << 20 };

static sam_connection *connection_of(const sam_handles *handles) {
    return handles->text_cache->connection;
}

static uint64_t group_bytes(const sam_handle *handle) {
    return handle->group
               ? sizeof *handle + sizeof *handle->group + sam_texts_bytes(&handle->group->texts)
               : 0;
}

static void set_recent(sam_handles *handles, const sam_handle *handle, sam_cached_text *group) {
    sam_cached_text *before = handles->recent;
    handles->recent_handle = handle;
    if (before == group)
        return;
    if (group)
        group->entry.pins++;
    handles->recent = group;
    sam_cached_text_unpin(before);
}

static void close_table(sam_handle *handle) {
    sqlite3_stmt *keeper = handle->keeper;
    sam_cached_text_unpin(handle->whole);
    if (handle->table)
        sam_pending_unpin(&handle->table->snapshot->pending);
    handle->whole = NULL;
    handle->table = NULL;
    handle->keeper = NULL;
    sqlite3_finalize(keeper);
}

/* Lets go of whatever a handle no longer needs. */
static void settle(sam_handle *handle) {
    sam_handles *handles = handle->handles;
    if (handle->users > 0 || (handle->run && !sam_run_is_idle(handle->run)))
        return;
    bool expired = !handle->run;
    close_table(handle);
    if (expired) {
        if (handles->recent_handle == handle)
            set_recent(handles, NULL, NULL);
        sam_cached_text_drop_hold(handle->group);
        sam_cached_text_drop_hold(handle->group_as_text);
        sqlite3_free(handle->schema);
        sqlite3_free(handle->name);
        sqlite3_free(handle);
    }
    sam_cache_trim(&connection_of(handles)->cache);
}

void sam_handle_release(sam_handle *handle) {
    if (!handle)
        return;
    handle->users--;
    settle(handle);
}

/* Expires a run's handles, and the oldest groups, or `only_idle` ones, until all fit in `bytes`. */
static void expire(sam_handles *handles, const sam_run *run, uint64_t bytes, bool only_idle) {
    size_t kept = 0;
    for (sam_handle **link = &handles->tables; *link;) {
        if ((*link)->run == run)
            *link = (*link)->next_table;
        else
            link = &(*link)->next_table;
    }
    for (size_t i = 0; i < handles->live.count; i++) {
        sam_handle *handle = handles->live.items[i].handle;
        if (handle->run == run || (handle->group && handles->group_bytes > bytes &&
                                   (!only_idle || sam_run_is_idle(handle->run)))) {
            handles->group_bytes -= group_bytes(handle);
            handle->run = NULL;
            settle(handle);
        } else {
            handles->live.items[kept++] = handles->live.items[i];
        }
    }
    handles->live.count = kept;
}

/* The statement may have ended, and sam may not be called again for a long time. */
static void fall_idle(sam_handles *handles, const sam_run *run) {
    uint64_t heap = (uint64_t)sqlite3_soft_heap_limit64(-1);
    if (handles->recent_handle && handles->recent_handle->run == run)
        set_recent(handles, NULL, NULL);
    if (heap > 0 && handles->group_bytes > heap / 4)
        expire(handles, NULL, heap / 8, true);
    for (sam_handle *table = handles->tables; table;) {
        bool closing = table->run == run && table->keeper && table->users == 0;
        if (closing)
            close_table(table); /* which ends a statement, and so may change the list */
        table = closing ? handles->tables : table->next_table;
    }
    sam_cache_trim(&connection_of(handles)->cache);
}

static void listen_to_run(void *handles, const sam_run *run, bool over) {
    if (over)
        expire(handles, run, UINT64_MAX, false);
    else
        fall_idle(handles, run);
}

void sam_handles_init(sam_handles *handles, sam_text_cache *text_cache) {
    *handles = (sam_handles){.text_cache = text_cache};
    text_cache->connection->runs.listen = listen_to_run;
    text_cache->connection->runs.listener = handles;
}

void sam_handles_free(sam_handles *handles) {
    connection_of(handles)->runs.listen = NULL;
    while (handles->live.count > 0)
        expire(handles, handles->live.items[0].handle->run, UINT64_MAX, false);
    sqlite3_free(handles->live.items);
}

/* The list owns the new handle. */
static sam_status new_handle(sam_handles *handles, const sam_run *run, sam_handle **out) {
    sam_connection *connection = connection_of(handles);
    SAM_TRY(SAM_RESERVE(&connection->env, &handles->live, handles->live.count + 1));
    sam_handle *handle = sqlite3_malloc(sizeof *handle);
    if (!handle)
        return SAM_NOMEM;
    *handle =
        (sam_handle){.handles = handles, .serial = (int64_t)sam_new_serial(connection), .run = run};
    handles->live.items[handles->live.count++] = (sam_handle_slot){handle->serial, handle};
    *out = handle;
    return SAM_OK;
}

static sam_status return_serial(sam_handles *handles, sam_run *run, int64_t serial,
                                sqlite3_context *context) {
    return sam_return_value_of_run(connection_of(handles), context, run, SAM_SOURCE_VALUE,
                                   (sam_text){(const uint8_t *)&serial, sizeof serial});
}

static sam_status return_group_of_run(sam_handles *handles, sam_run *run, sam_cached_text *group,
                                      sqlite3_context *context) {
    uint64_t limit = connection_of(handles)->cache.limit + SPARE_GROUP_BYTES;
    sam_handle *handle;
    if (!group)
        return return_serial(handles, run, 0, context);
    if (handles->group_bytes > limit)
        expire(handles, NULL, limit / 2, false);
    SAM_TRY(new_handle(handles, run, &handle));
    handle->group = group;
    group->holds++;
    handles->group_bytes += group_bytes(handle);
    return return_serial(handles, run, handle->serial, context);
}

sam_status sam_return_group(sam_handles *handles, sam_cached_text *group,
                            sqlite3_context *context) {
    sam_run *run;
    SAM_TRY(sam_run_enter(&connection_of(handles)->runs, NULL, &run));
    sam_status status = return_group_of_run(handles, run, group, context);
    sam_run_drop_anchor(run);
    return status;
}

/* Asking by SQL finds the name as SQLite would, and connects the table if need be. */
static sam_status find_table(sam_handle *handle) {
    const char *name = handle->name;
    sam_connection *connection = connection_of(handle->handles);
    sam_table *table = NULL;
    bool has_row = false;
    const char *schema;
    SAM_TRY(sam_table_scope(connection, handle->schema, name, &schema));
    sam_status status = sam_sql_prepare(
        connection, &handle->keeper, "SELECT 1 FROM %s%w%s\"%w\" AS t WHERE t.\"%w\" = ?",
        schema ? "\"" : "", schema ? schema : "", schema ? "\"." : "", name, name);
    if (status == SAM_HOST && connection->error_code == SQLITE_ERROR &&
        strncmp(connection->error, "no such column", 14) == 0)
        status = SAM_OK;
    else if (!status)
        status = sam_check(
            connection, sqlite3_bind_pointer(handle->keeper, 1, &table, SAM_TABLE_POINTER, NULL));
    if (!status && handle->keeper && !handle->handles->finding_table) {
        handle->handles->finding_table = true;
        status = sam_sql_step(connection, handle->keeper, &has_row);
        handle->handles->finding_table = false;
    }
    if (status && sam_error_code(connection, status) == SQLITE_ERROR && handle->keeper)
        status = SAM_OK; /* another kind of table took the pointer for its own sort of query */
    SAM_TRY(status);
    if (!has_row || !table || sqlite3_stricmp(table->name, name) != 0)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "\"%w\" is not a sam table; index it with CREATE VIRTUAL TABLE, or pass "
                        "(SELECT sam_group(column) FROM \"%w\")",
                        name, name);
    handle->table = table;
    table->snapshot->pending.entry.pins++; /* or a long log would be read again for every call */
    if (!sam_schema_is_trusted(connection) && !sam_is_writing(connection))
        sam_reconnect_for_placeholders(connection);
    return SAM_OK;
}

/* Adds a user, and opens a table that is closed. */
static sam_status use(sam_handle *handle) {
    handle->users++;
    sam_status status = handle->name && !handle->table ? find_table(handle) : SAM_OK;
    if (status) {
        close_table(handle);
        sam_handle_release(handle);
    }
    return status;
}

static bool is_same_name(const char *left, const char *right) {
    return left && right ? strcmp(left, right) == 0 : left == right;
}

static sam_status table_of_run(sam_handles *handles, const sam_run *run, const char *schema,
                               const char *name, sam_handle **out) {
    for (*out = handles->tables; *out; *out = (*out)->next_table)
        if ((*out)->run == run && is_same_name((*out)->name, name) &&
            is_same_name((*out)->schema, schema))
            return SAM_OK;
    SAM_TRY(new_handle(handles, run, out));
    sam_handle *handle = *out;
    handle->name = sqlite3_mprintf("%s", name);
    handle->schema = schema ? sqlite3_mprintf("%s", schema) : NULL;
    if (!handle->name || (schema && !handle->schema))
        return SAM_NOMEM;
    handle->next_table = handles->tables;
    handles->tables = handle;
    return SAM_OK;
}

static sam_status return_table_of_run(sam_handles *handles, sam_run *run, const char *schema,
                                      const char *name, sqlite3_context *context) {
    sam_handle *handle;
    SAM_TRY(table_of_run(handles, run, schema, name, &handle));
    SAM_TRY(use(handle));
    sam_handle_release(handle);
    /* SQLite may overwrite the result on each row. This anchor keeps the table open in between. */
    if (!sqlite3_get_auxdata(context, 0)) {
        sam_run_anchor(run);
        sqlite3_set_auxdata(context, 0, run, sam_run_drop_anchor);
    }
    return return_serial(handles, run, handle->serial, context);
}

sam_status sam_return_table(sam_handles *handles, const char *schema, const char *name,
                            sqlite3_context *context) {
    sam_run *run;
    SAM_TRY(sam_run_enter(&connection_of(handles)->runs, context, &run));
    sam_status status = return_table_of_run(handles, run, schema, name, context);
    sam_run_drop_anchor(run);
    return status;
}

sam_status sam_handle_open(sam_handles *handles, sqlite3_value *value, sam_handle **out) {
    sam_text payload;
    int64_t serial = -1;
    *out = NULL;
    SAM_TRY(sam_statement_value_payload(connection_of(handles), value, &payload));
    if (payload.size == sizeof serial)
        memcpy(&serial, payload.bytes, sizeof serial);
    if (serial == 0)
        return SAM_OK;
    size_t slot = SAM_LOWER_BOUND(&handles->live, serial);
    if (slot == handles->live.count || handles->live.items[slot].serial != serial)
        return sam_value_expired(connection_of(handles), SAM_SOURCE_VALUE);
    sam_handle *handle = handles->live.items[slot].handle;
    SAM_TRY(use(handle));
    *out = handle;
    return SAM_OK;
}

static sam_status make_text_twin(sam_handle *handle) {
    sam_text_cache *text_cache = handle->handles->text_cache;
    sam_texts texts = {0};
    sam_status status =
        sam_texts_recast(&text_cache->connection->env, &handle->group->texts, SAM_UTF8, &texts);
    if (status) {
        sam_texts_free(&text_cache->connection->env, &texts);
        return status;
    }
    SAM_TRY(sam_text_cache_keep(text_cache, "group", &texts, &handle->group_as_text));
    handle->group_as_text->holds++;
    sam_cached_text_unpin(handle->group_as_text);
    return SAM_OK;
}

sam_status sam_handle_group(sam_handle *handle, bool as_text, sam_cached_text **out) {
    bool twin = as_text && handle->group->texts.encoding == SAM_BYTES;
    if (twin && !handle->group_as_text)
        SAM_TRY(make_text_twin(handle));
    *out = twin ? handle->group_as_text : handle->group;
    sam_cached_text_pin(*out);
    set_recent(handle->handles, handle, *out);
    return SAM_OK;
}
