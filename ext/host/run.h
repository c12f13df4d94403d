/* A run is one execution of a statement, from its first step until it is reset.
 *
 * What sam_table, sam_group and sam_query return is good only for the run that called them. But
 * SQLite tells a function neither which statement calls it nor when that ends, so both are worked
 * out from the connection's list of statements. A run is in one of three states:
 *
 * - Anchored. An anchor is anything that SQLite must destroy by the end of the statement, such as a
 *   function's result. While one exists the run surely goes on.
 * - Idle. It has no anchor. It may have ended, or copies of its results may still wait in a sorter.
 * - Over. The statements that were executing when it began have all been reset.
 *
 * That a run is over is noticed only when somebody next asks, which may be much later. So locks
 * must be released when it falls idle. */
#ifndef SAM_EXT_HOST_RUN_H
#define SAM_EXT_HOST_RUN_H

#include "base/env.h"
#include "host/host.h"

typedef struct sam_run sam_run;

/* All of one connection's. It starts zeroed but for `db` and `env`. */
typedef struct {
    sqlite3 *db;
    sam_env *env;
    sam_run *newest;
    uint64_t last_serial;
    /* Told when a run falls idle, and again when it is `over`. */
    void (*listen)(void *listener, const sam_run *run, bool over);
    void *listener;
} sam_runs;

/* As sqlite3_next_stmt, among those that have been stepped and not yet reset. */
sqlite3_stmt *sam_next_busy_statement(sqlite3 *db, sqlite3_stmt *statement);

void sam_runs_free(sam_runs *runs);

/* Forgets the runs that are over. */
void sam_runs_sweep(sam_runs *runs);

/* Whether the run with this serial goes on. */
bool sam_runs_include(sam_runs *runs, uint64_t serial);

/* Gives the calling statement's run, with one more anchor. A scalar function passes its context as
 * `caller`, and is then answered at once for as long as the run is anchored. Others pass NULL. */
sam_status sam_run_enter(sam_runs *runs, const sqlite3_context *caller, sam_run **out);

/* Each anchor is dropped once. sam_run_drop_anchor can be given to SQLite as a destructor. */
void sam_run_anchor(sam_run *run);
void sam_run_drop_anchor(void *run);
bool sam_run_is_idle(const sam_run *run);
uint64_t sam_run_serial(const sam_run *run);

#endif
