/* A database in format 1 stays whole wherever its change to format 2 stops, and the next try
 * completes it. */
#define _POSIX_C_SOURCE 200809L /* fork */
#include "support/fault.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define OPTIMIZE "INSERT INTO docs_idx(docs_idx) VALUES('optimize')"
#define REBUILD "INSERT INTO docs_idx(docs_idx) VALUES('rebuild')"

/* The formats that the segments have: byte 13 of a first page, which is 0 in format 1. */
#define SEGMENT_FORMATS                                                                            \
    "SELECT DISTINCT max(1, CAST(hex(substr(block, 13, 1)) AS INTEGER)) FROM docs_idx_data"        \
    " WHERE id > 1 AND id %% (1 << 20) = 0 AND length(block) > 200"
#define VERSION "SELECT value FROM docs_idx_config WHERE key = 'version'"

static bool is_whole(sqlite3 *db) {
    REQUIRE(answers(db, "current|", "SELECT sam_info(sam_table('docs_idx')) ->> 'state'"));
    REQUIRE(answers(db, "1|1|1|",
                    "SELECT (SELECT group_concat(rowid) FROM docs_idx(column1)) = (SELECT"
                    " group_concat(rowid) FROM docs NOT INDEXED WHERE instr(body, column1))"
                    " FROM (VALUES('a'), ('cab'), ('banana'))"));
    /* An older sam must never meet a segment that it cannot read. */
    REQUIRE(answers(db, "0|", "SELECT (" VERSION ") = 1 AND 2 IN (" SEGMENT_FORMATS ")"));
    return run(db, "INSERT INTO docs_idx(docs_idx) VALUES('integrity-check')");
}

static bool recovers(const char *path) {
    sqlite3 *db = open_database(path);
    bool right = is_whole(db) && run(db, OPTIMIZE) && answers(db, "2|", VERSION) &&
                 answers(db, "2|", SEGMENT_FORMATS) && is_whole(db);
    close_database(db);
    return right;
}

static const char *copy_fixture(const buffer *fixture) {
    const char *path = fresh_file();
    write_file(path, fixture);
    return path;
}

/* The cache is small so that pages reach the file before the commit. */
static void run_until_killed(const char *path, const char *journal, const char *command,
                             long writes) {
    sqlite3 *db = open_database(path);
    bool ready = run(db, "PRAGMA journal_mode = %s; PRAGMA cache_size = 4", journal);
    arm(db, FAULT_KILL, writes);
    _exit(ready && run(db, command) ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool survives_kills(const buffer *fixture, const char *journal, const char *command) {
    for (long writes = 0;; writes += 1 + writes / 6) {
        const char *path = copy_fixture(fixture);
        pid_t writer = fork();
        int status;
        if (writer == 0)
            run_until_killed(path, journal, command, writes);
        REQUIRE(writer > 0 && waitpid(writer, &status, 0) == writer && recovers(path));
        if (WIFEXITED(status))
            return WEXITSTATUS(status) == EXIT_SUCCESS && writes > 10;
        REQUIRE(WTERMSIG(status) == SIGKILL);
    }
}

/* Whatever a failed command leaves in its transaction is then committed. */
static bool survives_failures(const buffer *fixture) {
    for (long moment = 0;; moment += 1 + moment / 12) {
        const char *path = copy_fixture(fixture);
        sqlite3 *db = open_database(path);
        REQUIRE(run(db, "BEGIN; SELECT count(*) FROM docs_idx('a')"));
        arm(db, FAULT_ONE_ALLOCATION, moment);
        attempt(db, OPTIMIZE, NULL);
        bool met = disarm() > moment;
        bool committed = sqlite3_get_autocommit(db) || run(db, "COMMIT");
        close_database(db);
        REQUIRE(committed && recovers(path));
        if (!met)
            return moment > 100;
    }
}

int main(void) {
    tally results = {0};
    buffer fixture = {0};
    install_faults();
    read_file("test/fixtures/format-1.db", &fixture);
    record(&results, "optimize, killed", survives_kills(&fixture, "delete", OPTIMIZE));
    record(&results, "optimize, killed in WAL mode", survives_kills(&fixture, "wal", OPTIMIZE));
    record(&results, "rebuild, killed", survives_kills(&fixture, "delete", REBUILD));
    record(&results, "optimize, out of memory", survives_failures(&fixture));
    buffer_free(&fixture);
    return finish(&results);
}
