/* Upkeep gives way to the user's writes under a heap limit, and scanning is logged once. */
#include "support/oracle.h"
#include "support/scenes.h"

#include <string.h>

#define ROWS(count, length)                                                                        \
    "WITH n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT " #count ")"                      \
    " INSERT INTO docs(body) SELECT noise(i, " #length ") FROM n;"
#define INDEX                                                                                      \
    "PRAGMA cache_size = -200; CREATE TABLE docs(title, body);"                                    \
    "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs, autosync=1);"
#define INFO(key) "SELECT sam_info(sam_table('idx')) ->> '" key "'"

static void count_warning(void *count, int code, const char *message) {
    *(int *)count +=
        code == SQLITE_WARNING && strstr(message, "sam_sync") && strstr(message, "idx");
}

static bool is_whole(sqlite3 *db) {
    buffer rows = {0};
    bool sound = read_rows(db, "docs", &rows) && is_sound(db, "idx", &rows);
    buffer_free(&rows);
    return sound;
}

static bool skips_a_large_merge(sqlite3 *db) {
    REQUIRE(run(db, INDEX ROWS(1000, 1000) "PRAGMA hard_heap_limit = 6000000"));
    for (int row = 1; row <= 600; row++)
        REQUIRE(run(db, "DELETE FROM docs WHERE rowid = %d", row));
    sqlite3_hard_heap_limit64(0);
    REQUIRE(answers(db, "600|1|", INFO("deleted") "; SELECT count(*) < 600 FROM idx_log"));
    return is_whole(db);
}

static bool commits_under_any_limit(sqlite3 *db) {
    enum { LIMITS = 12, STEP = 700000 };
    REQUIRE(run(db, INDEX));
    for (int step = 1; step <= LIMITS; step++) {
        REQUIRE(run(db, "DELETE FROM docs; SELECT sam_sync(); BEGIN;" ROWS(600, 600)));
        sqlite3_hard_heap_limit64(sqlite3_memory_used() + (sqlite3_int64)step * STEP);
        REQUIRE(answers(db, "600|", "COMMIT; SELECT changes()"));
        sqlite3_hard_heap_limit64(0);
        REQUIRE(answers(db, "600|", INFO("rows")));
        if (step == 1 || step == LIMITS)
            REQUIRE(answers(db, step == 1 ? "600|" : "0|", INFO("pending")));
    }
    return is_whole(db);
}

static bool warns_once(sqlite3 *db, const int *warnings) {
    REQUIRE(run(db, INDEX ROWS(5, 9) "SELECT * FROM idx('a')") && *warnings == 0);
    for (int episode = 1; episode <= 2; episode++) {
        REQUIRE(
            run(db,
                "DROP TRIGGER idx_sam_deleted; SELECT * FROM idx('a');" ROWS(
                    1, 9) "SELECT * FROM idx('b'); CREATE TABLE t%d(x);" INFO("state") "; SELECT "
                                                                                       "sam_sync()",
                episode));
        REQUIRE(*warnings == episode);
    }
    return true;
}

static sqlite3 *open_fresh(void) {
    sqlite3 *db = open_database(fresh_file());
    define_noise(db);
    return db;
}

int main(void) {
    tally results = {0};
    int warnings = 0;
    sqlite3_config(SQLITE_CONFIG_LOG, count_warning, &warnings);
    sqlite3 *db = open_fresh();
    record(&results, "a merge that does not fit", skips_a_large_merge(db));
    close_database(db);
    db = open_fresh();
    record(&results, "a log that does not fit", commits_under_any_limit(db));
    close_database(db);
    db = open_fresh();
    record(&results, "sqlite3_log", warns_once(db, &warnings));
    close_database(db);
    return finish(&results);
}
