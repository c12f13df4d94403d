#include "lookup/found_rows.h"

#include "base/sort.h"
#include "index/snapshot.h"

/* How many rows a caller that stops early is assumed to read. */
enum { FIRST_ROWS = 20 };

static const sam_scan_request scan_all = {UINT64_MAX, INT64_MAX};

void sam_found_rows_begin(sam_found_rows *rows, sam_search *search, bool descending,
                          sam_appetite appetite) {
    rows->search = search;
    rows->descending = descending;
    rows->appetite = appetite;
    rows->serial = rows->tried = 0;
    rows->next = rows->ready = 0;
}

/* Here and below, `range` is the first and the last key that are wanted. */
static sam_status add_waiting(sam_found_rows *self, size_t segment, int64_t first_id,
                              int64_t last_id, const int64_t *range) {
    int64_t first = sam_key(self->descending ? last_id : first_id, self->descending);
    int64_t last = sam_key(self->descending ? first_id : last_id, self->descending);
    if (last < range[0] || first > range[1])
        return SAM_OK;
    return SAM_PUSH(self->table->env, &self->waiting, ((sam_waiting_part){first, last, segment}));
}

static bool has_hints(const sam_query *query) {
    for (size_t i = 0; i < query->terms.count; i++)
        if (query->terms.items[i].role >= SAM_HINT)
            return true;
    return false;
}

/* In a UTF-16 database, LIKE may read a BLOB as UTF-16, which is not how it was indexed. */
static sam_status judge_hints(const sam_found_rows *self) {
    const sam_snapshot *snapshot = self->table->snapshot;
    int64_t is_utf16 = 0;
    if (snapshot->indexed.converted_values + snapshot->pending.texts.totals.converted_values > 0 &&
        has_hints(&self->search->query))
        SAM_TRY(sam_sql_integer(self->table->connection, &is_utf16,
                                "SELECT CAST('a' AS BLOB) <> x'61'"));
    self->search->listing.ignores_hints = is_utf16;
    return SAM_OK;
}

static sam_status plan(sam_found_rows *self, const int64_t *range) {
    const sam_snapshot *snapshot = self->table->snapshot;
    const sam_texts *pending = &snapshot->pending.texts;
    self->waiting.count = self->next_part = self->keys.count = self->next = self->ready = 0;
    self->exact = true;
    SAM_TRY(judge_hints(self));
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        const sam_record *record = &snapshot->segments.items[i]->record;
        SAM_TRY(add_waiting(self, i, record->first_id, record->last_id, range));
    }
    if (pending->values.count > 0)
        SAM_TRY(add_waiting(self, snapshot->segments.count, pending->values.items[0].label.id,
                            pending->values.items[pending->values.count - 1].label.id, range));
    SAM_TRY(SAM_SORT(self->table->env, &self->waiting));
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
static sam_status merge_found(sam_found_rows *self) {
    sam_ids *keys = &self->keys;
    sam_ids found = self->found;
    size_t left = keys->count - self->next;
    const int64_t *old = left ? keys->items + self->next : NULL;
    SAM_TRY(SAM_RESERVE(self->table->env, &found, found.count + left));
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

static sam_status look_up(const sam_found_rows *self, const sam_waiting_part *waiting) {
    sam_snapshot *snapshot = self->table->snapshot;
    sam_search *search = self->search;
    sam_part *part;
    if (waiting->segment == snapshot->segments.count) {
        SAM_TRY(sam_pending_part(&snapshot->pending, &part));
    } else {
        sam_segment *segment = snapshot->segments.items[waiting->segment];
        bool ruled_out = false;
        part = &segment->part;
        if (!part->automaton) /* opening it would read more than its filter does */
            SAM_TRY(sam_listing_rule_out(&search->listing, &search->query, part, &ruled_out));
        if (ruled_out)
            return SAM_OK;
        SAM_TRY(sam_segment_open(segment));
    }
    return sam_listing_look_up(&search->listing, &search->query, part, &self->table->lister);
}

/* Reading one part's range of ids reads the rows of any others in it too. */
static uint64_t scanning_cost(const sam_found_rows *self, const sam_waiting_part *range) {
    const sam_snapshot *snapshot = self->table->snapshot;
    uint64_t cost = 0;
    for (size_t i = 0; i < self->waiting.count; i++) {
        const sam_waiting_part *other = &self->waiting.items[i];
        if (other->first_key <= range->last_key && other->last_key >= range->first_key &&
            other->segment < snapshot->segments.count)
            cost += sam_scan_cost(&snapshot->segments.items[other->segment]->record.totals);
    }
    return cost;
}

/* Adds the rows just listed to the keys, but for any that an earlier window gave. */
static sam_status take_listed(sam_found_rows *self, int64_t first_key) {
    const sam_table *table = self->table;
    const sam_listing *listing = &self->search->listing;
    sam_ids *found = &self->found;
    SAM_TRY(sam_row_ids(listing->part, &listing->rows, found));
    self->exact &= listing->exact;
    /* No rollback is reported to a table that the transaction does not involve. Only its pending
     * rows can be undone. */
    if (listing->part->texts && found->count > 0 && !table->options.autosync &&
        sam_table_is_being_written(table))
        self->exact = false;
    if (self->descending)
        ids_to_keys(found);
    size_t given =
        found->count > 0 && found->items[0] < first_key ? SAM_LOWER_BOUND(found, first_key) : 0;
    found->count -= given;
    if (given > 0)
        memmove(found->items, found->items + given, found->count * sizeof *found->items);
    return merge_found(self);
}

/* Leaves the next part waiting for its rows after this key, if it has any. */
static void postpone(sam_found_rows *self, int64_t key, const int64_t *range) {
    sam_waiting_part *parts = self->waiting.items;
    sam_waiting_part rest = parts[self->next_part];
    if (key >= SAM_MIN(rest.last_key, range[1])) {
        self->next_part++;
        return;
    }
    size_t at = self->next_part;
    for (rest.first_key = key + 1; at + 1 < self->waiting.count && parts[at + 1].first_key <= key;
         at++)
        parts[at] = parts[at + 1];
    parts[at] = rest;
}

/* The first value of a part that comes after this id. */
static uint32_t value_after(const sam_part *part, int64_t id) {
    return id < INT64_MAX ? sam_part_seek(part, id + 1) : sam_part_size(part);
}

/* Lists the matches in a window of the part: about its first `rows` rows in the range. It is not
 * `done` if that would cost more than `budget`. */
static sam_status try_window(sam_found_rows *self, const int64_t *range, uint64_t rows,
                             uint64_t budget, bool *done) {
    sam_listing *listing = &self->search->listing;
    const sam_part *part = listing->part;
    bool descending = self->descending;
    int64_t first_key = SAM_MAX(range[0], self->waiting.items[self->next_part].first_key);
    int64_t last_key = range[1];
    uint32_t first = sam_part_seek(part, sam_key(descending ? last_key : first_key, descending));
    uint32_t end = value_after(part, sam_key(descending ? first_key : last_key, descending));
    uint64_t values = rows * sam_part_size(part) / part->totals.rows;
    if (first < end && end - first > values) {
        int64_t id =
            sam_part_name(part, descending ? end - (uint32_t)values : first + (uint32_t)values).id;
        last_key = SAM_MAX(first_key, sam_key(id, descending));
        first = descending ? sam_part_seek(part, id) : first;
        end = descending ? end : value_after(part, id);
    }
    SAM_TRY(sam_listing_list_window(listing, first, end, budget, done));
    if (!*done)
        return SAM_OK;
    postpone(self, last_key, range);
    return take_listed(self, first_key);
}

/* What may be spent on the first rows alone, in the hope that no more are wanted. Unless the caller
 * has said that it will stop early, that is a small share of what listing them all costs. */
static uint64_t stake_on_first_rows(const sam_found_rows *self) {
    enum { SMALL_SHARE = 128 };
    const sam_listing *listing = &self->search->listing;
    if (self->appetite == SAM_WANTS_FIRST)
        return 2 * listing->cost + listing->bound / 2;
    return self->appetite == SAM_MAY_STOP ? 2 * listing->bound * self->waiting.count / SMALL_SHARE
                                          : 0;
}

/* Avoids listing the whole of the segment that was just looked up, where another way is quicker:
 * - For a narrow range, or if only the first rows are wanted, a window or a scan of just those.
 * - For a pattern so common that the index costs more than the text, a scan of the segment. */
static sam_status try_shortcuts(sam_found_rows *self, const int64_t *range, sam_scan_request *scan,
                                bool *done) {
    enum { MARGIN = 3 };
    const sam_listing *listing = &self->search->listing;
    const sam_waiting_part *waiting = &self->waiting.items[self->next_part];
    const sam_totals *totals = &listing->part->totals;
    uint64_t span = (uint64_t)range[1] - (uint64_t)range[0];
    bool narrow =
        span == 0 || span < (listing->cost + listing->bound / 4) / sam_row_cost(totals) / 16;
    uint64_t rows = narrow
                        ? span + 1
                        : SAM_MAX(self->tried, totals->rows * MARGIN * FIRST_ROWS / listing->bound);
    uint64_t stake = narrow ? UINT64_MAX : stake_on_first_rows(self);
    uint64_t each = sam_scan_cost(totals) / totals->rows;
    if (self->tried + rows <= stake) {
        SAM_TRY(try_window(self, range, rows,
                           SAM_MIN(stake, (sam_row_cost(totals) + rows * each) / 2), done));
        if (!*done && (self->tried + rows) * each <= stake)
            *scan = (sam_scan_request){rows, INT64_MAX};
        *done |= scan->rows > 0;
        self->tried += rows;
    }
    uint64_t whole = *done ? 0 : sam_listing_whole_cost(listing);
    if (whole >= sam_scan_cost(totals) && whole >= scanning_cost(self, waiting)) {
        *scan = (sam_scan_request){UINT64_MAX, waiting->last_key};
        *done = true;
        self->next_part++;
    }
    return SAM_OK;
}

static sam_status search_next_part(sam_found_rows *self, const int64_t *range,
                                   sam_scan_request *scan) {
    sam_listing *listing = &self->search->listing;
    sam_waiting_part waiting = self->waiting.items[self->next_part];
    bool done = false;
    if (waiting.last_key >= range[0])
        SAM_TRY(look_up(self, &waiting));
    if (waiting.last_key < range[0] || listing->bound == 0) {
        self->next_part++;
        return SAM_OK;
    }
    if (self->appetite != SAM_LISTS_ALL && !listing->part->texts &&
        listing->cost >= sam_row_cost(&listing->part->totals))
        SAM_TRY(try_shortcuts(self, range, scan, &done));
    if (done)
        return SAM_OK;
    self->next_part++;
    SAM_TRY(sam_listing_list(listing));
    return take_listed(self, waiting.first_key);
}

static sam_status refill(sam_found_rows *self, const int64_t *range, sam_scan_request *scan) {
    if (self->serial != self->table->snapshot->serial)
        SAM_TRY(plan(self, range));
    while (scan->rows == 0) {
        bool more = self->next_part < self->waiting.count;
        size_t first = SAM_LOWER_BOUND(&self->keys, range[0]);
        self->next = SAM_MAX(self->next, first);
        self->ready =
            more ? SAM_LOWER_BOUND(&self->keys, self->waiting.items[self->next_part].first_key)
                 : self->keys.count;
        self->ready = SAM_MAX(self->ready, self->next);
        if (self->next < self->ready || !more)
            return SAM_OK;
        SAM_TRY(search_next_part(self, range, scan));
    }
    self->ready = self->next;
    return SAM_OK;
}

sam_status sam_found_rows_refill(sam_found_rows *rows, int64_t first, int64_t last,
                                 sam_scan_request *scan) {
    sam_table *table = rows->table;
    bool loaded;
    SAM_TRY(sam_snapshot_load_pending(table, &loaded));
    *scan = loaded ? (sam_scan_request){0, 0} : scan_all;
    if (!loaded)
        return SAM_OK;
    table->snapshot->pending.entry.pins++;
    sam_status status = refill(rows, (int64_t[]){first, last}, scan);
    sam_pending_unpin(&table->snapshot->pending);
    return status;
}

static sam_status add_costs(sam_found_rows *self, uint64_t *cost) {
    const sam_listing *listing = &self->search->listing;
    SAM_TRY(plan(self, (int64_t[]){INT64_MIN, INT64_MAX}));
    for (size_t i = 0; i < self->waiting.count; i++) {
        SAM_TRY(look_up(self, &self->waiting.items[i]));
        *cost += listing->cost + listing->bound / 4;
    }
    return SAM_OK;
}

sam_status sam_found_rows_cost(sam_found_rows *rows, uint64_t *cost) {
    sam_pending *pending = &rows->table->snapshot->pending;
    bool loaded;
    SAM_TRY(sam_snapshot_load_pending(rows->table, &loaded));
    *cost = loaded ? 0 : UINT64_MAX;
    if (!loaded)
        return SAM_OK;
    pending->entry.pins++;
    sam_status status = add_costs(rows, cost);
    sam_pending_unpin(pending);
    return status;
}

void sam_found_rows_free(sam_found_rows *rows) {
    sam_release(rows->table->env, rows->waiting.items);
    sam_release(rows->table->env, rows->keys.items);
    sam_release(rows->table->env, rows->found.items);
}
