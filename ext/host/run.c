#include "host/run.h"

#include "base/hash.h"

#include <string.h>

enum { HASHED_SQL_BYTES = 2048 };

/* One execution of a statement, which may since have been finalized. */
typedef struct {
    sqlite3_stmt *statement;
    uint64_t sql_hash;
    int starts; /* SQLITE_STMTSTATUS_RUN */
    int steps;  /* SQLITE_STMTSTATUS_VM_STEP, which moves only when sqlite3_step returns */
    bool moved; /* it has since been seen with other `steps` */
} execution;

struct sam_run {
    sam_runs *runs;
    sam_run *older;
    uint64_t serial;
    size_t anchors;
    const sqlite3_context *caller;
    SAM_VECTOR(execution) executions; /* one of them called the function */
};

sqlite3_stmt *sam_next_busy_statement(sqlite3 *db, sqlite3_stmt *statement) {
    do
        statement = sqlite3_next_stmt(db, statement);
    while (statement && !sqlite3_stmt_busy(statement));
    return statement;
}

static execution execution_of(sqlite3_stmt *statement) {
    const char *sql = sqlite3_sql(statement);
    const char *end = sql ? memchr(sql, 0, HASHED_SQL_BYTES) : NULL;
    return (execution){.statement = statement,
                       .sql_hash =
                           sql ? sam_hash(sql, end ? (size_t)(end - sql) : HASHED_SQL_BYTES, 0) : 0,
                       .starts = sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_RUN, 0),
                       .steps = sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, 0)};
}

/* Whether `statement` is still in the execution that `then` recorded. */
static bool continues(execution *then, sqlite3_stmt *statement) {
    if (then->statement != statement)
        return false;
    execution now = execution_of(statement);
    bool same_step = now.steps == then->steps;
    /* The address may have gone to a new statement of the same SQL, whose counters start over. */
    if (now.sql_hash != then->sql_hash || (then->moved && (same_step || now.steps == 0)))
        return false;
    /* Each trigger counts as a start too, but a write does all its work in one step. */
    if (now.starts != then->starts && (!same_step || sqlite3_stmt_readonly(statement)))
        return false;
    then->moved = !same_step;
    return true;
}

static bool has_execution(sam_run *run, sqlite3_stmt *statement) {
    for (size_t i = 0; i < run->executions.count; i++)
        if (continues(&run->executions.items[i], statement))
            return true;
    return false;
}

static bool is_executing(sam_run *run) {
    for (sqlite3_stmt *busy = NULL; (busy = sam_next_busy_statement(run->runs->db, busy));)
        if (has_execution(run, busy))
            return true;
    return false;
}

static void free_run(sam_run *run) {
    sam_release(run->runs->env, run->executions.items);
    sam_release(run->runs->env, run);
}

static void tell(const sam_run *run, bool over) {
    if (run->runs->listen)
        run->runs->listen(run->runs->listener, run, over);
}

void sam_runs_free(sam_runs *runs) {
    for (sam_run *run = runs->newest; run; run = runs->newest) {
        runs->newest = run->older;
        free_run(run);
    }
}

void sam_runs_sweep(sam_runs *runs) {
    for (sam_run **link = &runs->newest; *link;) {
        sam_run *run = *link;
        if (run->anchors > 0 || is_executing(run)) {
            link = &run->older;
        } else {
            *link = run->older;
            tell(run, true);
            free_run(run);
        }
    }
}

bool sam_runs_include(sam_runs *runs, uint64_t serial) {
    sam_run *run = runs->newest;
    while (run && run->serial > serial)
        run = run->older;
    if (run && run->serial == serial && (run->anchors > 0 || is_executing(run)))
        return true;
    sam_runs_sweep(runs);
    return false;
}

/* A busy statement is either executing or waiting with a row. One that has no row is executing. If
 * all have one, the caller is working on its next, and could be any of them. */
static sam_status note_executions(sam_run *run) {
    bool only_rowless = false;
    for (sqlite3_stmt *busy = NULL; (busy = sam_next_busy_statement(run->runs->db, busy));) {
        bool rowless = sqlite3_data_count(busy) == 0;
        if (rowless && !only_rowless)
            run->executions.count = 0;
        only_rowless |= rowless;
        if (rowless || !only_rowless)
            SAM_TRY(SAM_PUSH(run->runs->env, &run->executions, execution_of(busy)));
    }
    return SAM_OK;
}

/* Whether `run` lasts just as long as `fresh`, whose statements are all busy now. */
static bool can_stand_for(sam_run *run, const sam_run *fresh) {
    bool same = run->caller == fresh->caller && run->executions.count == fresh->executions.count;
    for (size_t i = 0; same && i < fresh->executions.count; i++)
        same = continues(&run->executions.items[i], fresh->executions.items[i].statement);
    return same;
}

static sam_status find_or_begin(sam_runs *runs, const sqlite3_context *caller, sam_run **out) {
    sam_runs_sweep(runs);
    sam_run *fresh = sam_allocate(runs->env, 1, sizeof *fresh);
    if (!fresh)
        return SAM_NOMEM;
    *fresh = (sam_run){.runs = runs, .older = runs->newest, .caller = caller};
    sam_status status = note_executions(fresh);
    for (*out = runs->newest; !status && *out && !can_stand_for(*out, fresh);)
        *out = (*out)->older;
    if (status || *out) {
        free_run(fresh);
        return status;
    }
    fresh->serial = ++runs->last_serial;
    *out = runs->newest = fresh;
    return SAM_OK;
}

static bool is_run_of(sam_run *run, const sqlite3_context *caller) {
    return run->caller == caller &&
           (run->anchors > 0 || (run->executions.count == 1 && is_executing(run)));
}

sam_status sam_run_enter(sam_runs *runs, const sqlite3_context *caller, sam_run **out) {
    sam_run *run = caller ? runs->newest : NULL;
    while (run && !is_run_of(run, caller))
        run = run->older;
    if (!run)
        SAM_TRY(find_or_begin(runs, caller, &run));
    run->anchors++;
    *out = run;
    return SAM_OK;
}

void sam_run_anchor(sam_run *run) {
    run->anchors++;
}

void sam_run_drop_anchor(void *run) {
    sam_run *self = run;
    if (--self->anchors > 0)
        return;
    (void)is_executing(self); /* notes how far it has got, to tell it from a successor */
    tell(self, false);
}

bool sam_run_is_idle(const sam_run *run) {
    return run->anchors == 0;
}

uint64_t sam_run_serial(const sam_run *run) {
    return run->serial;
}
