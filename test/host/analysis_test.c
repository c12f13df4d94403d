/* Long analyses draw the progress bar, obey the application's progress handler, and stay within
 * their memory. */
#define _POSIX_C_SOURCE 200809L /* dup */
#include "support/database.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { LENGTH = 1000000 };

#define FULL_BAR "\rsam: analyzing text [########################################] 100%\n"

static sqlite3 *open_long_text(void) {
    sqlite3 *db = open_database(":memory:");
    define_noise(db);
    run(db, "CREATE TABLE long AS SELECT noise(1, %d) AS text", LENGTH);
    return db;
}

static bool draws(const char *sql, bool on, bool expected) {
    sqlite3 *db = open_long_text();
    const char *path = fresh_file();
    int real = dup(STDERR_FILENO);
    int file = open(path, O_WRONLY);
    REQUIRE(real >= 0 && file >= 0 && dup2(file, STDERR_FILENO) >= 0);
    bool ran = run(db, "SELECT sam_config('progress', %d); %s", on, sql);
    REQUIRE(dup2(real, STDERR_FILENO) >= 0 && close(real) == 0 && close(file) == 0);
    buffer drawn = {0};
    read_file(path, &drawn);
    const char *last_bar = strrchr(string_of(&drawn), '\r');
    bool right = expected ? last_bar && last_bar != drawn.bytes && strcmp(last_bar, FULL_BAR) == 0
                          : drawn.size == 0;
    buffer_free(&drawn);
    close_database(db);
    return ran && right;
}

static int give_up(void *unused) {
    (void)unused;
    return 1;
}

/* The statement itself runs far fewer instructions than the handler waits for. */
static bool is_stopped_by_the_handler(const char *sql) {
    sqlite3 *db = open_long_text();
    sqlite3_progress_handler(db, 2000, give_up, NULL);
    REQUIRE(fails_with(db, SQLITE_INTERRUPT, "sam_*: interrupted", sql));
    REQUIRE(answers(db, "12|", "SELECT sam_distinct('abcbc')"));
    close_database(db);
    return true;
}

static bool needs_at_most(int bytes_per_character, const char *sql) {
    sqlite3 *db = open_long_text();
    sqlite3_int64 before = sqlite3_memory_used();
    sqlite3_memory_highwater(1);
    REQUIRE(run(db, "%s", sql));
    REQUIRE(sqlite3_memory_highwater(0) - before <= (sqlite3_int64)bytes_per_character * LENGTH);
    close_database(db);
    return true;
}

int main(void) {
    static const char *const analyses[] = {
        "SELECT sam_distinct(text) FROM long",
        "SELECT sam_kth(text, 5) FROM long",
        "SELECT phrase FROM long, sam_phrases(text) LIMIT 1",
        "SELECT total FROM long, sam_prefixes(text) LIMIT 1",
    };
    tally results = {0};
    for (size_t i = 0; i < sizeof analyses / sizeof *analyses; i++) {
        record(&results, analyses[i], draws(analyses[i], true, true));
        record(&results, analyses[i], is_stopped_by_the_handler(analyses[i]));
    }
    record(&results, "no bar when it is off", draws(analyses[0], false, false));
    record(&results, "no bar for short work", draws("SELECT sam_distinct('abc')", true, false));
    record(&results, "sam_kth's memory", needs_at_most(20, analyses[1]));
    record(&results, "sam_min_rotation's memory",
           needs_at_most(20, "SELECT sam_min_rotation(text) FROM long"));
    record(&results, "sam_find's memory",
           needs_at_most(4, "SELECT pos FROM long, sam_find(text, '') LIMIT 1"));
    return finish(&results);
}
