#include "calls/handles.h"

#include "base/hash.h"
#include "base/sort.h"
#include "index/snapshot.h"
#include "query/cursor.h"

/* Auxiliary data under a negative number is shared by all of a statement's calls and freed when it
 * ends, which SQLite's own JSON functions rely on. */
enum { SCOPE_KEY = -0x73616D };

/* Groups' text is kept beyond the cache's limit by this much before the oldest expire. */
enum { SPARE_GROUP_BYTES = 256 << 20 };

enum { MAGIC, SERIAL, SECRET, CHECK = SECRET + 2, HANDLE_WORDS };
#define HANDLE_MAGIC 0x00646E6168736D73U

struct sam_scope {
    sam_handles *handles;
    unsigned references;
    bool ended;
    sam_handle *tables;
};

static sam_connection *connection_of(const sam_handles *handles) {
    return handles->text_cache->connection;
}

void sam_handles_free(sam_handles *handles) {
    sqlite3_free(handles->live.items);
}

static uint64_t group_bytes(const sam_handle *handle) {
    return handle->group
               ? sizeof *handle + sizeof *handle->group + sam_texts_bytes(&handle->group->texts)
               : 0;
}

static void set_recent(sam_handles *handles, sam_cached_text *group) {
    sam_cached_text *before = handles->recent;
    if (before == group)
        return;
    if (group)
        group->entry.pins++;
    handles->recent = group;
    sam_cached_text_unpin(before);
}

void sam_handle_release(sam_handle *handle) {
    if (!handle || --handle->references > 0)
        return;
    sam_handles *handles = handle->handles;
    if (handles->recent == handle->group || handles->recent == handle->group_as_text)
        set_recent(handles, NULL);
    sam_cached_text_let_go(handle->group);
    sam_cached_text_let_go(handle->group_as_text);
    sam_cached_text_unpin(handle->whole);
    if (handle->table)
        sam_pending_unpin(&handle->table->snapshot->pending);
    sqlite3_finalize(handle->keeper);
    sqlite3_free(handle->path);
    sqlite3_free(handle);
    sam_cache_trim(&connection_of(handles)->cache);
}

/* Expires a scope's handles, and then the oldest groups until their text fits in `bytes`. */
static void expire(sam_handles *handles, const sam_scope *scope, uint64_t bytes) {
    size_t kept = 0;
    for (size_t i = 0; i < handles->live.count; i++) {
        sam_handle *handle = handles->live.items[i].handle;
        if (handle->scope == scope || (handle->group && handles->group_bytes > bytes)) {
            handles->group_bytes -= group_bytes(handle);
            sam_handle_release(handle);
        } else {
            handles->live.items[kept++] = handles->live.items[i];
        }
    }
    handles->live.count = kept;
}

void sam_scope_release(sam_scope *scope) {
    if (scope && --scope->references == 0)
        sqlite3_free(scope);
}

static void end_scope(void *data) {
    sam_scope *scope = data;
    scope->ended = true;
    expire(scope->handles, scope, UINT64_MAX);
    sam_scope_release(scope);
}

sam_status sam_scope_of(sam_handles *handles, sqlite3_context *context, sam_scope **out) {
    if (!sqlite3_get_auxdata(context, SCOPE_KEY)) {
        sam_scope *scope = sqlite3_malloc(sizeof *scope);
        if (!scope)
            return SAM_NOMEM;
        *scope = (sam_scope){.handles = handles, .references = 1};
        sqlite3_set_auxdata(context, SCOPE_KEY, scope, end_scope); /* ends it at once if it fails */
    }
    *out = sqlite3_get_auxdata(context, SCOPE_KEY);
    if (!*out)
        return SAM_NOMEM;
    (*out)->references++;
    return SAM_OK;
}

static uint64_t check_of(const uint64_t *words) {
    return sam_hash(words, CHECK * sizeof *words, 0);
}

static void return_serial(sam_handles *handles, int64_t serial, sqlite3_context *context) {
    if (!handles->secret[0] && !handles->secret[1])
        sqlite3_randomness(sizeof handles->secret, handles->secret);
    uint64_t words[HANDLE_WORDS] = {HANDLE_MAGIC, (uint64_t)serial, handles->secret[0],
                                    handles->secret[1]};
    words[CHECK] = check_of(words);
    sqlite3_result_blob(context, words, sizeof words, SQLITE_TRANSIENT);
}

/* The list owns the new handle. */
static sam_status new_handle(sam_handles *handles, sam_scope *scope, sam_handle **out) {
    sam_connection *connection = connection_of(handles);
    SAM_TRY(SAM_RESERVE(&connection->env, &handles->live, handles->live.count + 1));
    sam_handle *handle = sqlite3_malloc(sizeof *handle);
    if (!handle)
        return SAM_NOMEM;
    *handle = (sam_handle){.handles = handles,
                           .serial = (int64_t)sam_new_serial(connection),
                           .references = 1,
                           .scope = scope};
    handles->live.items[handles->live.count++] = (sam_handle_slot){handle->serial, handle};
    *out = handle;
    return SAM_OK;
}

sam_status sam_return_group(sam_handles *handles, sam_scope *scope, sam_cached_text *group,
                            sqlite3_context *context) {
    uint64_t limit = connection_of(handles)->cache.limit + SPARE_GROUP_BYTES;
    sam_handle *handle = NULL;
    if (handles->group_bytes > limit)
        expire(handles, NULL, limit / 2);
    if (scope && !scope->ended) {
        SAM_TRY(new_handle(handles, scope, &handle));
        handle->group = group;
        group->holds++;
        handles->group_bytes += group_bytes(handle);
    }
    return_serial(handles, handle ? handle->serial : 0, context);
    return SAM_OK;
}

/* Asking by SQL finds the name as SQLite would, and connects the table if need be. */
static sam_status find_table(sam_handle *handle, const char *name) {
    sam_connection *connection = connection_of(handle->handles);
    sam_table *table = NULL;
    bool has_row = false;
    sam_status status =
        sam_sql_prepare(connection, &handle->keeper, "SELECT 1 FROM %s AS t WHERE t.\"%w\" = ?",
                        handle->path, name);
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
    return SAM_OK;
}

static sam_status open_table(sam_scope *scope, char *path, const char *name, sam_handle **out) {
    for (*out = scope->tables; *out; *out = (*out)->next_table) {
        if (strcmp((*out)->path, path) == 0) {
            sqlite3_free(path);
            return SAM_OK;
        }
    }
    sam_status status = new_handle(scope->handles, scope, out);
    if (status) {
        sqlite3_free(path);
        return status;
    }
    (*out)->path = path;
    SAM_TRY(find_table(*out, name));
    (*out)->next_table = scope->tables;
    scope->tables = *out;
    return SAM_OK;
}

sam_status sam_return_table(sam_handles *handles, const char *schema, const char *name,
                            sqlite3_context *context) {
    sam_scope *scope;
    sam_handle *handle;
    SAM_TRY(sam_scope_of(handles, context, &scope));
    char *path =
        schema ? sqlite3_mprintf("\"%w\".\"%w\"", schema, name) : sqlite3_mprintf("\"%w\"", name);
    sam_status status = path ? open_table(scope, path, name, &handle) : SAM_NOMEM;
    sam_scope_release(scope);
    if (!status)
        return_serial(handles, handle->serial, context);
    return status;
}

static bool read_handle(sqlite3_value *value, uint64_t *words) {
    size_t size = HANDLE_WORDS * sizeof *words;
    if (sqlite3_value_type(value) != SQLITE_BLOB || (size_t)sqlite3_value_bytes(value) != size)
        return false;
    const void *bytes = sqlite3_value_blob(value);
    if (!bytes)
        return false;
    memcpy(words, bytes, size);
    return words[MAGIC] == HANDLE_MAGIC && words[CHECK] == check_of(words);
}

bool sam_is_handle(sqlite3_value *value) {
    uint64_t words[HANDLE_WORDS];
    return read_handle(value, words);
}

sam_status sam_handle_open(sam_handles *handles, sqlite3_value *value, sam_handle **out) {
    uint64_t words[HANDLE_WORDS];
    *out = NULL;
    if (read_handle(value, words) &&
        memcmp(&words[SECRET], handles->secret, sizeof handles->secret) == 0) {
        size_t slot = SAM_LOWER_BOUND(&handles->live, (int64_t)words[SERIAL]);
        if (words[SERIAL] == 0)
            return SAM_OK;
        if (slot < handles->live.count &&
            handles->live.items[slot].serial == (int64_t)words[SERIAL]) {
            *out = handles->live.items[slot].handle;
            (*out)->references++;
            return SAM_OK;
        }
    }
    return SAM_FAIL(
        connection_of(handles), SQLITE_ERROR,
        "the handle has expired; call sam_group or sam_table in the statement that uses it, "
        "and if that statement makes many large groups, raise cache_bytes");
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
    set_recent(handle->handles, *out);
    return SAM_OK;
}
