/* sqlite3_interrupt stops long work, and harms nothing wherever it comes. */
#include "support/scenes.h"

enum { WRITE_MOMENTS = 20, THREADED_MOMENTS = 5, QUERY_MOMENTS = 8 };

/* interrupting(x) is x. SQLite does not look at the flag between this call and the one around it.
 */
static void interrupting(sqlite3_context *context, int count, sqlite3_value **arguments) {
    sqlite3_result_value(context, arguments[count - 1]);
    sqlite3_interrupt(sqlite3_context_db_handle(context));
}

/* The message shows that the function itself gave up, and not SQLite once it had finished. */
static void stop_long_functions(tally *results, sqlite3 *db) {
    static const struct {
        const char *name, *sql;
    } calls[] = {
        {"sam_distinct", "SELECT sam_distinct(interrupting(text)) FROM long"},
        {"sam_distinct_length", "SELECT sam_distinct_length(interrupting(text)) FROM long"},
        {"sam_lcs", "SELECT sam_lcs('abc', interrupting(text)) FROM long"},
        {"sam_lcs", "SELECT sam_lcs(text, interrupting(text)) FROM long"},
        {"sam_kth", "SELECT sam_kth(interrupting(text), 5) FROM long"},
        {"sam_absent", "SELECT sam_absent(interrupting(text)) FROM long"},
        {"sam_unique_common", "SELECT sam_unique_common('ab', interrupting(text)) FROM long"},
        {"sam_min_rotation", "SELECT sam_min_rotation(interrupting(text)) FROM long"},
        {"sam_dot", "SELECT sam_dot(interrupting(text)) FROM long"},
        {"sam_info", "SELECT sam_info(interrupting(text)) FROM long"},
        {"sam_repeats", "SELECT 1 FROM long, sam_repeats(interrupting(text))"},
        {"sam_matching", "SELECT 1 FROM long, sam_matching(text, interrupting(text))"},
        {"sam_overlaps", "SELECT 1 FROM long, sam_overlaps(text, interrupting(text))"},
        {"sam_states", "SELECT 1 FROM long, sam_states(interrupting(text))"},
        {"sam_transitions", "SELECT 1 FROM long, sam_transitions(interrupting(text))"},
        {"sam_common_counts", "SELECT 1 FROM long, sam_common_counts(interrupting(text))"},
    };
    define_noise(db);
    insist(sqlite3_create_function(db, "interrupting", 1, SQLITE_UTF8, NULL, interrupting, NULL,
                                   NULL) == SQLITE_OK &&
               run(db, "CREATE TABLE long AS SELECT noise(1, 1000000) AS text"),
           "set up");
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        buffer message = {0};
        append(&message, "%s: interrupted", calls[i].name);
        record(results, calls[i].sql,
               fails_with(db, SQLITE_INTERRUPT, message.bytes, calls[i].sql) &&
                   answers(db, "12|", "SELECT sam_distinct('abcbc')"));
        buffer_free(&message);
    }
}

int main(void) {
    tally results = {0};
    install_faults();
    try_writes(&results, FAULT_INTERRUPT, WRITE_MOMENTS);
    try_threaded_writes(&results, FAULT_INTERRUPT, THREADED_MOMENTS);
    try_queries(&results, FAULT_INTERRUPT, QUERY_MOMENTS);
    sqlite3 *db = open_database(":memory:");
    stop_long_functions(&results, db);
    close_database(db);
    return finish(&results);
}
