/* The index as this connection last saw it, and the check that it is still so.
 *
 * The table's rows are those of the segments, less the dead and the logged, plus the present text
 * of the logged ones, which are called pending. Reading never writes. */
#ifndef SAM_EXT_INDEX_SNAPSHOT_H
#define SAM_EXT_INDEX_SNAPSHOT_H

#include "follow/log.h"
#include "index/pending.h"
#include "index/schema_check.h"
#include "index/segment.h"

struct sam_snapshot {
    uint64_t serial; /* new whenever anything may have changed; 0 before the first look */
    sam_manifest manifest;
    sam_segments segments; /* one for each record */
    sam_totals indexed;    /* their live rows, the log aside */
    sam_log_mark tail;
    int64_t first_id, last_id; /* of the text */
    sam_doubt doubt;           /* what the schema left in doubt, and has been checked */
    sam_pending pending;
    sam_log_mark marked; /* how much of the log the open segments' dead marks include */
    uint64_t too_long;   /* the serial at which the pending text proved too large to keep */
    SAM_VECTOR(sam_part *) parts;
    /* For the check: */
    sam_trigger_risks risks;
    uint64_t counted;    /* the serial at which uncertain triggers last had the rows counted */
    bool read_mid_write; /* a logged row may since have been deleted, with no new entry */
    int64_t changes;     /* the connection's total then */
    int64_t reads_uncommitted; /* in a shared cache, where no commit marks a change */
    bool current, schema_checked, reusable;
    int reprepared;
    unsigned data_version;
};

sam_status sam_snapshot_new(sam_table *table);
void sam_snapshot_free(sam_table *table);

/* Brings the snapshot up to date, or fails with the reason why the index cannot be believed. The
 * caller's statement must hold a transaction on the table's database. */
sam_status sam_snapshot_refresh(sam_table *table);

/* The same without any count of the rows that changes call for: enough to decide whether to sync.
 */
sam_status sam_snapshot_refresh_uncounted(sam_table *table);

/* Makes the next refresh read everything again, cached pages included. */
void sam_snapshot_forget(sam_table *table);

/* The rest need a fresh snapshot. */

/* Reads the whole log into empty `ids`, and marks those rows dead in the segments. */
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
