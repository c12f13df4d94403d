/* Under dqlite's VFS a commit that SQLite has finished is only proposed. The cluster may drop it
 * and apply another in its place, and sam's caches must not keep what was dropped. This test takes
 * the cluster's part, so that it can choose. */
#include "check.h"
#include "sam.h"

#include <dqlite.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE_BYTES = 4096, ROUNDS = 200, ROWS_THAT_SYNC = 600, CONNECTIONS = 2 };

static const char *const WORDS[] = {"salt", "leek", "sugar", "onion"};
static const char *const INDEXES[] = {"manual", "automatic", "standalone"};

typedef struct {
    sqlite3_vfs vfs;
    const char *file;
    sqlite3 *connections[CONNECTIONS];
    uint64_t seed;
} node;

static bool run(sqlite3 *db, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    bool succeeded = sql && sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK;
    if (!succeeded)
        printf("%s: %s\n", sql ? sql : format, sqlite3_errmsg(db));
    sqlite3_free(sql);
    return succeeded;
}

/* Applies or drops the commit that SQLite has just made. */
static bool settle(node *self, bool keep) {
    dqlite_vfs_frame *frames;
    unsigned count;
    REQUIRE(dqlite_vfs_poll(&self->vfs, self->file, &frames, &count) == 0);
    if (count == 0)
        return true;
    unsigned long *numbers = calloc(count, sizeof *numbers);
    char *pages = calloc(count, PAGE_BYTES);
    for (size_t i = 0; numbers && pages && i < count; i++) {
        numbers[i] = frames[i].page_number;
        memcpy(pages + i * PAGE_BYTES, frames[i].data, PAGE_BYTES);
        sqlite3_free(frames[i].data);
    }
    bool failed = !numbers || !pages ||
                  (keep ? dqlite_vfs_apply(&self->vfs, self->file, count, numbers, pages)
                        : dqlite_vfs_abort(&self->vfs, self->file));
    sqlite3_free(frames);
    free(numbers);
    free(pages);
    return !failed;
}

static bool finds_the_rows(sqlite3 *db, const char *index, const char *word) {
    sqlite3_stmt *same = NULL;
    char *sql = sqlite3_mprintf(
        "SELECT (SELECT group_concat(rowid) FROM (SELECT rowid FROM %s(%Q) ORDER BY rowid))"
        "    IS (SELECT group_concat(id) FROM notes WHERE instr(body, %Q))",
        index, word, word);
    bool found = sql && sqlite3_prepare_v2(db, sql, -1, &same, NULL) == SQLITE_OK &&
                 sqlite3_step(same) == SQLITE_ROW && sqlite3_column_int(same, 0);
    sqlite3_free(sql);
    return sqlite3_finalize(same) == SQLITE_OK && found;
}

static bool agrees_with_scan(sqlite3 *db) {
    for (size_t index = 0; index < sizeof INDEXES / sizeof *INDEXES; index++)
        for (size_t word = 0; word < sizeof WORDS / sizeof *WORDS; word++)
            REQUIRE(finds_the_rows(db, INDEXES[index], WORDS[word]));
    return true;
}

/* A write often repeats the last one's row with other text, so that all counters come out equal. */
static bool write_once(node *self) {
    uint64_t *seed = &self->seed;
    sqlite3 *db = self->connections[random_below(seed, CONNECTIONS)];
    const char *word = WORDS[random_below(seed, sizeof WORDS / sizeof *WORDS)];
    int rows = random_below(seed, 16) ? 1 : ROWS_THAT_SYNC;
    REQUIRE(run(db,
                "BEGIN; UPDATE notes SET body = %Q WHERE id <= %d;"
                "UPDATE standalone SET body = %Q WHERE rowid <= %d",
                word, rows, word, rows));
    if (random_below(seed, 4) == 0)
        REQUIRE(run(db, "SELECT sam_sync()"));
    if (random_below(seed, 2))
        REQUIRE(agrees_with_scan(db));
    REQUIRE(run(db, "COMMIT") && settle(self, random_below(seed, 2)));
    for (size_t i = 0; i < CONNECTIONS; i++)
        if (random_below(seed, 2))
            REQUIRE(agrees_with_scan(self->connections[i]));
    return true;
}

static bool survives_lost_commits(const char *file) {
    node self = {.file = file, .seed = 1};
    REQUIRE(dqlite_vfs_init(&self.vfs, "dqlite-1") == 0 && !sqlite3_vfs_register(&self.vfs, 0));
    for (size_t i = 0; i < CONNECTIONS; i++) {
        sqlite3 **db = &self.connections[i];
        REQUIRE(!sqlite3_open_v2(file, db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, "dqlite-1"));
        REQUIRE(!sqlite3_db_config(*db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL));
        REQUIRE(!sqlite3_sam_init(*db, NULL, NULL));
        REQUIRE(run(*db,
                    "PRAGMA page_size = %d; PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL;"
                    "PRAGMA wal_autocheckpoint = 0",
                    PAGE_BYTES));
    }
    REQUIRE(run(self.connections[0],
                "BEGIN; CREATE TABLE notes(id INTEGER PRIMARY KEY, body);"
                "WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 3000)"
                "INSERT INTO notes SELECT i, i FROM n;"
                "CREATE VIRTUAL TABLE manual USING sam(body, content=notes);"
                "CREATE VIRTUAL TABLE automatic USING sam(body, content=notes, autosync=1);"
                "CREATE VIRTUAL TABLE standalone USING sam(body);"
                "INSERT INTO standalone SELECT body FROM notes; COMMIT"));
    REQUIRE(settle(&self, true));
    for (int round = 0; round < ROUNDS; round++)
        REQUIRE(write_once(&self));
    for (size_t i = 0; i < CONNECTIONS; i++)
        REQUIRE(sqlite3_close(self.connections[i]) == SQLITE_OK);
    REQUIRE(sqlite3_vfs_unregister(&self.vfs) == SQLITE_OK);
    dqlite_vfs_close(&self.vfs);
    return true;
}

int main(void) {
    tally results = {0};
    record(&results, "private pages", survives_lost_commits("no-such-file"));
    /* The database is in memory, but sam shares pages if a file happens to have its name. */
    record(&results, "shared pages", survives_lost_commits("."));
    return finish(&results);
}
