/* The progress bar is drawn on stderr, during long builds, and only when it is on. */
#define _POSIX_C_SOURCE 200809L /* dup */
#include "support/database.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FULL_BAR "\rsam: indexing idx [########################################] 100%\n"

static bool percentages_rise(const char *drawn) {
    long last = -1;
    int bars = 0;
    for (const char *end = drawn; (end = strchr(end, ']')); end++, bars++) {
        long percent = strtol(end + 1, NULL, 10);
        REQUIRE(percent > last);
        last = percent;
    }
    REQUIRE(bars != 1);
    return true;
}

static bool draws(sqlite3 *db, const char *sql, bool expected) {
    const char *path = fresh_file();
    int real = dup(STDERR_FILENO);
    int file = open(path, O_WRONLY);
    REQUIRE(real >= 0 && file >= 0 && dup2(file, STDERR_FILENO) >= 0);
    bool ran = run(db, "%s", sql);
    REQUIRE(dup2(real, STDERR_FILENO) >= 0 && close(real) == 0 && close(file) == 0);
    buffer drawn = {0};
    read_file(path, &drawn);
    const char *last_bar = strrchr(string_of(&drawn), '\r');
    bool right = expected
                     ? last_bar && strcmp(last_bar, FULL_BAR) == 0 && percentages_rise(drawn.bytes)
                     : drawn.size == 0;
    if (!right)
        printf("stderr got: %s\n", string_of(&drawn));
    buffer_free(&drawn);
    return ran && right;
}

int main(void) {
    static const struct {
        const char *sql;
        bool draws;
    } steps[] = {
        {"CREATE TABLE docs(body); WITH n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT "
         "1200)"
         " INSERT INTO docs SELECT noise(i, 1000) FROM n;"
         "CREATE VIRTUAL TABLE idx USING sam(body, content=docs)",
         false},
        {"SELECT sam_config('progress', 1); INSERT INTO idx(idx) VALUES('rebuild')", true},
        {"INSERT INTO docs VALUES('short work'); INSERT INTO idx(idx) VALUES('sync')", false},
        {"SELECT count(*) FROM idx('a')", false},
        {"DROP TABLE idx; CREATE VIRTUAL TABLE idx USING sam(body, content=docs, "
         "segment_size=100000)",
         true},
        {"SELECT sam_config('progress', 0); INSERT INTO idx(idx) VALUES('rebuild')", false},
    };
    tally results = {0};
    sqlite3 *db = open_database(":memory:");
    define_noise(db);
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        record(&results, steps[i].sql, draws(db, steps[i].sql, steps[i].draws));
    close_database(db);
    return finish(&results);
}
