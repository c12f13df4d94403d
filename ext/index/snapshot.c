#include "index/snapshot.h"

#include "base/sort.h"
#include "follow/row_reader.h"
#include "index/verify.h"

sam_status sam_snapshot_new(sam_table *table) {
    table->snapshot = sam_allocate_zeroed(table->env, 1, sizeof *table->snapshot);
    if (!table->snapshot)
        return SAM_NOMEM;
    sam_pending_init(&table->snapshot->pending, table);
    return SAM_OK;
}

static void forget_log(sam_snapshot *snapshot) {
    for (size_t i = 0; i < snapshot->segments.count; i++)
        sam_segment_close(snapshot->segments.items[i]);
    snapshot->marked = (sam_log_mark){0};
    sam_pending_clear(&snapshot->pending);
}

void sam_snapshot_forget(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    forget_log(snapshot);
    while (snapshot->segments.count > 0)
        sam_segment_free(snapshot->segments.items[--snapshot->segments.count]);
    snapshot->current = snapshot->schema_checked = snapshot->reusable = false;
}

void sam_snapshot_free(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    if (!snapshot)
        return;
    sam_snapshot_forget(table);
    sam_release(table->env, snapshot->manifest.records.items);
    sam_release(table->env, snapshot->segments.items);
    sam_release(table->env, snapshot->parts.items);
    sam_release(table->env, snapshot);
}

/* Takes a segment's cached pages over from the old list if they are the same pages. */
static sam_segment *reuse_segment(sam_snapshot *snapshot, size_t *next, const sam_record *record) {
    sam_segment **old = snapshot->segments.items;
    while (*next < snapshot->segments.count && old[*next]->record.number < record->number)
        ++*next;
    if (*next == snapshot->segments.count ||
        old[*next]->record.fingerprint != record->fingerprint ||
        old[*next]->record.pages != record->pages)
        return NULL;
    sam_segment *segment = old[*next];
    old[(*next)++] = NULL;
    segment->record = *record;
    return segment;
}

static sam_status list_segments(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    size_t count = snapshot->manifest.records.count;
    sam_segment **segments = sam_allocate(table->env, count, sizeof(sam_segment *));
    if (!segments)
        return SAM_NOMEM;
    size_t listed = 0;
    snapshot->indexed = (sam_totals){0};
    for (size_t next = 0; listed < count; listed++) {
        const sam_record *record = &snapshot->manifest.records.items[listed];
        sam_segment *segment = reuse_segment(snapshot, &next, record);
        segments[listed] = segment ? segment : sam_segment_new(table, record);
        if (!segments[listed])
            break;
        sam_totals_add(&snapshot->indexed, &record->totals);
        sam_totals_subtract(&snapshot->indexed, &record->dead_totals);
    }
    for (size_t i = 0; i < listed; i++)
        segments[i]->index_symbols = snapshot->indexed.symbols;
    for (size_t i = 0; i < snapshot->segments.count; i++)
        sam_segment_free(snapshot->segments.items[i]);
    sam_release(table->env, snapshot->segments.items);
    snapshot->segments.items = segments;
    snapshot->segments.count = snapshot->segments.capacity = listed;
    return listed == count ? SAM_OK : SAM_NOMEM;
}

typedef struct {
    uint64_t stamp;
    sam_log_mark tail;
    int reprepared;
} stored_state;

static sam_status take_state(const sam_table *table, sqlite3_stmt *row, stored_state *out) {
    enum { VERSION, STAMP, SEQ, NONCE };
    int64_t version = sqlite3_column_type(row, VERSION) == SQLITE_INTEGER
                          ? sqlite3_column_int64(row, VERSION)
                          : 0;
    if (version > SAM_FORMAT_VERSION)
        return SAM_FAIL(table->connection, SQLITE_ERROR,
                        "index \"%w\" has format version %lld, newer than this sam's %d; upgrade "
                        "sam, or rebuild the index",
                        table->name, (sqlite3_int64)version, SAM_FORMAT_VERSION);
    sam_text stamp;
    SAM_TRY(sam_value_text(sqlite3_column_value(row, STAMP), &stamp));
    if (version != SAM_FORMAT_VERSION || stamp.size != sizeof out->stamp ||
        sqlite3_column_int64(row, SEQ) < 0)
        return SAM_CORRUPT;
    out->stamp = sam_load_word(stamp.bytes);
    out->tail = (sam_log_mark){sqlite3_column_int64(row, SEQ), sqlite3_column_int64(row, NONCE)};
    /* SQLite prepares a statement again after any change of schema, by any connection. */
    out->reprepared = sqlite3_stmt_status(row, SQLITE_STMTSTATUS_REPREPARE, 0);
    return SAM_OK;
}

static sam_status read_state(sam_table *table, stored_state *out) {
    sqlite3_stmt *statement;
    bool has_row;
    SAM_TRY(sam_table_statement(table, SAM_READ_STATE, 0, NULL, &statement));
    SAM_TRY(sam_shadow_step(table, statement, &has_row));
    sam_status status = has_row ? take_state(table, statement, out) : SAM_CORRUPT;
    sqlite3_reset(statement);
    return status;
}

/* Nearly free, and it catches the commonest change that could go unlogged: a row added at the end.
 * The pending text must cover the log. */
static sam_status check_edges(const sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    const sam_texts *pending = &snapshot->pending.texts;
    size_t count = pending->values.count;
    int64_t first = count ? pending->values.items[0].label.id : INT64_MAX;
    int64_t last = count ? pending->values.items[count - 1].label.id : INT64_MIN;
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        first = SAM_MIN(first, snapshot->segments.items[i]->record.first_id);
        last = SAM_MAX(last, snapshot->segments.items[i]->record.last_id);
    }
    bool covered = first <= snapshot->first_id && last >= snapshot->last_id;
    return covered || sam_table_is_being_written(table) ? SAM_OK : sam_table_stale(table);
}

static sam_status load_changes(sam_table *table, const stored_state *state, bool new_manifest) {
    sam_snapshot *snapshot = table->snapshot;
    bool log_extended = false;
    snapshot->serial = sam_new_serial(table->connection);
    snapshot->tail = state->tail;
    if (!new_manifest)
        SAM_TRY(sam_log_holds(table, snapshot->marked, &log_extended));
    if (!log_extended)
        forget_log(snapshot);
    if (new_manifest) {
        SAM_TRY(sam_manifest_read(table, &snapshot->manifest));
        if (snapshot->manifest.stamp != state->stamp)
            return SAM_CORRUPT;
        SAM_TRY(list_segments(table));
    }
    SAM_TRY(sam_read_edges(table, &snapshot->first_id, &snapshot->last_id));
    return state->tail.seq == 0 ? check_edges(table) : SAM_OK;
}

static sam_status verify(sam_table *table, sam_comparison compare) {
    sam_ids logged = {0};
    sam_status status = sam_snapshot_mark_logged(table, &logged);
    if (!status)
        status = compare(table, &table->snapshot->segments, &logged);
    sam_release(table->env, logged.items);
    return status;
}

sam_status sam_snapshot_verify(sam_table *table) {
    return verify(table, sam_verify_text);
}

static sam_status load(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    stored_state state = {0};
    SAM_TRY(read_state(table, &state));
    bool new_schema = !snapshot->schema_checked || state.reprepared != snapshot->reprepared;
    int64_t changes = sqlite3_total_changes64(table->connection->db);
    bool unsettled = snapshot->read_mid_write && snapshot->changes != changes;
    bool new_manifest =
        new_schema || !snapshot->current || unsettled || state.stamp != snapshot->manifest.stamp;
    if (!new_manifest && sam_same_mark(state.tail, snapshot->tail))
        return SAM_OK;
    snapshot->current = false;
    snapshot->schema_checked = !new_schema;
    snapshot->reprepared = state.reprepared;
    if (new_schema) {
        SAM_TRY(sam_schema_check(table, &snapshot->doubt, &snapshot->risks));
        SAM_TRY(sam_sql_integer(table->connection, &snapshot->reads_uncommitted,
                                "PRAGMA read_uncommitted"));
    }
    snapshot->read_mid_write = snapshot->risks.interposed && sam_table_is_being_written(table);
    snapshot->changes = changes;
    SAM_TRY(load_changes(table, &state, new_manifest));
    if (new_schema &&
        (snapshot->doubt == SAM_DOUBT_TEXT ||
         (snapshot->doubt == SAM_DOUBT_NUMBERS && snapshot->indexed.converted_values > 0)))
        SAM_TRY(verify(table, sam_verify_text));
    if (new_schema && snapshot->doubt == SAM_DOUBT_COUNT)
        SAM_TRY(verify(table, sam_verify_count));
    snapshot->current = snapshot->schema_checked = true;
    return SAM_OK;
}

/* Outside a write transaction only a commit changes anything, and every commit, by any connection,
 * moves the data version. That saves running a statement for each query. */
sam_status sam_snapshot_refresh_uncounted(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    sqlite3 *db = table->connection->db;
    unsigned version = 0;
    SAM_TRY(sam_table_enter(table));
    bool reading =
        sqlite3_txn_state(db, table->schema) == SQLITE_TXN_READ &&
        sqlite3_file_control(db, table->schema, SQLITE_FCNTL_DATA_VERSION, &version) == SQLITE_OK;
    if (reading && snapshot->reusable && version == snapshot->data_version)
        return SAM_OK;
    snapshot->reusable = false;
    SAM_TRY(load(table));
    snapshot->reusable = reading && !snapshot->reads_uncommitted;
    snapshot->data_version = version;
    return SAM_OK;
}

sam_status sam_snapshot_refresh(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_snapshot_refresh_uncounted(table));
    if (snapshot->risks.uncertain && snapshot->tail.seq > 0 &&
        snapshot->counted != snapshot->serial)
        SAM_TRY(verify(table, sam_verify_count));
    snapshot->counted = snapshot->serial;
    return SAM_OK;
}

static sam_status mark_dead(sam_snapshot *snapshot, const sam_ids *ids) {
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_segment *segment = snapshot->segments.items[i];
        size_t next = SAM_LOWER_BOUND(ids, segment->record.first_id);
        for (; next < ids->count && ids->items[next] <= segment->record.last_id; next++) {
            SAM_TRY(sam_tick(segment->table->env, 4));
            if (!segment->part.automaton)
                SAM_TRY(sam_segment_open(segment));
            SAM_TRY(sam_part_kill(&segment->part, ids->items[next]));
        }
    }
    return SAM_OK;
}

static sam_status mark_since(sam_table *table, int64_t seq, sam_ids *ids) {
    sam_snapshot *snapshot = table->snapshot;
    sam_status status = sam_log_read(table, seq, ids);
    if (!status)
        status = mark_dead(snapshot, ids);
    snapshot->marked = snapshot->tail;
    if (status)
        forget_log(snapshot); /* marks that no log entry vouches for would outlive a rollback */
    return status;
}

sam_status sam_snapshot_mark_logged(sam_table *table, sam_ids *ids) {
    return mark_since(table, 0, ids);
}

sam_status sam_snapshot_catch_up(sam_table *table, uint64_t max_bytes, bool *loaded) {
    sam_snapshot *snapshot = table->snapshot;
    sam_pending *pending = &snapshot->pending;
    *loaded = pending->seq == snapshot->tail.seq;
    if (*loaded)
        return SAM_OK;
    sam_ids ids = {0};
    pending->entry.pins++;
    sam_status status = mark_since(table, pending->seq, &ids);
    if (!status)
        status = sam_pending_update(pending, &ids, snapshot->tail.seq, max_bytes);
    pending->entry.pins--;
    sam_release(table->env, ids.items);
    if (!status && pending->seq == snapshot->tail.seq)
        status = check_edges(table);
    if (status)
        sam_pending_clear(pending);
    *loaded = pending->seq == snapshot->tail.seq;
    return status;
}

sam_status sam_snapshot_load_pending(sam_table *table, bool *loaded) {
    enum { SHORT_LOG = 4096, MIN_PENDING_BYTES = 4 << 20 };
    sam_snapshot *snapshot = table->snapshot;
    *loaded = snapshot->pending.seq == snapshot->tail.seq;
    if (*loaded || snapshot->too_long == snapshot->serial ||
        (uint64_t)snapshot->tail.seq > SHORT_LOG + snapshot->indexed.rows / 4)
        return SAM_OK;
    SAM_TRY(sam_snapshot_catch_up(
        table, SAM_MAX(table->connection->cache.limit / 2, MIN_PENDING_BYTES), loaded));
    if (!*loaded)
        snapshot->too_long = snapshot->serial;
    return SAM_OK;
}

static sam_status list_parts(sam_table *table, sam_corpus *out) {
    sam_snapshot *snapshot = table->snapshot;
    sam_part *pending;
    snapshot->parts.count = 0;
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        SAM_TRY(sam_segment_open(snapshot->segments.items[i]));
        SAM_TRY(SAM_PUSH(table->env, &snapshot->parts, &snapshot->segments.items[i]->part));
    }
    SAM_TRY(sam_pending_part(&snapshot->pending, &pending));
    if (pending)
        SAM_TRY(SAM_PUSH(table->env, &snapshot->parts, pending));
    *out = (sam_corpus){table->env, SAM_UTF8, snapshot->parts.items, snapshot->parts.count};
    return SAM_OK;
}

sam_status sam_snapshot_enter(sam_table *table, sam_corpus *out) {
    bool loaded;
    SAM_TRY(sam_snapshot_refresh(table));
    SAM_TRY(sam_snapshot_catch_up(table, UINT64_MAX, &loaded));
    table->snapshot->pending.entry.pins++;
    sam_status status = list_parts(table, out);
    if (status)
        sam_snapshot_leave(table);
    return status;
}

void sam_snapshot_leave(sam_table *table) {
    sam_pending_unpin(&table->snapshot->pending);
}
