/* The index as this connection last saw it, and the check that it is still so.
 *
 * The table's rows are those of the segments, less the dead and the logged, plus the present text
 * of the logged ones, which are called pending. An index that has lost track of its text is
 * scanning: its snapshot has no segments, and every row is pending. Reading never writes.
 *
 * What is kept is checked by keys, and each key has its limits:
 *
 * - The data version stands for everything, in a read transaction. It does not see uncommitted
 *   changes, whether this connection's or those that PRAGMA read_uncommitted shows, and it starts
 *   again after sqlite3_deserialize. It is not used in those cases. Nor does it see a new setting
 *   or authorizer; those make SQLite plan its statements again, which sam_snapshot_suspect reports.
 * - The catalog's serial stands for the schema, and with the hash of `_config` for what the checks
 *   found. Like SQLite, it takes equal schema cookies for equal schemas.
 * - The stamp stands for the segments and their dead rows. It is a hash of them, and no sync leaves
 *   it as it was.
 * - The last entry's number stands for a committed log under one stamp. A rollback frees numbers,
 *   so an uncommitted entry also needs its nonce to be random, or SQLite to report rollbacks.
 * - While scanning there is no log. Where the data version does not hold, the text is kept only
 *   until this connection next writes or opens a cursor on the table. */
#ifndef SAM_EXT_INDEX_SNAPSHOT_H
#define SAM_EXT_INDEX_SNAPSHOT_H

#include "follow/log.h"
#include "index/pending.h"
#include "index/schema_check.h"
#include "index/segment.h"

/* The counters of a connection and a database at one time. */
typedef struct {
    bool writing, deserialized;
    bool versioned; /* nothing changes unless the data version does */
    bool joined;    /* `rollbacks` will count any rollback of what is seen now */
    unsigned data_version;
    int64_t changes, rollbacks;
    uint64_t cursors;
} sam_moment;

/* What the shadow tables say of themselves. */
typedef struct {
    uint32_t format; /* 0 if they are lost or emptied */
    uint64_t stamp, config_hash;
    sam_log_mark tail;
} sam_stored_state;

struct sam_snapshot {
    uint64_t serial; /* new whenever anything may have changed; 0 before the first look */
    bool scanning;   /* for the table's `cause` */
    sam_manifest manifest;
    sam_segments segments; /* one for each record */
    sam_totals indexed;    /* their live rows, the log aside */
    sam_log_mark tail;     /* while scanning, its `seq` is a guess at the rows, and at least 1 */
    int64_t first_id, last_id; /* of the text */
    sam_pending pending;
    sam_log_mark marked; /* how much of the log the open segments' dead marks include */
    uint64_t too_long;   /* the serial at which the pending text proved too large to keep */
    SAM_VECTOR(sam_part *) parts;
    sam_stored_state stored;
    sam_schema_findings found; /* any doubt in it has been checked */
    /* For the check: */
    sam_moment seen;
    uint64_t catalog_serial;
    uint64_t cursors;  /* opened so far */
    uint64_t counted;  /* the serial at which uncertain triggers last had the rows counted */
    uint64_t compared; /* the serial at which an unnamed log entry last had the text compared */
    int64_t reads_uncommitted;
    bool has_shadows;   /* the shadow tables all exist, as sam made them */
    bool checked;       /* the last refresh succeeded, and its findings still stand */
    bool suspect;       /* the data version alone cannot vouch for the next refresh */
    bool lost_in_write; /* a rollback, or the rest of a statement, may take the cause away */
    bool announced;     /* sqlite3_log has been told that it is scanning */
};

sam_status sam_snapshot_new(sam_table *table);
void sam_snapshot_free(sam_table *table);

/* For xBestIndex and xOpen. */
static inline void sam_snapshot_suspect(sam_table *table) {
    table->snapshot->suspect = true;
}

static inline void sam_snapshot_count_cursor(sam_table *table) {
    table->snapshot->cursors++;
    table->snapshot->suspect |= table->text_hidden;
}

/* Brings the snapshot up to date. It fails if the text cannot be found, the format is too new, or
 * a page that it needs is damaged. The caller's statement must hold a transaction on the table's
 * database. */
sam_status sam_snapshot_refresh(sam_table *table);

/* The same without any count of the rows that changes call for: enough to decide whether to sync.
 */
sam_status sam_snapshot_refresh_uncounted(sam_table *table);

/* Makes the next refresh read everything again, cached pages included. */
void sam_snapshot_forget(sam_table *table);

/* The rest need a fresh snapshot. Those that read the log may find that it must start scanning. */

/* For a repair: gives a scanning snapshot its stored segments, right or not, with nothing logged.
 * The caller must forget it afterwards. */
sam_status sam_snapshot_list_stored(sam_table *table);

/* Reads the whole log into empty `ids`, and marks those rows dead in the segments. Where the
 * others would start scanning, it fails as sam_table_lost does. */
sam_status sam_snapshot_mark_logged(sam_table *table, sam_ids *ids);

/* Applies the log, and reads the pending text unless it passes `max_bytes`. If it has been `loaded`
 * it stays until the cache is next trimmed or a page read; pin it before that. */
sam_status sam_snapshot_catch_up(sam_table *table, uint64_t max_bytes, bool *loaded);

/* The same for a search, which past some length of log is quicker without the index. If the pending
 * text has not been `loaded`, read the table's text instead. */
sam_status sam_snapshot_load_pending(sam_table *table, bool *loaded);

/* Fails unless every stored page is whole, and the index holds exactly the text. */
sam_status sam_snapshot_verify(sam_table *table);

/* Refreshes, catches up and gives every part, ready to search. Unless it fails, the caller must
 * call sam_snapshot_leave when it is done with them, and before the table can change. */
sam_status sam_snapshot_enter(sam_table *table, sam_corpus *out);
void sam_snapshot_leave(sam_table *table);

#endif
