#include "host/connection.h"

#include "base/bits.h"
#include "host/huge_pages.h"
#include "host/thread.h"
#include "text/symbol.h"

#include <stdarg.h>

enum { DEFAULT_CACHE_BYTES = 256 << 20, MAX_DEFAULT_THREADS = 4 };

/* SQLite allocates under 2 GiB at a time, which work larger than this would pass. */
#define MAX_WORK_BYTES ((uint64_t)4 << 30)

static void *resize(void *block, size_t size) {
    void *resized = sqlite3_realloc64(block, size);
    sam_prefer_huge_pages(resized, size);
    return resized;
}

static void release(void *block) {
    sqlite3_free(block);
}

bool sam_within_heap_limit(uint64_t size) {
    sqlite3_int64 limit = sqlite3_hard_heap_limit64(-1);
    return limit <= 0 || (uint64_t)sqlite3_memory_used() + size <= (uint64_t)limit;
}

uint64_t sam_cache_budget(const sam_connection *connection) {
    sqlite3_int64 heap = sqlite3_soft_heap_limit64(-1); /* a hard limit sets this one too */
    return heap > 0 ? SAM_MIN(connection->cache.limit, (uint64_t)heap / 2)
                    : connection->cache.limit;
}

static bool affordable(void *host, uint64_t size) {
    sam_connection *connection = host;
    if (size < 1 << 20 || (size <= MAX_WORK_BYTES && sam_within_heap_limit(size)))
        return true;
    if (size <= MAX_WORK_BYTES) {
        sam_runs_sweep(&connection->runs);
        sam_cache_shrink(&connection->cache, 0);
        if (sam_within_heap_limit(size))
            return true;
    }
    connection->refused_bytes = size;
    return false;
}

/* SQLite calls the application's progress handler when one statement has run some number of
 * instructions, which cannot be asked. So loops of many lengths are run, the longer ones more
 * rarely: a thousand instructions each time, two thousand every second time, and so on. */
static int reach_progress_handler(sqlite3 *db, uint64_t time) {
    enum { LEAST_ROWS = 100, DOUBLINGS = 10 };
    char sql[120];
    sqlite3_snprintf(sizeof sql, sql,
                     "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n LIMIT %d)"
                     " SELECT count(*) FROM n",
                     LEAST_ROWS << sam_lowest_bit(time | 1 << DOUBLINGS));
    return sqlite3_exec(db, sql, NULL, NULL, NULL);
}

/* sqlite3_is_interrupted is newer than the oldest host, but any statement started now would see
 * the interrupt. */
static bool interrupted(void *host) {
    enum { PAUSES_PER_LOOP = 4, STEPS_PER_PAUSE = 1 << 18 };
    sam_connection *connection = host;
    int code = sqlite3_exec(connection->db, "SELECT 1", NULL, NULL, NULL);
    if (code != SQLITE_INTERRUPT && ++connection->pauses % PAUSES_PER_LOOP == 0)
        code = reach_progress_handler(connection->db, connection->pauses / PAUSES_PER_LOOP);
    if (connection->watcher)
        connection->watch(connection->watcher, STEPS_PER_PAUSE, code == SQLITE_INTERRUPT);
    return code == SQLITE_INTERRUPT;
}

sam_connection *sam_connection_new(sqlite3 *db) {
    sam_connection *connection = sqlite3_malloc(sizeof *connection);
    if (!connection)
        return NULL;
    *connection = (sam_connection){.db = db,
                                   .references = 1,
                                   .env = {.resize = resize,
                                           .release = release,
                                           .affordable = affordable,
                                           .interrupted = interrupted,
                                           .host = connection,
                                           .cpu = sam_cpu_features(),
                                           .run_on_large_stack = sam_run_on_large_stack}};
    connection->runs = (sam_runs){.db = db, .env = &connection->env};
    sam_cache_init(&connection->cache, DEFAULT_CACHE_BYTES);
    return connection;
}

void sam_connection_release(void *connection) {
    sam_connection *self = connection;
    if (--self->references > 0)
        return;
    if (self->free_queries)
        self->free_queries(self->queries);
    sam_runs_free(&self->runs);
    sqlite3_free(self->error);
    sqlite3_free(self);
}

int sam_thread_limit(sam_connection *connection) {
    if (connection->threads == 0) {
        int cores = sam_core_count();
        connection->threads = SAM_MIN(cores, MAX_DEFAULT_THREADS);
    }
    return connection->threads;
}

bool sam_schema_is_trusted(const sam_connection *connection) {
    int trusted = 0;
    sqlite3_db_config(connection->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, -1, &trusted);
    return trusted;
}

void sam_set_error(sam_connection *connection, int code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    sqlite3_free(connection->error);
    connection->error = message;
    connection->error_code = message ? code : SQLITE_NOMEM;
}

sam_status sam_check(sam_connection *connection, int code) {
    if (code == SQLITE_OK)
        return SAM_OK;
    if (code == SQLITE_NOMEM || code == SQLITE_IOERR_NOMEM)
        return SAM_NOMEM;
    if (code == SQLITE_INTERRUPT)
        return SAM_INTERRUPTED;
    int extended = sqlite3_extended_errcode(connection->db);
    if ((extended & 0xFF) != (code & 0xFF))
        return SAM_FAIL(connection, code, "%s", sqlite3_errstr(code));
    return SAM_FAIL(connection, extended, "%s", sqlite3_errmsg(connection->db));
}

int sam_error_code(const sam_connection *connection, sam_status status) {
    switch (status) {
    case SAM_OK:
    case SAM_STOP:
        return SQLITE_OK;
    case SAM_NOMEM:
        return SQLITE_NOMEM;
    case SAM_TOOBIG:
        return SQLITE_TOOBIG;
    case SAM_INTERRUPTED:
        return SQLITE_INTERRUPT;
    case SAM_CORRUPT:
        return SQLITE_CORRUPT_VTAB;
    case SAM_BAD_PATTERN:
    case SAM_MATCH_LIMIT:
        return SQLITE_ERROR;
    default:
        return connection->error_code;
    }
}

static char *describe(const sam_connection *connection, sam_status status, const char *who) {
    if (status == SAM_HOST && connection->error)
        return sqlite3_mprintf("%s: %s", who, connection->error);
    if (status == SAM_TOOBIG)
        return sqlite3_mprintf("%s: a value has more than %d characters, as stored or once "
                               "normalized; split it into several rows",
                               who, SAM_MAX_LENGTH);
    if (status == SAM_MATCH_LIMIT)
        return sqlite3_mprintf(
            "%s: match limit exceeded: the regular expression backtracks too much on one value; "
            "make its repeats less ambiguous, or possessive as in a++",
            who);
    if (status == SAM_NOMEM && connection->refused_bytes)
        return sqlite3_mprintf("%s: out of memory: this needs about %lld MiB, more than %s; use "
                               "less text, or for an index a smaller segment_size",
                               who, (sqlite3_int64)(connection->refused_bytes >> 20),
                               connection->refused_bytes > MAX_WORK_BYTES
                                   ? "the limit of 4096 MiB"
                                   : "PRAGMA hard_heap_limit allows");
    return sqlite3_mprintf("%s: %s", who, sqlite3_errstr(sam_error_code(connection, status)));
}

int sam_take_error(sam_connection *connection, sam_status status, const char *who, char **message) {
    int code = sam_error_code(connection, status);
    if (code == SQLITE_OK)
        return code;
    sqlite3_free(*message);
    *message = describe(connection, status, who);
    connection->refused_bytes = 0;
    return *message ? code : SQLITE_NOMEM;
}

void sam_report_to_function(sam_connection *connection, sam_status status, const char *who,
                            sqlite3_context *context) {
    char *message = NULL;
    int code = sam_take_error(connection, status, who, &message);
    if (code == SQLITE_OK)
        return;
    if (message) {
        sqlite3_result_error(context, message, -1);
        sqlite3_result_error_code(context, code);
    } else {
        sqlite3_result_error_nomem(context);
    }
    sqlite3_free(message);
}
