/* What sam keeps for one SQLite connection, and how errors reach it.
 *
 * Inside the extension every function returns a sam_status. SAM_HOST means that the connection
 * holds a SQLite code and a message, and whoever returns to SQLite takes them. */
#ifndef SAM_EXT_HOST_CONNECTION_H
#define SAM_EXT_HOST_CONNECTION_H

#include "base/env.h"
#include "host/cache.h"
#include "host/run.h"

typedef void (*sam_sql_function)(sqlite3_context *, int, sqlite3_value **);

typedef struct {
    sqlite3 *db;
    unsigned references; /* one for each registered function or module, and each table */
    sam_env env;
    sam_cache cache;
    sam_runs runs;
    uint64_t secret[2];   /* see host/statement_value.h */
    int threads;          /* 0 until it is set or first asked for */
    bool threads_allowed; /* the host has proved safe for threads */
    bool progress;        /* sam_config('progress') */
    /* While there is a `watcher`, long work calls this now and then, to move a progress bar. */
    void (*watch)(void *watcher, uint64_t steps, bool stopped);
    void *watcher;
    uint64_t pauses; /* how often long work has looked for an interrupt */
    uint64_t last_serial;
    int error_code; /* with `error`, what SAM_HOST stands for */
    char *error;
    uint64_t refused_bytes; /* what the work that was last refused would have needed */
    uint64_t pages_read;    /* of segments, from the database */
    bool placeholders_replaced, reconnected; /* see query/placeholders.h */
    /* What query/ keeps between calls, made on first use, and how to free it. */
    struct sam_query_state *queries;
    void (*free_queries)(struct sam_query_state *);
    /* sam_contains, for a table to offer as a constraint. */
    sam_sql_function contains;
    void *contains_data;
} sam_connection;

/* NULL if memory runs out. The caller holds the first reference. */
sam_connection *sam_connection_new(sqlite3 *db);
void sam_connection_release(void *connection);

/* sam_config('threads'): by default one for each core, up to four. */
int sam_thread_limit(sam_connection *connection);

/* PRAGMA trusted_schema. */
bool sam_schema_is_trusted(const sam_connection *connection);

/* What the cache may grow to: cache_bytes, or half of SQLite's heap limit if that is less. */
uint64_t sam_cache_budget(const sam_connection *connection);

/* Whether SQLite's hard heap limit leaves room for `size` more. */
bool sam_within_heap_limit(uint64_t size);

/* A number that this connection has not used before. */
static inline uint64_t sam_new_serial(sam_connection *connection) {
    return ++connection->last_serial;
}

/* Records an error, formatted as by sqlite3_mprintf. The usual form is
 * `return SAM_FAIL(connection, SQLITE_ERROR, "no such column %s", name);` */
void sam_set_error(sam_connection *connection, int code, const char *format, ...);
#define SAM_FAIL(connection, code, ...) (sam_set_error(connection, code, __VA_ARGS__), SAM_HOST)

/* The status for the code that a SQLite call has just returned. */
sam_status sam_check(sam_connection *connection, int code);

/* The SQLite code that `status` stands for. */
int sam_error_code(const sam_connection *connection, sam_status status);

/* The same, and unless it is SQLITE_OK, frees `*message` and sets it to "who: cause". */
int sam_take_error(sam_connection *connection, sam_status status, const char *who, char **message);

/* Makes any error the result of a SQL function. */
void sam_report_to_function(sam_connection *connection, sam_status status, const char *who,
                            sqlite3_context *context);

#endif
