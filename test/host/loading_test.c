/* Loading leaves the database, and the application's functions, alone. */
#include "support/database.h"

#define NOTES                                                                                      \
    "CREATE TABLE notes(id INTEGER PRIMARY KEY, body);"                                            \
    "INSERT INTO notes VALUES (1, 'apple'), (2, 'berry');"                                         \
    "CREATE VIRTUAL TABLE idx USING sam(body, content=notes);"                                     \
    "CREATE VIEW marked AS SELECT highlight(idx, 0, '<', '>'), snippet(idx, 0, '', '', '', 2)"     \
    " FROM idx WHERE body MATCH 'pp';"                                                             \
    "CREATE VIEW missed AS SELECT rowid FROM idx WHERE body NOT MATCH 'pp';"

static bool load(sqlite3 *db) {
    return sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK;
}

static const char *file_of_notes(void) {
    const char *path = fresh_file();
    sqlite3 *db = open_database(path);
    run(db, NOTES);
    close_database(db);
    return path;
}

static bool views_work(sqlite3 *db) {
    return run(db, "PRAGMA trusted_schema = OFF") &&
           answers(db, "a<pp>le|pp|2|", "SELECT * FROM marked; SELECT * FROM missed");
}

static int count_wait(void *waits, int tries) {
    (void)tries;
    ++*(int *)waits;
    return 0;
}

static bool waits_for_no_lock(void) {
    const char *path = file_of_notes();
    sqlite3 *writer = open_plain(path);
    sqlite3 *db;
    int waits = 0;
    REQUIRE(sqlite3_open(path, &db) == SQLITE_OK && run(writer, "BEGIN EXCLUSIVE"));
    sqlite3_busy_handler(db, count_wait, &waits);
    REQUIRE(load(db) && load(db) && waits == 0);
    REQUIRE(run(writer, "COMMIT") && views_work(db));
    close_database(writer);
    close_database(db);
    return true;
}

static void load_from_sql(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    (void)values;
    sqlite3_result_int(context, load(sqlite3_context_db_handle(context)));
}

static bool guards_shadow_tables(const char *before, const char *loading) {
    sqlite3 *db = open_plain(file_of_notes());
    sqlite3_create_function(db, "load", 0, SQLITE_UTF8, NULL, load_from_sql, NULL, NULL);
    REQUIRE(run(db, before));
    REQUIRE(loading ? answers(db, "1|apple|1|berry|", loading) : load(db));
    sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    REQUIRE(fails_with(db, SQLITE_ERROR, "*may not be modified", "DELETE FROM idx_data"));
    REQUIRE(views_work(db));
    close_database(db);
    return true;
}

static bool keeps_writable_schema(void) {
    sqlite3 *db = open_plain(file_of_notes());
    REQUIRE(run(db, "SELECT * FROM notes; PRAGMA writable_schema = ON") && load(db));
    REQUIRE(answers(db, "1|", "PRAGMA writable_schema"));
    close_database(db);
    return true;
}

/* FTS5 keeps new terms in memory until the commit, and must not be connected twice meanwhile. */
static bool leaves_a_transaction_alone(void) {
    sqlite3 *db = open_plain(file_of_notes());
    REQUIRE(run(db, "CREATE VIRTUAL TABLE five USING fts5(body); PRAGMA trusted_schema = OFF;"
                    "BEGIN; INSERT INTO five VALUES ('apple')"));
    REQUIRE(load(db));
    REQUIRE(answers(db, "2|1|",
                    "SELECT sam_count(sam_table('idx'), 'p'); SELECT rowid FROM five('apple');"
                    "INSERT INTO five VALUES ('apple pie'); COMMIT"));
    close_database(db);
    return true;
}

static int refuse_pragmas(void *data, int action, const char *first, const char *second,
                          const char *schema, const char *view) {
    (void)data, (void)first, (void)second, (void)schema, (void)view;
    return action == SQLITE_PRAGMA ? SQLITE_DENY : SQLITE_OK;
}

static bool loads_without_pragmas(void) {
    sqlite3 *db = open_plain(":memory:");
    sqlite3_set_authorizer(db, refuse_pragmas, NULL);
    REQUIRE(load(db) && run(db, "SELECT sam_config('threads', 7)") && load(db));
    REQUIRE(answers(db, "7|", "SELECT sam_config('threads')"));
    close_database(db);
    return true;
}

/* Here the table is first connected while a statement runs. */
static bool views_work_after(const char *path, const char *sql) {
    sqlite3 *db = open_database(path);
    REQUIRE(run(db, sql) && views_work(db));
    close_database(db);
    return true;
}

typedef struct {
    const char *name;
    int count, flags;
    bool like_a_placeholder;
    const char *call;
} own_function;

static void mine(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    (void)values;
    ++*(int *)sqlite3_user_data(context);
    sqlite3_result_text(context, "mine", -1, SQLITE_STATIC);
}

/* The function is registered before loading, after it, or after the first search. */
static bool keeps_own_function(const own_function *own, int moment) {
    sqlite3 *db = open_plain(file_of_notes());
    int calls = 0;
    for (int now = 0; now < 3; now++) {
        if (now == moment)
            REQUIRE(sqlite3_create_function(db, own->name, own->count, own->flags, &calls, mine,
                                            NULL, NULL) == SQLITE_OK);
        if (now == 0)
            REQUIRE(load(db) && calls == 0);
        else
            REQUIRE(answers(db, "a<pp>le|", "SELECT highlight(idx, 0, '<', '>') FROM idx('pp')"));
    }
    REQUIRE(calls == (own->like_a_placeholder && moment < 2));
    REQUIRE(answers(db, "mine|", "SELECT %s", own->call));
    close_database(db);
    return true;
}

static bool other_tables_keep_theirs(void) {
    sqlite3 *db = open_database(file_of_notes());
    REQUIRE(views_work(db));
    REQUIRE(answers(db, "<apple>|1|",
                    "CREATE VIRTUAL TABLE five USING fts5(body); INSERT INTO five VALUES ('apple');"
                    "SELECT highlight(five, 0, '<', '>'), bm25(five) < 0 FROM five('apple')"));
    if (sqlite3_compileoption_used("ENABLE_FTS3"))
        REQUIRE(answers(db, "<b>pie</b>|",
                        "CREATE VIRTUAL TABLE t USING fts3(body); INSERT INTO t VALUES ('pie');"
                        "SELECT snippet(t) FROM t WHERE t MATCH 'pie'"));
    close_database(db);
    return true;
}

int main(void) {
    static const own_function own[] = {
        {"match", 2, SQLITE_UTF8, true, "'a' MATCH 'b'"},
        {"match", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, false, "'a' MATCH 'b'"},
        {"match", 3, SQLITE_UTF8, false, "match(1, 2, 3)"},
        {"highlight", -1, SQLITE_UTF8, true, "highlight(1, 2, 3, 4)"},
        {"highlight", -1, SQLITE_UTF8 | SQLITE_INNOCUOUS, false, "highlight(1, 2, 3, 4)"},
        {"highlight", 0, SQLITE_UTF8, false, "highlight()"},
        {"highlight", 4, SQLITE_UTF8, false, "highlight(1, 2, 3, 4)"},
        {"highlight", 4, SQLITE_UTF16, false, "highlight(1, 2, 3, 4)"},
        {"snippet", 6, SQLITE_UTF16BE, false, "snippet(1, 2, 3, 4, 5, 6)"},
        {"snippet", -1, SQLITE_ANY, false, "snippet(1, 2, 3, 4, 5, 6)"},
        {"bm25", 1, SQLITE_UTF8, false, "bm25(1)"}};
    tally results = {0};
    record(&results, "a locked file", waits_for_no_lock());
    record(&results, "defensive", guards_shadow_tables("", NULL));
    record(&results, "defensive, schema read", guards_shadow_tables("SELECT * FROM notes", NULL));
    record(&results, "defensive, loaded by a query",
           guards_shadow_tables(
               "", "SELECT load(), (SELECT body FROM notes WHERE id = n.id) FROM notes AS n"));
    record(&results, "writable_schema", keeps_writable_schema());
    record(&results, "an open transaction", leaves_a_transaction_alone());
    record(&results, "no pragmas", loads_without_pragmas());
    record(&results, "views of a new table", views_work_after(":memory:", NOTES));
    record(
        &results, "views after sam_table",
        views_work_after(file_of_notes(),
                         "PRAGMA trusted_schema = OFF; SELECT sam_count(sam_table('idx'), 'p')"));
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        for (int moment = 0; moment < 3; moment++)
            record(&results, own[i].call, keeps_own_function(&own[i], moment));
    record(&results, "FTS3 and FTS5", other_tables_keep_theirs());
    return finish(&results);
}
