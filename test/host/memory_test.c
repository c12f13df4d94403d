/* Running out of memory is an error like any other, and SQLite's heap limit holds. */
#include "support/oracle.h"
#include "support/scenes.h"

enum { WRITE_MOMENTS = 40, THREADED_MOMENTS = 4, QUERY_MOMENTS = 25, HEAP_LIMIT = 6 << 20 };

static bool loads_or_fails(fault kind, long moment, bool *reached) {
    sqlite3 *db = open_plain(":memory:");
    char *message = NULL;
    arm(db, kind, moment);
    int code = sqlite3_sam_init(db, &message, NULL);
    *reached = disarm() > moment;
    sqlite3_free(message);
    bool works = (code == SQLITE_OK || sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK) &&
                 answers(db, "2|2|0|",
                         "CREATE VIRTUAL TABLE t USING sam(body); INSERT INTO t VALUES('banana');"
                         "SELECT sam_count(sam_table('t'), 'ana'), count(*)"
                         " FROM sam_find((SELECT sam_group('banana')), 'ana');"
                         "SELECT sam_config('progress') FROM t('nan')"
                         " WHERE highlight(t, 0, '', '') = body AND sam_version() NOTNULL");
    close_database(db);
    REQUIRE(code == SQLITE_OK || code == SQLITE_NOMEM);
    REQUIRE(works && sqlite3_memory_used() == 0);
    return true;
}

static bool survives_loading(fault kind) {
    bool reached = true;
    for (long moment = 0; reached; moment++) {
        if (!loads_or_fails(kind, moment, &reached)) {
            printf("at allocation %ld\n", moment);
            return false;
        }
    }
    return true;
}

static bool keeps_heap_limit(sqlite3 *db) {
    buffer rows = {0};
    REQUIRE(run(db,
                "CREATE TABLE docs(title, body); PRAGMA cache_size = -200;"
                "WITH n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT 1000)"
                " INSERT INTO docs(body) SELECT noise(i, 1000) FROM n;"
                "SELECT sam_config('threads', 4); PRAGMA hard_heap_limit = %d",
                HEAP_LIMIT));
    sqlite3_memory_highwater(1);
    REQUIRE(fails_with(db, SQLITE_NOMEM, "sam_distinct: *hard_heap_limit*",
                       "SELECT sam_distinct(noise(1, 500000))"));
    REQUIRE(fails_with(db, SQLITE_NOMEM, "*memory*",
                       "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs)"));
    /* Smaller segments fit, if the workers take turns. */
    REQUIRE(run(db, "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs,"
                    " segment_size=100000)"));
    REQUIRE(fails_with(db, SQLITE_NOMEM, "*memory*", "SELECT sam_distinct(sam_table('idx'))"));
    REQUIRE(answers(db, "12|", "SELECT sam_distinct('abcbc')"));
    REQUIRE(sqlite3_memory_highwater(0) <= HEAP_LIMIT);
    sqlite3_hard_heap_limit64(0);
    bool sound = read_rows(db, "docs", &rows) && is_sound(db, "idx", &rows);
    buffer_free(&rows);
    return sound;
}

int main(void) {
    tally results = {0};
    install_faults();
    for (fault kind = FAULT_ONE_ALLOCATION; kind <= FAULT_ALL_ALLOCATIONS; kind++) {
        record(&results, "loading", survives_loading(kind));
        try_writes(&results, kind, WRITE_MOMENTS);
        try_threaded_writes(&results, kind, THREADED_MOMENTS);
        try_queries(&results, kind, QUERY_MOMENTS);
    }
    sqlite3 *db = open_database(fresh_file());
    define_noise(db);
    record(&results, "hard_heap_limit", keeps_heap_limit(db));
    close_database(db);
    return finish(&results);
}
