/* Worker threads, and connections on threads of their own. Meant also for ThreadSanitizer. */
#define _POSIX_C_SOURCE 200809L /* fork */
#include "support/oracle.h"
#include "support/scenes.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CLIENTS = 4, ROUNDS = 30, MOMENTS = 2 };

/* Builds, syncs and merges several segments, each long enough for a worker. Then builds a lone
 * segment and a function's automaton, each long enough to be shared between two threads. */
static bool store_index(int threads, buffer *stored) {
    sqlite3 *db = open_database(":memory:");
    buffer rows = {0};
    define_noise(db);
    bool right =
        run(db,
            "SELECT sam_config('threads', %d); CREATE TABLE docs(title, body);"
            "WITH n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT 400)"
            " INSERT INTO docs SELECT char(0x6587 + i), noise(i, i * 37 %% 2000) FROM n;"
            "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs, segment_size=70000)",
            threads) &&
        ask(db, stored,
            "SELECT id, hex(block) FROM idx_data;"
            "UPDATE docs SET title = 'abacab' WHERE rowid %% 4 = 0;"
            "INSERT INTO idx(idx) VALUES('sync'); SELECT id, hex(block) FROM idx_data;"
            "INSERT INTO idx(idx) VALUES('optimize'); SELECT id, hex(block) FROM idx_data;"
            "CREATE VIRTUAL TABLE lone USING sam(body, content=docs); SELECT id, hex(block) FROM "
            "lone_data;"
            "SELECT sam_distinct(sam_group(body)) FROM docs") &&
        read_rows(db, "docs", &rows) && is_sound(db, "idx", &rows);
    buffer_free(&rows);
    close_database(db);
    return right;
}

static bool stores_the_same(int threads, const buffer *expected, bool with_workers) {
    buffer stored = {0};
    long before = worker_allocations();
    bool same = store_index(threads, &stored) && same_bytes(&stored, expected);
    buffer_free(&stored);
    REQUIRE(same);
    REQUIRE((worker_allocations() > before) == with_workers);
    return true;
}

typedef struct {
    const char *path;
    pthread_t thread;
    int number;
    bool right;
} client;

static bool write_and_read(sqlite3 *db, int seed, buffer *rows) {
    REQUIRE(run(db,
                "BEGIN IMMEDIATE; REPLACE INTO docs(rowid, body) VALUES(%d, noise(%d, 40));"
                "REPLACE INTO own(rowid, body) VALUES(%d, noise(%d, 40)); COMMIT",
                seed % 23, seed, seed % 23, seed));
    REQUIRE(seed % 5 || run(db, "INSERT INTO idx(idx) VALUES('sync')"));
    /* The others go on writing under this snapshot. */
    REQUIRE(run(db, "BEGIN") && read_rows(db, "docs", rows));
    return finds_pattern(db, "idx", rows, "abc") && finds_pattern(db, "own", rows, "ba") &&
           finds_lcs(db, "own", rows, "cabbad abacab") &&
           answers(
               db, "1|",
               "SELECT sam_distinct(sam_table('idx')) = sam_distinct(sam_group(body)) FROM docs;"
               "COMMIT");
}

/* Not open_database, which would read the file before the timeout is set. */
static void *serve(void *argument) {
    client *self = argument;
    sqlite3 *db;
    buffer rows = {0};
    self->right = sqlite3_open(self->path, &db) == SQLITE_OK &&
                  sqlite3_busy_timeout(db, 60000) == SQLITE_OK &&
                  sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK &&
                  run(db, "PRAGMA synchronous = OFF");
    define_noise(db);
    for (int round = 0; round < ROUNDS && self->right; round++)
        self->right = write_and_read(db, self->number * ROUNDS + round, &rows);
    buffer_free(&rows);
    close_database(db);
    return NULL;
}

static bool serves_many_connections(void) {
    client clients[CLIENTS];
    const char *path = fresh_file();
    sqlite3 *db = open_database(path);
    buffer rows = {0};
    bool right =
        run(db, "PRAGMA journal_mode = WAL; CREATE TABLE docs(title, body);"
                "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs, segment_size=300);"
                "CREATE VIRTUAL TABLE own USING sam(title, body, segment_size=300)");
    for (int i = 0; i < CLIENTS; i++) {
        clients[i] = (client){.path = path, .number = i};
        insist(pthread_create(&clients[i].thread, NULL, serve, &clients[i]) == 0, "start a thread");
    }
    for (int i = 0; i < CLIENTS; i++)
        right &= pthread_join(clients[i].thread, NULL) == 0 && clients[i].right;
    right = right && read_rows(db, "docs", &rows) && is_sound(db, "idx", &rows) &&
            is_sound(db, "own", &rows);
    buffer_free(&rows);
    close_database(db);
    return right;
}

static bool configure_host(int mode) {
    return sqlite3_shutdown() == SQLITE_OK && sqlite3_config(mode) == SQLITE_OK;
}

/* In a process of its own, since SQLite keeps the kind of mutex that it first starts with. */
static bool works_without_mutexes(void) {
    pid_t child = fork();
    if (child == 0) {
        buffer expected = {0};
        bool right = configure_host(SQLITE_CONFIG_SINGLETHREAD);
        install_faults();
        right = right && store_index(1, &expected) && stores_the_same(4, &expected, false);
        _exit(right ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(void) {
    tally results = {0};
    buffer expected = {0};
    record(&results, "a host with no mutexes", works_without_mutexes());
    install_faults();
    record(&results, "one thread", store_index(1, &expected) && worker_allocations() == 0);
    record(&results, "two threads", stores_the_same(2, &expected, true));
    record(&results, "more threads than segments", stores_the_same(16, &expected, true));
    record(&results, "a connection for each thread", serves_many_connections());
    /* These cancel workers in mid-work. */
    try_threaded_writes(&results, FAULT_INTERRUPT, MOMENTS);
    try_threaded_writes(&results, FAULT_ONE_ALLOCATION, MOMENTS);
    record(&results, "a host whose connections have no mutex",
           configure_host(SQLITE_CONFIG_MULTITHREAD) && stores_the_same(4, &expected, true));
    record(&results, "a host with no mutexes, after it was first started with them",
           configure_host(SQLITE_CONFIG_SINGLETHREAD) && stores_the_same(4, &expected, false));
    buffer_free(&expected);
    return finish(&results);
}
