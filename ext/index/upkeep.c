#include "index/upkeep.h"

#include "index/snapshot.h"
#include "index/sync.h"

/* A new connection reads the pending rows before its first answer, which these keep to about a
 * millisecond. */
enum { AUTOSYNC_ENTRIES = 512, AUTOSYNC_BYTES = 512 << 10 };

/* Restoring changes() takes a step for each row, which must not outweigh the sync by more. */
enum { FEW_CHANGES = 50000 };

/* A statement that runs out of memory takes the user's transaction with it. So sam's own
 * allocations fail first, while a quarter of the heap limit is still free. */
static bool leaves_reserve(uint64_t size) {
    return sam_within_heap_limit(size + (uint64_t)sqlite3_hard_heap_limit64(-1) / 4);
}

static void *resize_sparingly(void *block, size_t size) {
    return leaves_reserve(size) ? sqlite3_realloc64(block, size) : NULL;
}

static sam_status is_due(sam_table *table, bool *due) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t max_bytes = SAM_MIN(AUTOSYNC_BYTES, table->options.segment_size / 4);
    bool small = false;
    *due = false;
    SAM_TRY(sam_snapshot_refresh_uncounted(table));
    if (table->cause || snapshot->tail.seq == 0 ||
        (snapshot->stored.stamp == table->failed_stamp && snapshot->tail.seq < table->retry_seq))
        return SAM_OK;
    if (snapshot->tail.seq < AUTOSYNC_ENTRIES &&
        (snapshot->found.doubt == SAM_TRUSTED || snapshot->found.risks.remade))
        SAM_TRY(sam_snapshot_catch_up(table, max_bytes, &small));
    /* Deleting a few long rows leaves a short log, and much to give back. */
    uint64_t newly_dead = 0;
    for (size_t i = 0; i < snapshot->segments.count; i++)
        newly_dead += sam_segment_dead(snapshot->segments.items[i])->symbols -
                      snapshot->segments.items[i]->record.dead_totals.symbols;
    if (small && snapshot->pending.texts.bytes.count + newly_dead <= max_bytes)
        return SAM_OK;
    SAM_TRY(sam_snapshot_refresh(table));
    *due = !table->cause;
    return SAM_OK;
}

/* SQLite has no call to set changes(), so the stamp is written over itself that many times. */
static sam_status set_changes(sam_table *table, int64_t count) {
    sqlite3_stmt *read;
    sqlite3_stmt *write;
    bool has_stamp;
    SAM_TRY(sam_table_statement(table, SAM_SET_CHANGES, 1, &count, &write));
    SAM_TRY(sam_table_statement(table, SAM_READ_BLOCK, 1, (int64_t[]){0}, &read));
    SAM_TRY(sam_table_step(table, read, &has_stamp));
    if (!has_stamp)
        return SAM_CORRUPT;
    sam_status status =
        sam_check(table->connection, sqlite3_bind_value(write, 2, sqlite3_column_value(read, 0)));
    sqlite3_reset(read);
    return status ? status : sam_table_finish(table, write);
}

static sam_status keep_up(sam_table *table) {
    sqlite3 *db = table->connection->db;
    const sam_snapshot *snapshot = table->snapshot;
    int64_t changes = sqlite3_changes64(db);
    sqlite3_stmt *permitted;
    bool due;
    SAM_TRY(is_due(table, &due));
    /* Outside BEGIN and COMMIT, the statement that is committing sets changes() afterwards. */
    bool restores = table->began_explicitly;
    if (!due || (restores && changes - FEW_CHANGES > snapshot->tail.seq))
        return SAM_OK;
    if (restores)
        SAM_TRY(sam_table_statement(table, SAM_SET_CHANGES, 0, NULL, &permitted));
    sam_status status = sam_sync_briefly(table);
    if (status) { /* trying again at once would only slow every commit */
        table->failed_stamp = snapshot->stored.stamp;
        table->retry_seq = SAM_MIN(snapshot->tail.seq, INT64_MAX / 2) / 2 * 3;
    }
    if (restores && sam_table_is_being_written(table) && sqlite3_changes64(db) != changes)
        SAM_TRY(set_changes(table, changes));
    return status;
}

int sam_table_sync(sqlite3_vtab *vtab) {
    sam_table *table = (sam_table *)vtab;
    sqlite3 *db = table->connection->db;
    if (!table->options.autosync || !sam_table_is_being_written(table) || !leaves_reserve(0))
        return SQLITE_OK;
    int64_t rowid = sqlite3_last_insert_rowid(db);
    void *(*resize)(void *, size_t) = table->env->resize;
    if (sqlite3_hard_heap_limit64(-1) > 0)
        table->env->resize = resize_sparingly;
    sam_status status = keep_up(table);
    table->env->resize = resize;
    sqlite3_set_last_insert_rowid(db, rowid);
    sam_cache_trim(&table->connection->cache);
    /* Once an allocation of SQLite's own has failed, it fails the statement whatever is returned.
     */
    if (!sam_table_is_being_written(table) ||
        (status && sqlite3_exec(db, "", NULL, NULL, NULL) == SQLITE_NOMEM))
        return sam_table_report(table, status ? status : SAM_NOMEM);
    table->connection->refused_bytes = 0;
    return SQLITE_OK;
}
