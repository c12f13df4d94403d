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
    SAM_READ_STAMP,
    SAM_READ_TAIL,
    SAM_READ_NONCE,
    SAM_READ_CONFIG,
    SAM_READ_BLOCK,
    SAM_READ_LOG,
    SAM_APPEND_LOG,
    /* Those that a sync needs: */
    SAM_WRITE_BLOCK,
    SAM_WRITE_MANIFEST,
    SAM_DELETE_BLOCKS,
    SAM_CLEAR_LOG,
    SAM_SET_CHANGES,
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

/* Shows how this SQLite spells a REAL. Versions differ, and a REAL is indexed as its text. */
#define SAM_SAMPLE_REAL "CAST(0.1 + 0.2 AS TEXT)"

typedef struct sam_snapshot sam_snapshot;
typedef struct sam_catalog sam_catalog;

/* The names of a content table, of its id column, and of each column of the index in it. */
typedef SAM_VECTOR(char *) sam_names;
enum { SAM_TABLE_NAME, SAM_ID_NAME, SAM_FIRST_COLUMN_NAME };

typedef struct {
    sqlite3_vtab base;
    sam_connection *connection;
    sam_env *env;
    char *schema, *name;
    sam_options options;
    sam_catalog *catalog;
    sam_names content_names; /* as the schema has them now, which renames may have changed */
    char *id_column;         /* what identifies a row of the text; NULL until the schema is read */
    char *cause;             /* why the stored index cannot be believed; NULL while it can */
    sqlite3_stmt *statements[SAM_STATEMENT_COUNT];
    uint64_t finalized; /* counts the calls of sam_table_finalize, to date a borrowed statement */
    bool text_hidden;   /* an authorizer has hidden some text, so a cache may hold NULL for it */
    bool created;       /* CREATE VIRTUAL TABLE is over */
    bool stepping;      /* one of its own statements is running, and must not come back here */
    sam_snapshot *snapshot;
    sam_lister lister;                /* memory that its searches reuse */
    sqlite3_vtab_cursor *idle_cursor; /* closed, and kept for the next xOpen */
    bool random_is_built_in;          /* see follow/log.h */
    uint64_t random_key;              /* changes when that must be checked again */
    /* After a sync at commit has failed, the next waits for another stamp or a log this long: */
    uint64_t failed_stamp;
    int64_t retry_seq;
    /* For the open transaction: */
    bool joined;           /* xBegin was called, so xCommit or xRollback will be */
    bool began_explicitly; /* by BEGIN or SAVEPOINT */
    bool format_checked;   /* the stored format is one that this sam can write */
    int64_t rollbacks;     /* of transactions and savepoints in which it was written */
} sam_table;

/* The columns that follow the user's. */
enum { SAM_COLUMN_TABLE, SAM_COLUMN_RANK, SAM_COLUMN_HITS, SAM_HIDDEN_COLUMNS };

static inline const char *sam_content_table(const sam_table *table) {
    return table->content_names.items[SAM_TABLE_NAME];
}

static inline const char *sam_content_column_name(const sam_table *table, int column) {
    return table->content_names.items[SAM_FIRST_COLUMN_NAME + column];
}

/* One of the shadow statements, with integers bound to its first parameters. */
sam_status sam_table_statement(sam_table *table, sam_statement which, int count,
                               const int64_t *integers, sqlite3_stmt **out);

/* Finalizes all the statements. Each is prepared again when it is next needed. */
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

/* Whether some statement may have changed a row of the text, and not yet logged it. */
bool sam_table_is_mid_write(const sam_table *table);

/* Records why the stored index cannot be believed, and fails with SAM_CORRUPT. From the next
 * refresh the table scans. `format` follows the index's name, as in "has lost part of its log". */
sam_status sam_table_lost(sam_table *table, const char *format, ...);

/* The same, because the index and the text were found to differ. */
sam_status sam_table_stale(sam_table *table);

/* Whether a failure lies in the index or its text, and not in the host, which may have rolled back.
 */
bool sam_is_index_fault(const sam_connection *connection, sam_status status);

/* Gives SAM_CORRUPT a message that names the table, and passes any other status. */
sam_status sam_table_explain(const sam_table *table, sam_status status);

/* The SQLite code for `status`, with its message left where SQLite looks. */
int sam_table_report(sam_table *table, sam_status status);

#endif
