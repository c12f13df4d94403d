/* The cache of pages that connections share. Meant also for ThreadSanitizer. */
#define _POSIX_C_SOURCE 200809L /* fork */
#include "host/shared_pages.h"
#include "support/oracle.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MIB = 1 << 20, LIMIT = 256 * MIB, POOL = 4, ROUNDS = 12, FORKS = 10 };

/* It reads most of the index's pages, and none of the text. */
#define SEARCH "SELECT count(*), total(pos) FROM sam_find(sam_table('idx'), 'abc')"
#define FIND "SELECT count(*) FROM idx('abc')"
#define SCAN "SELECT count(*), total(pos) FROM sam_find((SELECT sam_group(body) FROM docs), 'abc')"

static const char *path;
static buffer right, image;

static bool make_index(void) {
    sqlite3 *db = open_database(path);
    define_noise(db);
    REQUIRE(run(
        db, "CREATE TABLE docs(title, body);"
            "WITH n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT 600)"
            " INSERT INTO docs(body) SELECT noise(i, 1000) FROM n;"
            "CREATE VIRTUAL TABLE idx USING sam(title, body, content=docs, segment_size=200000)"));
    REQUIRE(ask(db, &right, SCAN));
    close_database(db);
    read_file(path, &image);
    return true;
}

static void empty_cache(void) {
    sam_shared_set_limit(0);
    sam_shared_set_limit(LIMIT);
}

static bool searches(sqlite3 *db) {
    return answers(db, string_of(&right), SEARCH);
}

static int status_of(sqlite3 *db, int measure) {
    int value;
    int unused;
    return sqlite3_db_status(db, measure, &value, &unused, 0) == SQLITE_OK ? value : -1;
}

/* One request on a connection of its own. Gives the database pages that it read, or -1. */
static int serve(const char *file) {
    sqlite3 *db = open_database(file);
    bool found = searches(db);
    int reads = status_of(db, SQLITE_DBSTATUS_CACHE_MISS);
    close_database(db);
    return found ? reads : -1;
}

static bool keeps_pages_between_connections(void) {
    int cold = serve(path);
    uint64_t bytes = sam_shared_bytes();
    int warm = serve(path);
    REQUIRE(warm > 0 && warm < cold / 5 && sam_shared_bytes() == bytes);
    empty_cache();
    REQUIRE(sam_shared_bytes() == 0 && serve(path) == cold);
    return true;
}

static bool empties_only_an_idle_host_cache(void) {
    sqlite3 *db = open_database(path);
    REQUIRE(searches(db));
    int read_bytes = status_of(db, SQLITE_DBSTATUS_CACHE_MISS) * 4096;
    REQUIRE(status_of(db, SQLITE_DBSTATUS_CACHE_USED) < read_bytes / 4);
    close_database(db);

    empty_cache();
    db = open_database(path);
    REQUIRE(answers(db, string_of(&right), SCAN) && searches(db));
    int reads = status_of(db, SQLITE_DBSTATUS_CACHE_MISS);
    REQUIRE(answers(db, string_of(&right), SCAN));
    REQUIRE(reads > 0 && status_of(db, SQLITE_DBSTATUS_CACHE_MISS) == reads);
    close_database(db);
    return true;
}

static bool holds_each_page_once(void) {
    sqlite3 *pool[POOL];
    REQUIRE(serve(path) > 0);
    uint64_t bytes = sam_shared_bytes();
    for (int i = 0; i < POOL; i++)
        REQUIRE(searches(pool[i] = open_database(path)));
    sam_shared_set_limit(0);
    for (int i = 0; i < POOL; i++) {
        REQUIRE(sam_shared_bytes() == bytes && searches(pool[i]));
        REQUIRE(run(pool[i], "SELECT sam_config('cache_bytes', 0)"));
    }
    REQUIRE(sam_shared_bytes() < bytes / 20); /* only the tables of pages are left */
    for (int i = 0; i < POOL; i++)
        close_database(pool[i]);
    return sam_shared_bytes() == 0;
}

static bool keeps_its_limit(void) {
    sam_shared_set_limit(MIB / 4);
    REQUIRE(serve(path) > 0 && serve(path) > 0);
    return sam_shared_bytes() <= MIB / 4;
}

static bool gives_way_to_a_heap_limit(void) {
    REQUIRE(serve(path) > 0);
    sqlite3 *db = open_database(path);
    REQUIRE(searches(db));
    uint64_t bytes = sam_shared_bytes();
    REQUIRE(
        run(db, "PRAGMA soft_heap_limit = %lld; SELECT 1 FROM idx LIMIT 0", (sqlite3_int64)bytes));
    bool shrank = sam_shared_bytes() <= bytes / 2;
    bool found = searches(db);
    close_database(db);
    shrank &= sam_shared_bytes() <= bytes / 2;
    sqlite3_soft_heap_limit64(0);
    return shrank && found;
}

/* Each of them would fit alone. */
static bool bounds_private_pages_together(void) {
    sqlite3 *pool[POOL];
    uint64_t one = 0;
    for (int i = 0; i < POOL; i++) {
        pool[i] = open_database(":memory:");
        REQUIRE(sqlite3_deserialize(pool[i], "main", (unsigned char *)image.bytes,
                                    (sqlite3_int64)image.size, (sqlite3_int64)image.size,
                                    SQLITE_DESERIALIZE_READONLY) == SQLITE_OK);
        REQUIRE(answers(pool[i], "1|", "SELECT sam_rows(sam_table('idx'), 'abc') > 0"));
        one = one ? one : sam_shared_bytes();
        sqlite3_soft_heap_limit64(4 * (sqlite3_int64)one);
    }
    bool bounded = sam_shared_bytes() <= 2 * one;
    sqlite3_soft_heap_limit64(0);
    for (int i = 0; i < POOL; i++)
        close_database(pool[i]);
    return bounded;
}

/* The copy has the same manifest, and so names the same pages, but has none of them. */
static bool is_refused(sqlite3 *copy) {
    REQUIRE(run(copy, "DELETE FROM idx_data WHERE id > 1"));
    REQUIRE(fails_with(copy, SQLITE_CORRUPT, "*damaged*", FIND));
    close_database(copy);
    return true;
}

static bool keeps_files_apart(void) {
    buffer other = {0};
    append(&other, "%s-other", path);
    REQUIRE(serve(path) > 0);
    close_database(open_plain(other.bytes));
    write_file(other.bytes, &image);
    REQUIRE(is_refused(open_database(other.bytes)));

    sqlite3 *replaced = open_database(path);
    unsigned char *bytes = sqlite3_malloc64(image.size);
    REQUIRE(run(replaced, FIND) && bytes);
    memcpy(bytes, image.bytes, image.size);
    REQUIRE(sqlite3_deserialize(replaced, "main", bytes, (sqlite3_int64)image.size,
                                (sqlite3_int64)image.size,
                                SQLITE_DESERIALIZE_FREEONCLOSE) == SQLITE_OK);
    REQUIRE(is_refused(replaced));

    sqlite3 *moved = open_database(path);
    REQUIRE(rename(other.bytes, path) == 0 && searches(moved));
    REQUIRE(is_refused(open_database(path)));
    close_database(moved);
    write_file(path, &image);
    buffer_free(&other);
    return true;
}

static bool frees_what_no_one_can_use(void) {
    sqlite3 *db = open_database(":memory:");
    REQUIRE(answers(db, "1|",
                    "CREATE VIRTUAL TABLE t USING sam(body); INSERT INTO t VALUES('abc');"
                    "INSERT INTO t(t) VALUES('sync'); SELECT sam_count(sam_table('t'), 'b')"));
    REQUIRE(sam_shared_bytes() > 0);
    close_database(db);
    REQUIRE(sam_shared_bytes() == 0);
    db = open_database(path);
    REQUIRE(searches(db) && run(db, "BEGIN; DELETE FROM docs; SELECT sam_sync(); ROLLBACK"));
    close_database(db);
    return sam_shared_bytes() == 0;
}

static atomic_bool stopping;

static void *serve_many(void *all_right) {
    for (int round = 0; round < ROUNDS; round++)
        *(bool *)all_right &= serve(path) > 0;
    return NULL;
}

static void *vary_limit(void *unused) {
    for (uint64_t round = 0; !stopping; round++)
        sam_shared_set_limit(round % 5 * MIB / 4);
    return unused;
}

static bool serves_threads_while_evicting(void) {
    pthread_t threads[POOL + 1];
    bool all_right[POOL];
    bool served = true;
    stopping = false;
    insist(pthread_create(&threads[POOL], NULL, vary_limit, NULL) == 0, "start a thread");
    for (int i = 0; i < POOL; i++) {
        all_right[i] = true;
        insist(pthread_create(&threads[i], NULL, serve_many, &all_right[i]) == 0, "start a thread");
    }
    for (int i = 0; i < POOL; i++)
        served &= pthread_join(threads[i], NULL) == 0 && all_right[i];
    stopping = true;
    return pthread_join(threads[POOL], NULL) == 0 && served;
}

static atomic_bool started;

/* It calls nothing of SQLite's, whose own mutexes a child could find taken. */
static void *keep_lock_busy(void *set) {
    started = true;
    while (!stopping)
        sam_page_set_hold(set, 0);
    return NULL;
}

static bool survives_fork(void) {
    sam_page_set *set = sam_page_set_open((sam_text){0}, 1);
    pthread_t thread;
    bool served = true;
    REQUIRE(set && serve(path) > 0);
    stopping = started = false;
    insist(pthread_create(&thread, NULL, keep_lock_busy, set) == 0, "start a thread");
    /* A thread that is still starting may hold a sanitizer's lock, which a child would inherit. */
    while (!started)
        sched_yield();
    for (int i = 0; i < FORKS && served; i++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            alarm(60);
            _exit(serve(path) > 0 ? EXIT_SUCCESS : EXIT_FAILURE);
        }
        served = child > 0 && waitpid(child, &status, 0) == child && status == 0;
    }
    stopping = true;
    served &= pthread_join(thread, NULL) == 0;
    sam_page_set_close(set, true);
    return served;
}

static bool outlives_sqlite(void) {
    int cold = serve(path);
    REQUIRE(sqlite3_memory_used() == 0 && sqlite3_shutdown() == SQLITE_OK);
    REQUIRE(sqlite3_config(SQLITE_CONFIG_SINGLETHREAD) == SQLITE_OK);
    int warm = serve(path);
    return warm > 0 && warm < cold / 5;
}

int main(void) {
    static const struct {
        const char *name;
        bool (*holds)(void);
    } tests[] = {{"an index", make_index},
                 {"a connection for each request", keeps_pages_between_connections},
                 {"SQLite's own cache", empties_only_an_idle_host_cache},
                 {"a pool", holds_each_page_once},
                 {"the limit", keeps_its_limit},
                 {"a heap limit", gives_way_to_a_heap_limit},
                 {"a heap limit over several files", bounds_private_pages_together},
                 {"other files", keeps_files_apart},
                 {"private and replaced segments", frees_what_no_one_can_use},
                 {"threads", serves_threads_while_evicting},
                 {"fork", survives_fork},
                 {"a host that starts again, with no mutexes", outlives_sqlite}};
    tally results = {0};
    path = fresh_file();
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        empty_cache();
        record(&results, tests[i].name, tests[i].holds());
    }
    buffer_free(&right);
    buffer_free(&image);
    return finish(&results);
}
