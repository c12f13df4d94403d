#include "query/placeholders.h"

#include "query/auxiliary.h"

#include <string.h>

#define WRONG_CONTEXT "unable to use function "

/* Does what SQLite's own placeholders do. */
static void refuse(sqlite3_context *context, const char *name) {
    char message[80];
    sqlite3_snprintf(sizeof message, message, WRONG_CONTEXT "%s in the requested context", name);
    sqlite3_result_error(context, message, -1);
}

static void any_match_function(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    if (!sam_match_any_table(context, values))
        refuse(context, "MATCH");
}

static void highlight_placeholder(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    (void)values;
    refuse(context, "highlight");
}

static void snippet_placeholder(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    (void)values;
    refuse(context, "snippet");
}

/* Whether a call reaches only a placeholder, and not a function of the application's. */
static sam_status is_placeholder(sam_connection *connection, const char *name, int count,
                                 bool *placeholder) {
    sam_status status =
        sam_sql_exec(connection, "SELECT %s(0%.*s)", name, 2 * (count - 1), ",0,0,0,0,0,0");
    bool refused = sam_error_code(connection, status) == SQLITE_ERROR;
    *placeholder = refused && strncmp(connection->error, WRONG_CONTEXT, strlen(WRONG_CONTEXT)) == 0;
    return status == SAM_HOST ? SAM_OK : status;
}

/* SQLite's placeholders are not innocuous, so with trusted_schema=OFF no view could use them. Those
 * for an exact number of arguments come first, and any table still overloads them by name. */
static sam_status declare(sam_connection *connection, const char *name, int required,
                          sam_sql_function placeholder) {
    SAM_TRY(sam_check(connection, sqlite3_overload_function(connection->db, name, -1)));
    for (int count = required; count <= required + 1; count++) {
        bool unclaimed;
        SAM_TRY(is_placeholder(connection, name, count, &unclaimed));
        int code = unclaimed ? sqlite3_create_function(connection->db, name, count,
                                                       SQLITE_UTF8 | SQLITE_INNOCUOUS, NULL,
                                                       placeholder, NULL, NULL)
                             : SQLITE_OK;
        if (code != SQLITE_BUSY)
            SAM_TRY(sam_check(connection, code));
    }
    return SAM_OK;
}

void sam_offer_match(sam_connection *connection) {
    if (!connection->match_unclaimed)
        return;
    connection->references++;
    connection->match_unclaimed =
        sqlite3_create_function_v2(
            connection->db, "match", 2, SQLITE_UTF8 | SQLITE_INNOCUOUS | SQLITE_SUBTYPE, connection,
            any_match_function, NULL, NULL, sam_connection_release) != SQLITE_OK;
}

sam_status sam_declare_auxiliaries(sam_connection *connection) {
    SAM_TRY(declare(connection, "highlight", 4, highlight_placeholder));
    SAM_TRY(declare(connection, "snippet", 6, snippet_placeholder));
    SAM_TRY(is_placeholder(connection, "match", 2, &connection->match_unclaimed));
    sam_offer_match(connection);
    return SAM_OK;
}
