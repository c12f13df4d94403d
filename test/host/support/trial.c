#include "trial.h"

#include "host/shared_pages.h"
#include "oracle.h"
#include "scenes.h"

#include <string.h>

typedef struct {
    const scene *scene;
    fault kind;
    const char *path;
    buffer file;
    /* What the undisturbed run saw: */
    buffer answer, at_start, before, after;
    bool writes;
    long moments;
    /* The present run: */
    buffer seen, rows;
    long failures;
} trial;

static int code_of(fault kind) {
    if (kind == FAULT_INTERRUPT)
        return SQLITE_INTERRUPT;
    return kind == FAULT_PAGE_LIMIT || kind == FAULT_FULL_DISK ? SQLITE_FULL : SQLITE_NOMEM;
}

/* With no shared page left over, every run takes the same steps. */
static bool empty_shared_cache(void) {
    uint64_t limit = sam_shared_limit();
    sam_shared_set_limit(0);
    sam_shared_set_limit(limit);
    return sam_shared_bytes() == 0;
}

static sqlite3 *open_stage(const trial *self) {
    insist(empty_shared_cache(), "empty the shared cache");
    sqlite3 *db = open_database(self->path);
    define_noise(db);
    return db;
}

static bool has_index(sqlite3 *db) {
    return sqlite3_table_column_metadata(db, NULL, "idx", NULL, NULL, NULL, NULL, NULL, NULL) ==
           SQLITE_OK;
}

/* The schema's names come first, so that half a CREATE or DROP shows. */
static bool read_state(const trial *self, sqlite3 *db, buffer *state) {
    buffer rows = {0};
    bool read = ask(db, state, "SELECT name FROM sqlite_schema ORDER BY 1");
    if (read && (has_index(db) || strcmp(self->scene->stage->text, "idx") != 0))
        read = read_rows(db, self->scene->stage->text, &rows);
    append_bytes(state, rows.bytes, rows.size);
    buffer_free(&rows);
    return read;
}

/* A repair that has failed leaves the index scanning, and the next must finish it. */
static bool index_is_sound(trial *self, sqlite3 *db) {
    if (!has_index(db))
        return true;
    REQUIRE(read_rows(db, self->scene->stage->text, &self->rows));
    if (strcmp(self->scene->stage->name, "scanning") == 0)
        REQUIRE(finds_pattern(db, "idx", &self->rows, "ab") && run(db, "SELECT sam_sync()"));
    return is_sound(db, "idx", &self->rows);
}

static bool only_reads(sqlite3 *db, const char *sql) {
    return strncmp(sql, "SELECT", strlen("SELECT")) == 0 && !strstr(sql, "sam_sync") &&
           sqlite3_get_autocommit(db);
}

/* Reading the states would warm the caches, so the moments are counted in a run of their own. */
static bool observe(trial *self, sqlite3 *db) {
    REQUIRE(read_state(self, db, &self->at_start));
    REQUIRE(run(db, "%s", self->scene->before) && read_state(self, db, &self->before));
    self->writes = !only_reads(db, self->scene->sql);
    return ask(db, &self->answer, "%s", self->scene->sql) && read_state(self, db, &self->after);
}

static bool count_moments(trial *self, sqlite3 *db) {
    REQUIRE(run(db, "%s", self->scene->before));
    arm(db, self->kind, INT32_MAX / 2);
    int code = attempt(db, self->scene->sql, NULL);
    self->moments = disarm();
    return code == SQLITE_OK;
}

static bool recovers(trial *self, sqlite3 *db, bool was_in_transaction) {
    const scene *tried = self->scene;
    if (self->writes) {
        bool rolled_back = was_in_transaction && sqlite3_get_autocommit(db);
        REQUIRE(read_state(self, db, &self->seen));
        REQUIRE(same_bytes(&self->seen, rolled_back ? &self->at_start : &self->before));
        REQUIRE(index_is_sound(self, db));
        REQUIRE(!rolled_back || run(db, "%s", tried->before));
    }
    return answers(db, string_of(&self->answer), "%s", tried->sql);
}

/* sqlite3_declare_vtab reports an interrupt as SQLITE_ERROR. */
static bool stopped_declaring(sqlite3 *db) {
    return sqlite3_strglob("*interrupted", sqlite3_errmsg(db)) == 0 ||
           sqlite3_strglob("vtable constructor failed: sam_*", sqlite3_errmsg(db)) == 0;
}

static bool withstands(trial *self, sqlite3 *db, long moment) {
    REQUIRE(run(db, "%s", self->scene->before));
    bool was_in_transaction = !sqlite3_get_autocommit(db);
    arm(db, self->kind, moment);
    int code = attempt(db, self->scene->sql, &self->seen);
    if (code == SQLITE_ERROR && self->kind == FAULT_INTERRUPT && stopped_declaring(db))
        code = SQLITE_INTERRUPT;
    if (code != SQLITE_OK && code != code_of(self->kind))
        printf("failed with %d: %s\n", code, sqlite3_errmsg(db));
    disarm();
    self->failures += code != SQLITE_OK;
    if (code == SQLITE_OK)
        REQUIRE(same_bytes(&self->seen, &self->answer));
    else
        REQUIRE(code == code_of(self->kind) && recovers(self, db, was_in_transaction));
    if (!self->writes)
        return answers(db, string_of(&self->answer), "%s", self->scene->sql);
    REQUIRE(sqlite3_get_autocommit(db) || run(db, "COMMIT"));
    return index_is_sound(self, db);
}

static bool was_stored(trial *self) {
    sqlite3 *db = open_stage(self);
    bool stored = read_state(self, db, &self->seen) && same_bytes(&self->seen, &self->after) &&
                  index_is_sound(self, db);
    close_database(db);
    return stored;
}

static bool try_moment(trial *self, long moment) {
    sqlite3_int64 used = sqlite3_memory_used();
    if (self->writes)
        write_file(self->path, &self->file);
    sqlite3 *db = open_stage(self);
    bool right = withstands(self, db, moment);
    close_database(db);
    REQUIRE(right && (!self->writes || was_stored(self)));
    REQUIRE(sqlite3_memory_used() == used);
    return true;
}

static bool from_start(trial *self, bool (*act)(trial *, sqlite3 *)) {
    write_file(self->path, &self->file);
    sqlite3 *db = open_stage(self);
    bool right = act(self, db);
    close_database(db);
    return right;
}

static bool build_stage(trial *self, sqlite3 *db) {
    REQUIRE(run(db, "%s", self->scene->stage->sql));
    read_file(self->path, &self->file);
    return true;
}

static bool try_scene(trial *self, long most) {
    REQUIRE(from_start(self, build_stage) && from_start(self, observe) &&
            from_start(self, count_moments));
    long count = self->moments < most ? self->moments : most;
    uint64_t seed = (uint64_t)self->kind;
    for (long i = 0; i < count; i++) {
        long first = i * self->moments / count;
        long moment =
            first + random_below(&seed, (uint32_t)((i + 1) * self->moments / count - first));
        if (!try_moment(self, moment)) {
            printf("with fault %d at moment %ld of %ld\n", self->kind, moment, self->moments);
            return false;
        }
    }
    /* A scene that writes nothing new has no moment for a full disk, and one whose only new pages
     * are those of a sync at commit goes on without them. */
    bool syncs_itself =
        self->scene->stage == &own_stage || strstr(self->scene->stage->sql, "autosync");
    REQUIRE(self->failures > 0 || (self->kind == FAULT_PAGE_LIMIT && syncs_itself) ||
            (count == 0 && code_of(self->kind) == SQLITE_FULL));
    return true;
}

void try_scenes(tally *results, const scene *scenes, size_t count, fault kind, long most) {
    for (size_t i = 0; i < count; i++) {
        trial self = {.scene = &scenes[i], .kind = kind, .path = fresh_file()};
        buffer name = {0};
        append(&name, "%s: %s; %s", scenes[i].stage->name, scenes[i].before, scenes[i].sql);
        record(results, name.bytes, try_scene(&self, most));
        buffer *used[] = {&name,        &self.file,  &self.answer, &self.at_start,
                          &self.before, &self.after, &self.seen,   &self.rows};
        for (size_t j = 0; j < sizeof used / sizeof *used; j++)
            buffer_free(used[j]);
    }
}
