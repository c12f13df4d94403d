#include "query/found_rows.h"

#include "base/sort.h"
#include "index/snapshot.h"

enum { SHORT_LOG = 4096, MIN_PENDING_BYTES = 4 << 20, FIRST_ROWS = 20 };

/* Past a point, reading the logged rows one by one costs more than scanning them all. */
static sam_status load_pending(sam_table *table, bool *loaded) {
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

static sam_status add_waiting(sam_listing *self, size_t segment, int64_t first_id, int64_t last_id,
                              const int64_t *range) {
    int64_t first = sam_key(self->descending ? last_id : first_id, self->descending);
    int64_t last = sam_key(self->descending ? first_id : last_id, self->descending);
    if (last < range[0] || first > range[1])
        return SAM_OK;
    return SAM_PUSH(self->query->table->env, &self->waiting, ((sam_waiting_part){first, segment}));
}

static sam_status plan(sam_listing *self, const int64_t *range) {
    const sam_table *table = self->query->table;
    const sam_snapshot *snapshot = table->snapshot;
    const sam_texts *pending = &snapshot->pending.texts;
    sam_totals totals = snapshot->indexed;
    sam_totals_add(&totals, &pending->totals);
    self->waiting.count = self->next_part = self->keys.count = self->next = self->ready = 0;
    self->exact = true;
    SAM_TRY(sam_query_terms(self->query, &totals, &self->exact));
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        const sam_record *record = &snapshot->segments.items[i]->record;
        SAM_TRY(add_waiting(self, i, record->first_id, record->last_id, range));
    }
    if (pending->values.count > 0)
        SAM_TRY(add_waiting(self, snapshot->segments.count, pending->values.items[0].label.id,
                            pending->values.items[pending->values.count - 1].label.id, range));
    SAM_TRY(SAM_SORT(table->env, &self->waiting));
    self->serial = snapshot->serial;
    return SAM_OK;
}

static void ids_to_keys(sam_ids *ids) {
    for (size_t low = 0, high = ids->count; low < high--; low++) {
        int64_t id = ids->items[low];
        ids->items[low] = ~ids->items[high];
        ids->items[high] = ~id;
    }
}

/* Merges the keys just found with those not yet given out. */
static sam_status merge_found(sam_listing *self) {
    sam_ids *keys = &self->keys;
    sam_ids found = self->found;
    size_t left = keys->count - self->next;
    const int64_t *old = left ? keys->items + self->next : NULL;
    SAM_TRY(SAM_RESERVE(self->query->table->env, &found, found.count + left));
    size_t fresh = found.count;
    found.count += left;
    while (left > 0) {
        size_t to = fresh + left - 1;
        found.items[to] = fresh > 0 && found.items[fresh - 1] > old[left - 1] ? found.items[--fresh]
                                                                              : old[--left];
    }
    self->found = *keys;
    *keys = found;
    self->next = 0;
    return SAM_OK;
}

/* How many rows are worth reading before listing `bound` occurrences, if they are likely to do. */
static uint64_t probe_rows(const sam_part *part, uint64_t bound, const int64_t *range,
                           bool may_probe) {
    uint64_t rows = bound / sam_row_cost(&part->totals);
    uint64_t span = (uint64_t)range[1] - (uint64_t)range[0];
    if (!part->automaton || rows == 0)
        return 0;
    if (span < rows / 16)
        return UINT64_MAX;
    return may_probe && rows >= FIRST_ROWS * part->totals.rows / SAM_MIN(bound, part->totals.rows)
               ? rows
               : 0;
}

static sam_status search_next_part(sam_listing *self, const int64_t *range, bool may_probe,
                                   uint64_t *scan_rows) {
    sam_query *query = self->query;
    sam_table *table = query->table;
    sam_snapshot *snapshot = table->snapshot;
    size_t segment = self->waiting.items[self->next_part].segment;
    sam_part *part;
    uint64_t bound;
    if (segment == snapshot->segments.count) {
        SAM_TRY(sam_pending_part(&snapshot->pending, &part));
    } else {
        SAM_TRY(sam_segment_open(snapshot->segments.items[segment]));
        part = &snapshot->segments.items[segment]->part;
    }
    SAM_TRY(sam_rows_look_up(&table->lister, part, query->terms.items, query->terms.count, &bound));
    *scan_rows = probe_rows(part, bound, range, may_probe);
    if (*scan_rows > 0)
        return SAM_OK;
    self->next_part++;
    if (bound == 0)
        return SAM_OK;
    SAM_TRY(sam_rows_list(&table->lister, query->terms.items, query->terms.count, &self->found,
                          &self->exact));
    /* No rollback is reported to a table that the transaction does not involve. Only its pending
     * rows can be undone. */
    if (segment == snapshot->segments.count && self->found.count > 0 && !table->options.autosync &&
        sam_table_is_being_written(table))
        self->exact = false;
    if (self->descending)
        ids_to_keys(&self->found);
    return merge_found(self);
}

static sam_status refill(sam_listing *self, const int64_t *range, bool may_probe,
                         uint64_t *scan_rows) {
    if (self->serial != self->query->table->snapshot->serial)
        SAM_TRY(plan(self, range));
    if (self->query->terms.count == 0)
        *scan_rows = UINT64_MAX;
    while (*scan_rows == 0) {
        bool more = self->next_part < self->waiting.count;
        size_t first = SAM_LOWER_BOUND(&self->keys, range[0]);
        self->next = SAM_MAX(self->next, first);
        self->ready =
            more ? SAM_LOWER_BOUND(&self->keys, self->waiting.items[self->next_part].first_key)
                 : self->keys.count;
        self->ready = SAM_MAX(self->ready, self->next);
        if (self->next < self->ready || !more)
            return SAM_OK;
        SAM_TRY(search_next_part(self, range, may_probe, scan_rows));
    }
    self->ready = self->next;
    return SAM_OK;
}

sam_status sam_listing_refill(sam_listing *listing, int64_t first, int64_t last, bool may_probe,
                              uint64_t *scan_rows) {
    sam_table *table = listing->query->table;
    bool loaded;
    SAM_TRY(sam_snapshot_refresh(table));
    SAM_TRY(load_pending(table, &loaded));
    *scan_rows = loaded ? 0 : UINT64_MAX;
    if (!loaded)
        return SAM_OK;
    table->snapshot->pending.entry.pins++;
    sam_status status = refill(listing, (int64_t[]){first, last}, may_probe, scan_rows);
    sam_pending_unpin(&table->snapshot->pending);
    return status;
}

void sam_listing_free(sam_listing *listing) {
    sam_env *env = listing->query->table->env;
    sam_release(env, listing->waiting.items);
    sam_release(env, listing->keys.items);
    sam_release(env, listing->found.items);
}
