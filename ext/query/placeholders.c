#include "query/placeholders.h"

#include "base/bits.h"
#include "host/reload.h"
#include "host/sql.h"
#include "query/match.h"

#include <string.h>

#define WRONG_CONTEXT "unable to use function "

enum { ANY_COUNT = -1 };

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

static void named_placeholder(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    (void)values;
    refuse(context, sqlite3_user_data(context));
}

typedef struct {
    const char *name;
    int count;       /* of arguments, as it is registered */
    int usual_count; /* of arguments in a call */
} placeholder;

static const placeholder placeholders[] = {{"match", 2, 2},
                                           {"highlight", ANY_COUNT, 4},
                                           {"snippet", ANY_COUNT, 6},
                                           {"bm25", ANY_COUNT, 1}};

sam_status sam_declare_placeholders(sam_connection *connection) {
    for (size_t i = 0; i < SAM_COUNT_OF(placeholders); i++)
        SAM_TRY(
            sam_check(connection, sqlite3_overload_function(connection->db, placeholders[i].name,
                                                            placeholders[i].count)));
    return SAM_OK;
}

/* Takes a row of PRAGMA function_list. Marks a name as taken if the row shows that it is the
 * application's, so that is_placeholder does not call it. */
static sam_status note_taken(void *taken, sqlite3_stmt *row) {
    enum { NAME, BUILTIN, TYPE, ENCODING, COUNT, FLAGS };
    const char *name;
    const char *type;
    const char *encoding;
    if (sqlite3_column_int(row, BUILTIN))
        return SAM_OK;
    SAM_TRY(sam_column_string(row, NAME, &name));
    SAM_TRY(sam_column_string(row, TYPE, &type));
    SAM_TRY(sam_column_string(row, ENCODING, &encoding));
    int count = sqlite3_column_int(row, COUNT);
    bool plain =
        strcmp(type, "s") == 0 && strcmp(encoding, "utf8") == 0 && !sqlite3_column_int(row, FLAGS);
    for (size_t i = 0; i < SAM_COUNT_OF(placeholders); i++)
        if (sqlite3_stricmp(name, placeholders[i].name) == 0)
            ((bool *)taken)[i] |=
                count == placeholders[i].count ? !plain : count == placeholders[i].usual_count;
    return SAM_OK;
}

/* A function of the application's with the very same signature and flags differs from a placeholder
 * only in what it does, so the last test is a call. */
static sam_status is_placeholder(sam_connection *connection, const placeholder *which, bool *out) {
    sam_status status = sam_sql_exec(connection, "SELECT %s(0%.*s)", which->name,
                                     2 * (which->usual_count - 1), ",0,0,0,0,0");
    *out = sam_error_code(connection, status) == SQLITE_ERROR &&
           strncmp(connection->error, WRONG_CONTEXT, strlen(WRONG_CONTEXT)) == 0;
    return status == SAM_HOST ? SAM_OK : status;
}

static int replace(sam_connection *connection, const placeholder *which) {
    int flags = SQLITE_UTF8 | SQLITE_INNOCUOUS;
    if (which->count == ANY_COUNT) {
        char *name = sqlite3_mprintf("%s", which->name);
        return name ? sqlite3_create_function_v2(connection->db, name, ANY_COUNT, flags, name,
                                                 named_placeholder, NULL, NULL, sqlite3_free)
                    : SQLITE_NOMEM;
    }
    connection->references++;
    return sqlite3_create_function_v2(connection->db, which->name, which->count,
                                      flags | SQLITE_SUBTYPE, connection, any_match_function, NULL,
                                      NULL, sam_connection_release);
}

static sam_status replace_all(sam_connection *connection) {
    bool taken[SAM_COUNT_OF(placeholders)] = {false};
    sam_status status = sam_sql_each(connection, note_taken, taken, "PRAGMA function_list");
    if (status != SAM_HOST) /* an authorizer may refuse it */
        SAM_TRY(status);
    for (size_t i = 0; i < SAM_COUNT_OF(placeholders); i++) {
        bool unclaimed = false;
        if (!taken[i])
            SAM_TRY(is_placeholder(connection, &placeholders[i], &unclaimed));
        if (unclaimed)
            SAM_TRY(sam_check(connection, replace(connection, &placeholders[i])));
    }
    return SAM_OK;
}

void sam_replace_placeholders(sam_connection *connection) {
    if (!connection->placeholders_replaced && !sam_next_busy_statement(connection->db, NULL))
        connection->placeholders_replaced = replace_all(connection) == SAM_OK;
}

void sam_reconnect_for_placeholders(sam_connection *connection) {
    if (!connection->placeholders_replaced && !connection->reconnected)
        connection->reconnected = sam_reload_schema(connection) == SAM_OK;
}
