/* Kills a writer with SIGKILL at random moments of building, writing, syncing and merging. Each
 * next writer carries on from what the last one left. SAM_KILLS is the number in each journal mode.
 *
 * A kill can leave only what had been written by then, so the moments are the writer's writes. */
#define _POSIX_C_SOURCE 200809L /* fork */
#include "support/fault.h"
#include "support/oracle.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DEFAULT_KILLS = 200, MOST_WRITES = 300, IDS = 60 };

/* What the writer does in turn. It sends each letter to its parent as it starts on it. */
static const char cycle[] = "WSWWMWSWBWSWMWC";
enum { WRITE = 'W', SYNC = 'S', MERGE = 'M', BUILD = 'B', CREATE = 'C', COMMITTED = '.' };

#define CREATE_IDX "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs, segment_size=900)"
#define DOCS "CREATE TABLE docs(title, body)"

/* The change with a given number is always the same. */
static bool change(sqlite3 *db, const char *table, long number) {
    uint64_t seed = (uint64_t)number * 7919;
    for (long i = 0; i < 4; i++)
        REQUIRE(run(db, "REPLACE INTO %s(rowid, title, body) VALUES(%d, 'no. %ld', noise(%ld, %d))",
                    table, random_below(&seed, IDS), number, 4 * number + i,
                    1 + random_below(&seed, 150)));
    return run(db, "DELETE FROM %s WHERE rowid = %d", table, random_below(&seed, IDS));
}

static long changes_made(sqlite3 *db) {
    buffer answer = {0};
    insist(ask(db, &answer, "PRAGMA user_version"), "count the changes");
    long count = strtol(string_of(&answer), NULL, 10);
    buffer_free(&answer);
    return count;
}

static bool command(sqlite3 *db, const char *name) {
    return run(db, "INSERT INTO idx(idx) VALUES(%Q); INSERT INTO own(own) VALUES(%Q)", name, name);
}

static bool tell(int parent, char news) {
    return write(parent, &news, 1) == 1;
}

static bool take_step(sqlite3 *db, char step, int parent) {
    REQUIRE(tell(parent, step));
    if (step == CREATE)
        return run(db, "BEGIN; DROP TABLE idx; " CREATE_IDX "; COMMIT");
    if (step != WRITE)
        return command(db, step == SYNC ? "sync" : step == MERGE ? "optimize" : "rebuild");
    long number = changes_made(db) + 1;
    return run(db, "BEGIN") && change(db, "docs", number) && change(db, "own", number) &&
           run(db, "PRAGMA user_version = %ld; COMMIT", number) && tell(parent, COMMITTED);
}

/* The cache is small so that pages reach the file before the commit. */
static void write_until_killed(const char *path, size_t step, long writes, int parent) {
    sqlite3 *db = open_database(path);
    define_noise(db);
    bool working = run(db, "PRAGMA cache_size = 4; PRAGMA wal_autocheckpoint = 50");
    arm(db, FAULT_KILL, writes);
    while (working)
        working = take_step(db, cycle[step++ % strlen(cycle)], parent);
    _exit(EXIT_FAILURE);
}

typedef struct {
    const char *path;
    uint64_t seed;
    sqlite3 *plain; /* has had the same changes */
    long changes;
    buffer rows;
    buffer last_steps;
} witness;

/* Gives the step that the writer was in, and how many commits it saw succeed. */
static bool kill_writer(witness *self, char *step, long *commits) {
    int ends[2];
    size_t first_step = random_below(&self->seed, sizeof cycle - 1);
    long writes = random_below(&self->seed, MOST_WRITES);
    REQUIRE(pipe(ends) == 0);
    pid_t writer = fork();
    REQUIRE(writer >= 0);
    if (writer == 0)
        write_until_killed(self->path, first_step, writes, ends[1]);
    REQUIRE(close(ends[1]) == 0);
    while (read(ends[0], step, 1) == 1)
        *commits += *step == COMMITTED;
    int status;
    REQUIRE(close(ends[0]) == 0 && waitpid(writer, &status, 0) == writer);
    REQUIRE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    return true;
}

static bool holds_everything(witness *self, sqlite3 *db, const char *index) {
    return is_sound(db, index, &self->rows) &&
           answers(db, "",
                   "SELECT rowid FROM docs WHERE rowid NOT IN (SELECT rowid FROM %s(docs.body))",
                   index);
}

/* A commit that the kill cut short may have taken effect. */
static bool has_recovered(witness *self, sqlite3 *db, char step, long commits) {
    long stored = changes_made(db);
    long known = self->changes + commits;
    REQUIRE(stored == known || (step == WRITE && stored == known + 1));
    while (self->changes < stored)
        REQUIRE(change(self->plain, "docs", ++self->changes));
    return read_rows(self->plain, "docs", &self->rows) && holds_everything(self, db, "idx") &&
           holds_everything(self, db, "own") && answers(db, "ok|", "PRAGMA integrity_check");
}

static bool survives_kills(witness *self, const char *journal, long kills) {
    sqlite3 *db = open_database(self->path);
    bool right = run(db,
                     "PRAGMA page_size = 1024; PRAGMA journal_mode = %s; " DOCS "; " CREATE_IDX ";"
                     "CREATE VIRTUAL TABLE own USING sam(title, body, segment_size=1200)",
                     journal);
    close_database(db);
    for (long i = 0; i < kills && right; i++) {
        char step = '?';
        long commits = 0;
        REQUIRE(kill_writer(self, &step, &commits));
        append_bytes(&self->last_steps, &step, 1);
        db = open_database(self->path);
        right = has_recovered(self, db, step, commits);
        close_database(db);
        if (!right)
            printf("after kill %ld, in step %c\n", i, step);
    }
    REQUIRE(right && strspn(cycle, string_of(&self->last_steps)) == strlen(cycle));
    return true;
}

int main(void) {
    static const char *const journals[] = {"delete", "wal"};
    tally results = {0};
    install_faults();
    for (size_t i = 0; i < sizeof journals / sizeof *journals; i++) {
        witness self = {.path = fresh_file(), .seed = i, .plain = open_plain(":memory:")};
        define_noise(self.plain);
        record(&results, journals[i],
               run(self.plain, DOCS) &&
                   survives_kills(&self, journals[i], setting("SAM_KILLS", DEFAULT_KILLS)));
        close_database(self.plain);
        buffer_free(&self.rows);
        buffer_free(&self.last_steps);
    }
    return finish(&results);
}
