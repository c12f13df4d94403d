/* Runs the same random statements on a sam table and on a plain table in another database, and
 * compares their results and the index's answers. SAM_MODEL_OPERATIONS is the number of operations
 * over all the setups, and SAM_MODEL_SEED picks them. */
#include "support/oracle.h"

#include <string.h>

enum { IDS = 48, TAGS = 64, MAX_SAVEPOINTS = 4, DEFAULT_OPERATIONS = 16000 };
enum { FIRST, SECOND, WITHOUT_SAM, CONNECTIONS };

#define PICK(self, choices) (choices)[below(self, sizeof(choices) / sizeof *(choices))]
#define OWN_MODEL "CREATE TABLE t(title, body)"
#define CONTENT "CREATE TABLE t(title, body, tag UNIQUE)"

typedef struct {
    const char *name, *journal;
    const char *options; /* of the index on table t; NULL if t holds its own text */
    int segment_size;
    bool open_to_all; /* a program without sam can write */
} setup;

static const setup setups[] = {
    {"own text", "truncate", NULL, 64, false},
    {"own text, WAL", "wal", NULL, 400, false},
    {"content", "truncate", "content=t", 48, true},
    {"content, WAL", "wal", "content=t", 300, true},
    {"autosync", "truncate", "content=t, autosync=1", 200, false},
    {"autosync, WAL", "wal", "content=t, autosync=1", 32, false},
};

typedef struct {
    const setup *setup;
    const char *path, *index;
    uint64_t seed;
    sqlite3 *plain, *connections[CONNECTIONS];
    int writer, savepoints;
    buffer sql, text;
    buffer rows, committed;
} model;

static int below(model *self, size_t limit) {
    return (int)random_below(&self->seed, (uint32_t)limit);
}

static int random_id(model *self) {
    return below(self, IDS) - IDS / 8;
}

static bool in_transaction(const model *self) {
    return !sqlite3_get_autocommit(self->plain);
}

static const char *random_text(model *self, int length) {
    static const char *const letters[] = {"a", "a", "a", "b", "b", "c", "A", "é", "文"};
    self->text.size = 0;
    while (length-- > 0) {
        const char *letter = PICK(self, letters);
        append_bytes(&self->text, letter, strlen(letter));
    }
    return string_of(&self->text);
}

static void append_value(model *self) {
    if (below(self, 8) == 0)
        append(&self->sql, "NULL");
    else
        append(&self->sql, "'%s'", random_text(self, below(self, below(self, 16) ? 12 : 80)));
}

static void append_verb(model *self, const char *verb) {
    static const char *const clauses[] = {
        "",           " OR ABORT",   " OR FAIL",    " OR IGNORE",
        " OR IGNORE", " OR REPLACE", " OR REPLACE", " OR REPLACE"};
    append(&self->sql, "%s%s", verb, below(self, 24) ? PICK(self, clauses) : " OR ROLLBACK");
}

static void append_range(model *self, int width) {
    int first = random_id(self);
    append(&self->sql, " WHERE rowid BETWEEN %d AND %d", first, first + below(self, (size_t)width));
}

static void compose_insert(model *self) {
    bool tagged = self->setup->options;
    append_verb(self, "INSERT");
    append(&self->sql, " INTO t(rowid, title, body%s) VALUES", tagged ? ", tag" : "");
    for (int left = below(self, 3) ? 1 : 2 + below(self, 4); left > 0; left--) {
        if (below(self, 8) == 0)
            append(&self->sql, "(NULL, ");
        else
            append(&self->sql, "(%d, ", random_id(self));
        append_value(self);
        append(&self->sql, ", ");
        append_value(self);
        if (tagged)
            append(&self->sql, ", %d", below(self, TAGS));
        append(&self->sql, left > 1 ? "), " : ")");
    }
    if (tagged && below(self, 8) == 0)
        append(&self->sql, " ON CONFLICT(tag) DO UPDATE SET body = excluded.title");
}

/* Rows move out of their range: a plain table would meet a row again that moved within it. */
static void compose_update(model *self) {
    enum { WIDTH = 4 };
    static const int moves[] = {-17, -WIDTH, WIDTH, 9};
    int kind = below(self, self->setup->options ? 5 : 4);
    append_verb(self, "UPDATE");
    if (kind == 0) {
        append(&self->sql, " t SET rowid = rowid + %d", PICK(self, moves));
    } else if (kind == 1) {
        append(&self->sql, " t SET title = body, body = title");
    } else if (kind == 4) {
        append(&self->sql, " t SET tag = %d", below(self, TAGS));
    } else {
        append(&self->sql, " t SET %s = ", kind == 2 ? "title" : "body");
        append_value(self);
    }
    append_range(self, WIDTH);
}

static void compose_delete(model *self) {
    append(&self->sql, "DELETE FROM t");
    int kind = below(self, 100);
    if (kind < 60)
        append_range(self, 4);
    else if (kind < 80)
        append(&self->sql, " WHERE body GLOB '*%s*'", random_text(self, 4));
    else if (kind < 98)
        append(&self->sql, " WHERE rowid NOT BETWEEN %d AND %d", -IDS / 4, IDS);
}

static void compose_transaction(model *self) {
    int kind = below(self, 10);
    if (!in_transaction(self) && kind < 7) {
        append(&self->sql, "BEGIN");
    } else if (!in_transaction(self) || (kind < 3 && self->savepoints < MAX_SAVEPOINTS)) {
        append(&self->sql, "SAVEPOINT s%d", self->savepoints++);
    } else if (self->savepoints > 0 && kind < 8) {
        self->savepoints = below(self, (size_t)self->savepoints);
        append(&self->sql, "%s s%d", kind < 7 ? "ROLLBACK TO" : "RELEASE", self->savepoints);
        self->savepoints += kind < 7;
    } else {
        append(&self->sql, below(self, 3) ? "COMMIT" : "ROLLBACK");
    }
}

static bool run_on_both(model *self, void (*compose)(model *)) {
    sqlite3 *db = self->connections[self->writer];
    bool writes = compose != compose_transaction;
    if (!writes && !in_transaction(self))
        REQUIRE(read_rows(self->plain, "t", &self->committed));
    compose(self);
    sqlite3_set_last_insert_rowid(db, INT64_MIN);
    sqlite3_set_last_insert_rowid(self->plain, INT64_MIN);
    int64_t changes = sqlite3_changes64(db);
    int expected = attempt(self->plain, self->sql.bytes, NULL);
    REQUIRE(expected == SQLITE_OK || expected == SQLITE_CONSTRAINT);
    REQUIRE(expected ? fails_with(db, expected, "*UNIQUE constraint failed: t.*", self->sql.bytes)
                     : run(db, "%s", self->sql.bytes));
    REQUIRE(sqlite3_changes64(db) == (writes ? sqlite3_changes64(self->plain) : changes));
    REQUIRE(sqlite3_last_insert_rowid(db) == sqlite3_last_insert_rowid(self->plain));
    REQUIRE(sqlite3_get_autocommit(db) == sqlite3_get_autocommit(self->plain));
    if (!in_transaction(self))
        self->savepoints = 0;
    return true;
}

static bool run_command(model *self) {
    static const char *const commands[] = {"sync", "sync", "sync",     "sync",           "sync",
                                           "sync", "sync", "optimize", "integrity-check"};
    append(&self->sql, "INSERT INTO %s(%s) VALUES('%s')", self->index, self->index,
           below(self, 50) ? PICK(self, commands) : "rebuild");
    return self->writer == WITHOUT_SAM || run(self->connections[self->writer], self->sql.bytes);
}

static bool open_connection(model *self, int which) {
    static const int cache_sizes[] = {0, 50000, 1 << 28};
    sqlite3 *db = which == WITHOUT_SAM ? open_plain(self->path) : open_database(self->path);
    self->connections[which] = db;
    return run(db, "PRAGMA journal_mode = %s; PRAGMA recursive_triggers = %d", self->setup->journal,
               below(self, 2)) &&
           (which == WITHOUT_SAM ||
            run(db, "SELECT sam_config('cache_bytes', %d)", PICK(self, cache_sizes)));
}

/* Closing rolls an open transaction back. */
static bool reopen(model *self) {
    int which = below(self, CONNECTIONS);
    append(&self->sql, "-- reopen %d", which);
    if (which == self->writer && in_transaction(self)) {
        REQUIRE(run(self->plain, "ROLLBACK"));
        self->savepoints = 0;
    }
    close_database(self->connections[which]);
    return open_connection(self, which);
}

/* Beside an open transaction, another connection sees what was there before it. */
static bool compare(model *self) {
    int reader = self->writer != WITHOUT_SAM && below(self, 4) ? self->writer : below(self, 2);
    sqlite3 *db = self->connections[reader];
    const buffer *rows = &self->committed;
    if (reader == self->writer || !in_transaction(self)) {
        REQUIRE(read_rows(self->plain, "t", &self->rows));
        rows = &self->rows;
    }
    if (below(self, 4) == 0)
        return finds_lcs(db, self->index, rows, random_text(self, 12));
    return finds_pattern(db, self->index, rows, random_text(self, 1 + below(self, 4)));
}

static bool operate(model *self) {
    int kind = below(self, 200);
    self->sql.size = 0;
    if (!in_transaction(self) && below(self, 6) == 0)
        self->writer = below(self, self->setup->open_to_all ? CONNECTIONS : WITHOUT_SAM);
    REQUIRE(kind < 70    ? run_on_both(self, compose_insert)
            : kind < 115 ? run_on_both(self, compose_update)
            : kind < 135 ? run_on_both(self, compose_delete)
            : kind < 180 ? run_on_both(self, compose_transaction)
            : kind < 199 ? run_command(self)
                         : reopen(self));
    return below(self, 2) || compare(self);
}

static bool follows_model(model *self, long operations) {
    const setup *chosen = self->setup;
    sqlite3 *db = self->connections[FIRST];
    REQUIRE(run(self->plain, chosen->options ? CONTENT : OWN_MODEL));
    REQUIRE(!chosen->options || run(db, CONTENT));
    REQUIRE(run(db, "CREATE VIRTUAL TABLE %s USING sam(title, body, segment_size=%d, %s)",
                self->index, chosen->segment_size,
                chosen->options ? chosen->options : "case_sensitive=0"));
    for (long done = 0; done < operations; done++) {
        if (!operate(self)) {
            printf("at operation %ld, on connection %d: %s\n", done, self->writer,
                   string_of(&self->sql));
            return false;
        }
    }
    REQUIRE(!in_transaction(self) || run(self->connections[self->writer], "COMMIT"));
    REQUIRE(read_rows(self->plain, "t", &self->rows));
    return is_sound(self->connections[FIRST], self->index, &self->rows) &&
           is_sound(self->connections[SECOND], self->index, &self->rows);
}

static bool test_setup(const setup *chosen, uint64_t seed, long operations) {
    model self = {.setup = chosen,
                  .path = fresh_file(),
                  .index = chosen->options ? "idx" : "t",
                  .seed = seed,
                  .plain = open_plain(":memory:")};
    bool right = true;
    for (int i = 0; i < CONNECTIONS; i++)
        right &= open_connection(&self, i);
    right = right && follows_model(&self, operations);
    for (int i = 0; i < CONNECTIONS; i++)
        close_database(self.connections[i]);
    close_database(self.plain);
    buffer_free(&self.sql);
    buffer_free(&self.text);
    buffer_free(&self.rows);
    buffer_free(&self.committed);
    return right;
}

int main(void) {
    const long count = sizeof setups / sizeof *setups;
    long operations = setting("SAM_MODEL_OPERATIONS", DEFAULT_OPERATIONS);
    long seed = setting("SAM_MODEL_SEED", 1);
    tally results = {0};
    for (long i = 0; i < count; i++)
        record(&results, setups[i].name,
               test_setup(&setups[i], (uint64_t)(seed * count + i), (operations + i) / count));
    return finish(&results);
}
