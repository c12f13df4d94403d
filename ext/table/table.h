/* One sam table on one connection: its names, its options and the statements it reuses.
 *
 * All its state lives in shadow tables (docs/format.md), so transactions and recovery are SQLite's.
 * What is kept here in memory is a cache that index/snapshot.h checks before each use. */
#ifndef SAM_EXT_TABLE_TABLE_H
#define SAM_EXT_TABLE_TABLE_H

#include "host/sql.h"
#include "search/rows.h"
#include "table/options.h"

typedef enum {
    SAM_READ_STATE,
    SAM_READ_BLOCK,
    SAM_WRITE_BLOCK,
    SAM_WRITE_MANIFEST,
    SAM_DELETE_BLOCKS,
    SAM_READ_LOG,
    SAM_APPEND_LOG,
    SAM_CLEAR_LOG,
    SAM_SHADOW_STATEMENTS,
    /* Those on the text are prepared by their users: */
    SAM_READ_EDGES = SAM_SHADOW_STATEMENTS,
    SAM_READ_ASCENDING,
    SAM_READ_DESCENDING,
    SAM_INSERT_ROW,
    SAM_REPLACE_ROW,
    SAM_UPDATE_ROW,
    SAM_UPDATE_OR_REPLACE_ROW,
    SAM_DELETE_ROW,
    SAM_STATEMENT_COUNT
} sam_statement;

typedef struct sam_snapshot sam_snapshot;

typedef struct {
    sqlite3_vtab base;
    sam_connection *connection;
    sam_env *env;
    char *schema, *name;
    sam_options options;
    const char *id_column; /* what identifies a row of the text; NULL until the schema is read */
    sqlite3_stmt *statements[SAM_STATEMENT_COUNT];
    bool created;  /* CREATE VIRTUAL TABLE is over */
    bool stepping; /* one of its own statements is running, and must not come back here */
    sam_snapshot *snapshot;
    sam_lister lister;
    sqlite3_vtab_cursor *idle_cursor;
    /* For the open transaction: */
    bool began_explicitly, format_checked;
    int64_t rollbacks; /* of transactions and savepoints in which it was written */
} sam_table;

/* The columns that follow the user's. */
enum { SAM_COLUMN_TABLE, SAM_COLUMN_RANK, SAM_COLUMN_HITS, SAM_HIDDEN_COLUMNS };

/* One of the shadow statements, with integers bound to its first parameters. */
sam_status sam_table_statement(sam_table *table, sam_statement which, int count,
                               const int64_t *integers, sqlite3_stmt **out);
void sam_table_finalize(sam_table *table);

/* As sam_sql_step, on any statement of the table's. */
sam_status sam_table_step(sam_table *table, sqlite3_stmt *statement, bool *has_row);

/* The same on a shadow statement, which fails with SAM_CORRUPT if its tables are not as made. */
sam_status sam_shadow_step(sam_table *table, sqlite3_stmt *statement, bool *has_row);
sam_status sam_shadow_status(const sam_table *table, sam_status status);

/* Steps a write to its end. Under PRAGMA count_changes it gives a row first. */
sam_status sam_table_finish(sam_table *table, sqlite3_stmt *statement);

/* Runs a shadow statement that takes only integers and gives no rows. */
sam_status sam_table_run(sam_table *table, sam_statement which, int count, const int64_t *integers);

/* Whether this connection has changes in the table's database that it may yet roll back, or be half
 * way through: a row changes before its trigger logs it. */
static inline bool sam_table_is_being_written(const sam_table *table) {
    return sqlite3_txn_state(table->connection->db, table->schema) == SQLITE_TXN_WRITE;
}

/* Fails if the table is reached from one of its own statements. */
sam_status sam_table_enter(sam_table *table);

/* Fails with a cause that 'rebuild' cures, and says how to run it. */
sam_status sam_needs_rebuild(const sam_table *table, int code, const char *format, ...);

/* Fails because the index and the text were found to differ. */
sam_status sam_table_stale(const sam_table *table);

/* Whether a failure lies in the index or its text, and not in the host, which may have rolled back.
 */
bool sam_is_index_fault(const sam_table *table, sam_status status);

/* Gives SAM_CORRUPT a message that names the table, and passes any other status. */
sam_status sam_table_explain(const sam_table *table, sam_status status);

/* The SQLite code for `status`, with its message left where SQLite looks. */
int sam_table_report(sam_table *table, sam_status status);

#endif
