/* The entry point: checks the host and registers everything on one connection. */
#ifdef SQLITE_CORE
#elif defined(_WIN32)
#define SAM_API __declspec(dllexport)
#else
#define SAM_API __attribute__((visibility("default")))
#endif

#include "functions/functions.h"
#include "host/reload.h"
#include "host/worker.h"
#include "module.h"
#include "sam.h"

SQLITE_EXTENSION_INIT1

#define OLDEST_HOST "3.40.0"
enum { OLDEST_HOST_NUMBER = 3040000 };

/* Loading again must change nothing: SQLite refuses to replace a function while a statement runs,
 * and tables and handles belong to the first state. A SELECT would read the schema, so it is only
 * for hosts that lack or forbid the pragma. */
static bool is_loaded(sqlite3 *db) {
    sqlite3_stmt *statement = NULL;
    bool listed = false;
    bool loaded = false;
    sqlite3_prepare_v2(db, "PRAGMA module_list", -1, &statement, NULL);
    while (statement && !loaded && sqlite3_step(statement) == SQLITE_ROW) {
        listed = true;
        loaded = sqlite3_stricmp((const char *)sqlite3_column_text(statement, 0), "sam") == 0;
    }
    sqlite3_finalize(statement);
    if (listed)
        return loaded;
    loaded = sqlite3_prepare_v2(db, "SELECT sam_version()", -1, &statement, NULL) == SQLITE_OK;
    sqlite3_finalize(statement);
    return loaded;
}

/* SQLite marks shadow tables, which defensive mode guards, as it reads the schema. */
static sam_status guard_shadow_tables(sam_connection *connection) {
    int schema_bytes = 0;
    int unused;
    sqlite3_db_status(connection->db, SQLITE_DBSTATUS_SCHEMA_USED, &schema_bytes, &unused, 0);
    sam_status status =
        schema_bytes > 0 && !sam_is_writing(connection) ? sam_reload_schema(connection) : SAM_OK;
    return status == SAM_HOST ? SAM_OK : status; /* an authorizer may refuse it */
}

/* The module comes last, as the sign of a finished load. */
static sam_status register_all(sam_connection *connection) {
    SAM_TRY(guard_shadow_tables(connection));
    SAM_TRY(sam_register_functions(connection));
    SAM_TRY(sam_register_table(connection));
    /* Clears the errors of the probes, which sqlite3_open would otherwise take for its own. */
    return sam_check(connection, sqlite3_exec(connection->db, "", NULL, NULL, NULL));
}

int sqlite3_sam_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
#if !defined(SQLITE_CORE) && !defined(SQLITE_OMIT_LOAD_EXTENSION)
    if (!api) /* it was linked in, but compiled without SQLITE_CORE, and so cannot call SQLite */
        return SQLITE_MISUSE;
#endif
    SQLITE_EXTENSION_INIT2(api)
    if (sqlite3_libversion_number() < OLDEST_HOST_NUMBER) {
        if (error)
            *error = sqlite3_mprintf("sam: needs SQLite " OLDEST_HOST " or newer, and this is %s",
                                     sqlite3_libversion());
        return SQLITE_ERROR;
    }
    if (is_loaded(db))
        return SQLITE_OK;
    sam_connection *connection = sam_connection_new(db);
    if (!connection)
        return SQLITE_NOMEM;
    connection->env.run_halves = sam_worker_run_halves;
    char *message = NULL;
    int code = sam_take_error(connection, register_all(connection), "sam", &message);
    sam_connection_release(connection);
    if (error)
        *error = message;
    else
        sqlite3_free(message);
    return code;
}
