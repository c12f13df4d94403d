/* Functions about sam itself: its settings, its cache, and the tables it has. */
#include "base/bits.h"
#include "functions/subjects.h"
#include "host/shared_pages.h"
#include "sam.h"

enum { MAX_THREADS = 64 };

/* A text argument as a C string, for sqlite3_free. */
static sam_status copy_name(const sam_call *call, int index, char **out) {
    sam_text text = call->texts[index];
    if (memchr(text.bytes, 0, text.size))
        return SAM_FAIL(call->functions->connection, SQLITE_ERROR, "%s cannot hold a NUL",
                        call->signature->parameters[index].name);
    *out = sqlite3_mprintf("%.*s", (int)text.size, (const char *)text.bytes);
    return *out ? SAM_OK : SAM_NOMEM;
}

static sam_status table_handle(sam_call *call) {
    char *name = NULL;
    char *schema = NULL;
    sam_status status = copy_name(call, 0, &name);
    if (!status && call->count > 1)
        status = copy_name(call, 1, &schema);
    if (!status)
        status = sam_return_table(&call->functions->handles, schema, name, call->context);
    sqlite3_free(name);
    sqlite3_free(schema);
    return status;
}

static sam_status config(sam_call *call) {
    sam_connection *connection = call->functions->connection;
    sam_text key = call->texts[0];
    int64_t value;
    if (sam_text_is(key, "cache_bytes")) {
        value = sam_call_integer(call, 1, (int64_t)connection->cache.limit);
        if (value < 0)
            return SAM_FAIL(connection, SQLITE_ERROR, "cache_bytes must be 0 or more");
        connection->cache.limit = (uint64_t)value;
        sam_runs_sweep(&connection->runs);
        sam_cache_trim(&connection->cache);
    } else if (sam_text_is(key, "shared_cache_bytes")) {
        value = sam_call_integer(call, 1, (int64_t)sam_shared_limit());
        if (value < 0)
            return SAM_FAIL(connection, SQLITE_ERROR, "shared_cache_bytes must be 0 or more");
        sam_shared_set_limit((uint64_t)value);
    } else if (sam_text_is(key, "threads")) {
        value = sam_call_integer(call, 1, sam_thread_limit(connection));
        if (value < 1 || value > MAX_THREADS)
            return SAM_FAIL(connection, SQLITE_ERROR, "threads must be 1 to %d", MAX_THREADS);
        connection->threads = (int)value;
    } else if (sam_text_is(key, "progress")) {
        value = sam_call_integer(call, 1, connection->progress);
        if (value != 0 && value != 1)
            return SAM_FAIL(connection, SQLITE_ERROR, "progress must be 0 or 1");
        connection->progress = value;
    } else {
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "unknown key \"%.*s\"; the keys are cache_bytes, shared_cache_bytes, "
                        "threads and progress",
                        (int)SAM_MIN(key.size, 60), (const char *)key.bytes);
    }
    sqlite3_result_int64(call->context, value);
    return SAM_OK;
}

static sam_status version(sam_call *call) {
    sqlite3_result_text(call->context, SAM_VERSION, -1, SQLITE_STATIC);
    return SAM_OK;
}

/* Copies, since the cache may change between rows. */
typedef SAM_VECTOR(sam_entry) entries;

static sam_status cache_start(sam_rows *rows) {
    const sam_entry *ring = &rows->call.functions->connection->cache.ring;
    sam_runs_sweep(&rows->call.functions->connection->runs);
    for (const sam_entry *entry = ring->older; entry != ring; entry = entry->older)
        SAM_TRY(SAM_PUSH(rows->call.env, (entries *)rows->state, *entry));
    return SAM_OK;
}

static sam_status cache_next(sam_rows *rows, bool *found) {
    *found = rows->row < ((entries *)rows->state)->count;
    return SAM_OK;
}

static sam_status cache_column(sam_rows *rows, int column) {
    const sam_entry *entry = &((entries *)rows->state)->items[rows->row];
    const uint64_t numbers[] = {entry->characters, entry->bytes, entry->hits};
    if (column > 0)
        return sam_return_integer(rows, numbers[column - 1]);
    sqlite3_result_text(rows->call.context, entry->kind, -1, SQLITE_STATIC);
    return SAM_OK;
}

static void cache_finish(sam_rows *rows) {
    sam_release(rows->call.env, ((entries *)rows->state)->items);
}

static const sam_rowset cache_rowset = {
    .signature = {.name = "sam_cache"},
    .columns = "kind, characters, bytes, hits",
    .state_size = sizeof(entries),
    .start = cache_start,
    .next = cache_next,
    .column = cache_column,
    .finish = cache_finish,
};

const sam_subject sam_admin_functions = {
    .scalars =
        {
            {{"sam_table", {{SAM_TEXT, "name"}, {SAM_TEXT, "schema"}}, 1, SAM_NEEDS_PARTS},
             table_handle,
             SQLITE_INNOCUOUS},
            {{"sam_config", {{SAM_TEXT, "key"}, {SAM_INTEGER, "value"}}, 1, SAM_NEEDS_PARTS},
             config,
             SQLITE_DIRECTONLY},
            {{.name = "sam_version"}, version, 0},
        },
    .rowsets = {&cache_rowset},
};
