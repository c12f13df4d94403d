#include "index/snapshot.h"

#include "follow/catalog.h"
#include "follow/row_reader.h"
#include "follow/schema.h"
#include "follow/visibility.h"
#include "host/process.h"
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

static void forget_segments(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    forget_log(snapshot);
    sam_segments_free(table->env, &snapshot->segments, false);
    snapshot->manifest.records.count = 0;
    snapshot->indexed = (sam_totals){0};
}

static void forget_cause(sam_table *table) {
    sqlite3_free(table->cause);
    table->cause = NULL;
    table->snapshot->scanning = table->snapshot->checked = table->snapshot->lost_in_write = false;
}

void sam_snapshot_forget(sam_table *table) {
    forget_segments(table);
    forget_cause(table);
    table->snapshot->catalog_serial = 0;
}

void sam_snapshot_free(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    if (!snapshot)
        return;
    sam_snapshot_forget(table);
    sam_release(table->env, snapshot->manifest.records.items);
    sam_release(table->env, (void *)snapshot->parts.items);
    sam_release(table->env, snapshot);
}

static sam_moment moment_of(const sam_table *table) {
    sqlite3 *db = table->connection->db;
    int state = sqlite3_txn_state(db, table->schema);
    sam_moment now = {.writing = state == SQLITE_TXN_WRITE,
                      .deserialized = sam_is_deserialized(db, table->schema),
                      .joined = table->joined && table->options.autosync,
                      .changes = sqlite3_total_changes64(db),
                      .rollbacks = table->rollbacks,
                      .cursors = table->snapshot->cursors};
    now.versioned = sqlite3_file_control(db, table->schema, SQLITE_FCNTL_DATA_VERSION,
                                         &now.data_version) == SQLITE_OK &&
                    state == SQLITE_TXN_READ && !table->snapshot->reads_uncommitted &&
                    !now.deserialized;
    return now;
}

static bool same_version(const sam_moment *a, const sam_moment *b) {
    return a->versioned && b->versioned && a->data_version == b->data_version;
}

static bool same_writes(const sam_moment *a, const sam_moment *b) {
    return a->data_version == b->data_version && a->changes == b->changes;
}

static bool same_use(const sam_moment *a, const sam_moment *b) {
    return !a->versioned && !b->versioned && a->writing == b->writing && same_writes(a, b) &&
           a->cursors == b->cursors && a->rollbacks == b->rollbacks;
}

static sam_status take_stamp(const sam_table *table, sqlite3_stmt *row, sam_stored_state *out) {
    enum { VERSION, STAMP };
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
    if (version > 0 && stamp.size == sizeof out->stamp) {
        out->format = (uint32_t)version;
        out->stamp = sam_load_word(stamp.bytes);
    }
    return SAM_OK;
}

/* `_config` is read again only where a change in it could change what the checks found. */
static sam_status read_state(sam_table *table, sam_stored_state *out) {
    const sam_snapshot *snapshot = table->snapshot;
    sqlite3_stmt *statement;
    bool has_row;
    *out = (sam_stored_state){0};
    if (!snapshot->has_shadows)
        return SAM_OK;
    SAM_TRY(sam_table_statement(table, SAM_READ_STAMP, 0, NULL, &statement));
    SAM_TRY(sam_shadow_step(table, statement, &has_row));
    sam_status status = has_row ? take_stamp(table, statement, out) : SAM_OK;
    sqlite3_reset(statement);
    SAM_TRY(status);
    if (!out->format && !(snapshot->checked && snapshot->scanning))
        SAM_TRY(sam_need_visible_shadows(table));
    SAM_TRY(sam_log_tail(table, &out->tail));
    out->config_hash = snapshot->stored.config_hash;
    if (snapshot->checked && !snapshot->scanning && snapshot->found.doubt == SAM_TRUSTED &&
        out->stamp == snapshot->stored.stamp)
        return SAM_OK;
    return sam_schema_recorded_hash(table, &out->config_hash);
}

sam_status sam_snapshot_list_stored(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    forget_log(snapshot);
    SAM_TRY(sam_manifest_read(table, &snapshot->manifest));
    SAM_TRY(sam_segments_list(table, &snapshot->manifest, &snapshot->segments));
    snapshot->indexed = (sam_totals){0};
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_totals_add(&snapshot->indexed, &snapshot->segments.items[i]->record.totals);
        sam_totals_subtract(&snapshot->indexed, &snapshot->segments.items[i]->record.dead_totals);
    }
    return SAM_OK;
}

static sam_status mark_since(sam_table *table, int64_t seq, sam_ids *ids, bool *unnamed) {
    sam_snapshot *snapshot = table->snapshot;
    sam_status status = sam_log_read(table, seq, snapshot->tail.seq, ids, unnamed);
    if (!status)
        status = sam_segments_kill(&snapshot->segments, ids);
    snapshot->marked = snapshot->tail;
    if (status)
        forget_log(snapshot); /* marks that no log entry vouches for would outlive a rollback */
    return status;
}

static sam_status need_same(sam_table *table, sam_comparison compare, const sam_ids *logged) {
    bool same;
    SAM_TRY(compare(table, &table->snapshot->segments, logged, &same));
    return same ? SAM_OK : sam_table_stale(table);
}

sam_status sam_snapshot_mark_logged(sam_table *table, sam_ids *ids) {
    sam_snapshot *snapshot = table->snapshot;
    bool unnamed;
    SAM_TRY(mark_since(table, 0, ids, &unnamed));
    if (unnamed && snapshot->compared != snapshot->serial)
        SAM_TRY(need_same(table, sam_compare_text, ids));
    snapshot->compared = snapshot->serial;
    return SAM_OK;
}

/* Without `compare` it only checks what the log calls for. */
static sam_status verify(sam_table *table, sam_comparison compare) {
    sam_ids logged = {0};
    sam_status status = sam_snapshot_mark_logged(table, &logged);
    if (!status && compare)
        status = need_same(table, compare, &logged);
    sam_release(table->env, logged.items);
    return status;
}

sam_status sam_snapshot_verify(sam_table *table) {
    const sam_segments *segments = &table->snapshot->segments;
    if (table->cause)
        return SAM_CORRUPT;
    for (size_t i = 0; i < segments->count; i++)
        SAM_TRY(sam_segment_verify(segments->items[i]));
    return table->snapshot->found.doubt == SAM_DOUBT_TEXT ? SAM_OK
                                                          : verify(table, sam_compare_text);
}

/* It catches the commonest changes that could go unlogged: a row added at the end, and a table
 * emptied along with the log. The pending text must cover the log. */
static sam_status check_edges(sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    bool same;
    SAM_TRY(sam_compare_edges(&snapshot->segments, &snapshot->pending.texts, snapshot->first_id,
                              snapshot->last_id, &same));
    return same || sam_table_is_mid_write(table) ? SAM_OK : sam_table_stale(table);
}

/* Whether the marks of the log that was last seen still stand for it. */
static sam_status trust_marks(sam_table *table, const sam_moment *now, bool *trusted) {
    const sam_snapshot *snapshot = table->snapshot;
    const sam_moment *then = &snapshot->seen;
    *trusted = !then->writing || same_writes(then, now) || snapshot->tail.seq == 0;
    /* Another trigger may have been reading between the entry for a row and its deletion. */
    if (*trusted || snapshot->found.risks.interposed)
        return SAM_OK;
    *trusted = then->joined && then->rollbacks == now->rollbacks;
    return *trusted ? SAM_OK : sam_log_trusts_nonces(table, trusted);
}

static sam_status follow_log(sam_table *table, const sam_stored_state *state,
                             const sam_moment *now) {
    sam_snapshot *snapshot = table->snapshot;
    bool same_manifest = snapshot->checked && state->stamp == snapshot->manifest.stamp;
    bool extended = false;
    if (!state->format || state->tail.seq < 0)
        return sam_table_lost(table, "has had its tables emptied or overwritten");
    if (same_manifest)
        SAM_TRY(trust_marks(table, now, &extended));
    if (extended && sam_same_mark(state->tail, snapshot->tail))
        return SAM_OK;
    snapshot->serial = sam_new_serial(table->connection);
    snapshot->tail = state->tail;
    if (extended)
        SAM_TRY(sam_log_holds(table, snapshot->marked, &extended));
    if (!extended)
        forget_log(snapshot);
    sam_status status = same_manifest ? SAM_OK : sam_snapshot_list_stored(table);
    if (status == SAM_CORRUPT || (!status && snapshot->manifest.stamp != state->stamp))
        return sam_table_lost(table, "is damaged");
    SAM_TRY(status);
    SAM_TRY(sam_read_edges(table, &snapshot->first_id, &snapshot->last_id));
    return state->tail.seq == 0 ? check_edges(table) : SAM_OK;
}

static sam_status check_and_follow(sam_table *table, const sam_stored_state *state,
                                   const sam_moment *now) {
    const sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_schema_check(table, &table->snapshot->found));
    SAM_TRY(follow_log(table, state, now));
    sam_doubt doubt = snapshot->found.doubt;
    if (doubt == SAM_DOUBT_TEXT ||
        (doubt == SAM_DOUBT_NUMBERS && snapshot->indexed.converted_values > 0))
        return verify(table, sam_compare_text);
    return doubt == SAM_DOUBT_COUNT ? verify(table, sam_compare_counts) : SAM_OK;
}

/* Takes every row as pending, and none as read yet. */
static sam_status scan_afresh(sam_table *table) {
    enum { MAX_GUESSED_ROWS = 1 << 20 };
    sam_snapshot *snapshot = table->snapshot;
    forget_segments(table);
    snapshot->serial = sam_new_serial(table->connection);
    SAM_TRY(sam_read_edges(table, &snapshot->first_id, &snapshot->last_id));
    uint64_t span = (uint64_t)snapshot->last_id - (uint64_t)snapshot->first_id;
    snapshot->tail = (sam_log_mark){(int64_t)SAM_MIN(span, MAX_GUESSED_ROWS) + 1, 0};
    return SAM_OK;
}

static sam_status start_scanning(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_need_visible_shadows(table));
    SAM_TRY(scan_afresh(table));
    if (!snapshot->announced)
        sqlite3_log(SQLITE_WARNING, "sam: scanning until SELECT sam_sync() is run: %s",
                    table->cause);
    snapshot->scanning = snapshot->announced = true;
    return SAM_OK;
}

/* Turns sam_table_lost into scanning. Any other failure stays one, a damaged page included. */
static sam_status scan_if_lost(sam_table *table, sam_status status) {
    if (status != SAM_CORRUPT || !table->cause)
        return status;
    table->snapshot->lost_in_write = sam_table_is_being_written(table);
    status = start_scanning(table);
    if (status)
        sam_snapshot_forget(table);
    return status;
}

static sam_status notice_expiry(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_catalog_refresh(table->catalog));
    /* Taking an authorizer away expires nothing on older hosts. */
    if (snapshot->catalog_serial == table->catalog->serial &&
        !(snapshot->suspect && table->text_hidden))
        return SAM_OK;
    sam_table_finalize(table);
    table->text_hidden = false;
    forget_cause(table);
    snapshot->catalog_serial = table->catalog->serial;
    snapshot->has_shadows = sam_sound_shadow(table, SAM_CONFIG) &&
                            sam_sound_shadow(table, SAM_DATA) && sam_sound_shadow(table, SAM_LOG);
    sam_status status =
        sam_sql_integer(table->connection, &snapshot->reads_uncommitted, "PRAGMA read_uncommitted");
    if (sam_error_code(table->connection, status) != SQLITE_AUTH)
        return status;
    snapshot->reads_uncommitted = true; /* for all that can be known */
    return SAM_OK;
}

static sam_status load(sam_table *table, sam_moment *now) {
    sam_snapshot *snapshot = table->snapshot;
    sam_stored_state state;
    if (now->deserialized != snapshot->seen.deserialized)
        sam_snapshot_forget(table); /* its segments share the pages of a file */
    SAM_TRY(notice_expiry(table));
    now->versioned &= !snapshot->reads_uncommitted;
    SAM_TRY(read_state(table, &state));
    if (state.config_hash != snapshot->stored.config_hash ||
        (table->cause && state.stamp != snapshot->stored.stamp) ||
        (snapshot->lost_in_write && !now->writing))
        forget_cause(table);
    snapshot->stored = state;
    if (!snapshot->checked)
        return scan_if_lost(table, check_and_follow(table, &state, now));
    if (!table->cause)
        return scan_if_lost(table, follow_log(table, &state, now));
    if (!snapshot->scanning)
        return start_scanning(table);
    return same_version(&snapshot->seen, now) || same_use(&snapshot->seen, now)
               ? SAM_OK
               : scan_afresh(table);
}

sam_status sam_snapshot_refresh_uncounted(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_table_enter(table));
    sam_moment now = moment_of(table);
    if (snapshot->checked && !snapshot->suspect && snapshot->scanning == (table->cause != NULL) &&
        same_version(&snapshot->seen, &now))
        return SAM_OK;
    sam_status status = load(table, &now);
    snapshot->seen = now;
    snapshot->suspect = false;
    snapshot->checked = !status;
    if (status)
        snapshot->catalog_serial = 0;
    else
        snapshot->announced = snapshot->scanning;
    return status;
}

sam_status sam_snapshot_refresh(sam_table *table) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_snapshot_refresh_uncounted(table));
    if (snapshot->found.risks.uncertain && !snapshot->scanning && snapshot->tail.seq > 0 &&
        snapshot->counted != snapshot->serial)
        SAM_TRY(scan_if_lost(table, verify(table, sam_compare_counts)));
    snapshot->counted = snapshot->serial;
    return SAM_OK;
}

static sam_status apply_log(sam_table *table, uint64_t max_bytes) {
    sam_snapshot *snapshot = table->snapshot;
    sam_pending *pending = &snapshot->pending;
    sam_ids ids = {0};
    bool unnamed;
    sam_status status = mark_since(table, pending->seq, &ids, &unnamed);
    if (!status && unnamed)
        status = verify(table, NULL);
    if (!status)
        status = sam_pending_update(pending, &ids, snapshot->tail.seq, max_bytes);
    sam_release(table->env, ids.items);
    return !status && pending->seq == snapshot->tail.seq ? check_edges(table) : status;
}

sam_status sam_snapshot_catch_up(sam_table *table, uint64_t max_bytes, bool *loaded) {
    sam_snapshot *snapshot = table->snapshot;
    sam_pending *pending = &snapshot->pending;
    *loaded = pending->seq == snapshot->tail.seq;
    if (*loaded)
        return SAM_OK;
    pending->entry.pins++;
    sam_status status =
        snapshot->scanning ? SAM_OK : scan_if_lost(table, apply_log(table, max_bytes));
    if (!status && snapshot->scanning)
        status = sam_pending_update(pending, NULL, snapshot->tail.seq, max_bytes);
    pending->entry.pins--;
    if (status)
        sam_pending_clear(pending);
    *loaded = pending->seq == snapshot->tail.seq;
    return status;
}

sam_status sam_snapshot_load_pending(sam_table *table, bool *loaded) {
    enum { SHORT_LOG = 4096, MIN_PENDING_BYTES = 4 << 20 };
    sam_snapshot *snapshot = table->snapshot;
    *loaded = snapshot->pending.seq == snapshot->tail.seq;
    if (!*loaded && !snapshot->scanning && snapshot->too_long != snapshot->serial &&
        (uint64_t)snapshot->tail.seq <= SHORT_LOG + snapshot->indexed.rows / 4) {
        SAM_TRY(sam_snapshot_catch_up(
            table, SAM_MAX(table->connection->cache.limit / 2, MIN_PENDING_BYTES), loaded));
        if (!*loaded)
            snapshot->too_long = snapshot->serial;
    }
    /* Nothing would tell a cursor that rows listed from that text have changed. */
    *loaded &= !snapshot->scanning || snapshot->seen.versioned;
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
