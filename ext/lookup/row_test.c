#include "lookup/row_test.h"

#include "base/sort.h"
#include "index/snapshot.h"
#include "lookup/found_rows.h"
#include "lookup/row_source.h"

/* What it may cost to look a search up in one part, just to learn its price. */
enum { PRICING_COST = 64 };

sam_status sam_test_row_text(sam_search *search, sam_row_reader *reader, int64_t id,
                             bool *matches) {
    SAM_TRY(sam_row_reader_find(reader, id, matches));
    if (!*matches || !sam_query_has(&search->query, SAM_EXCLUDED))
        return SAM_OK;
    SAM_TRY(sam_fill_row(reader, &search->row));
    return sam_query_test(&search->query, &search->row, matches);
}

static sam_status list_all(sam_found_rows *rows, sam_known_rows *known) {
    known->ids.count = known->next = 0;
    for (;; rows->next = rows->ready) {
        sam_scan_request scan;
        SAM_TRY(sam_found_rows_refill(rows, INT64_MIN, INT64_MAX, &scan));
        size_t count = rows->ready - rows->next;
        if (scan.rows > 0 || count == 0) {
            known->listed = scan.rows == 0 && rows->serial == known->serial;
            known->exact = rows->exact;
            known->price = UINT64_MAX;
            return SAM_OK;
        }
        SAM_TRY(SAM_RESERVE(rows->table->env, &known->ids, known->ids.count + count));
        memcpy(known->ids.items + known->ids.count, rows->keys.items + rows->next,
               count * sizeof *known->ids.items);
        known->ids.count += count;
    }
}

static sam_status consider_listing(sam_search *search, sam_table *table) {
    sam_known_rows *known = &search->known;
    sam_found_rows rows = {.table = table};
    sam_found_rows_begin(&rows, search, false, SAM_LISTS_ALL);
    sam_status status = known->priced ? SAM_OK : sam_found_rows_cost(&rows, &known->price);
    known->priced = !status;
    if (!status && known->spent >= known->price)
        status = list_all(&rows, known);
    sam_found_rows_free(&rows);
    return status;
}

/* Whether finding the terms again for each row costs next to nothing. */
static bool is_quick_to_look_up(const sam_search *search) {
    enum { SHORT_KEY = 128 };
    for (size_t i = 0; i < search->query.terms.count; i++)
        if (!sam_is_literal(search->query.terms.items[i].leaf))
            return false;
    return search->key.count <= SHORT_KEY;
}

/* The log has been applied to the segments, so a row that is live in one is as that has it. */
static sam_status ask_ready_lists(sam_search *search, sam_table *table, int64_t id, bool *matches,
                                  bool *answered) {
    const sam_snapshot *snapshot = table->snapshot;
    sam_listing *listing = &search->listing;
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_segment *segment = snapshot->segments.items[i];
        const sam_part *part = &segment->part;
        if (id < segment->record.first_id || id > segment->record.last_id)
            continue;
        SAM_TRY(sam_segment_open(segment));
        uint32_t row = sam_part_seek(part, id);
        if (row == sam_part_size(part) || sam_part_name(part, row).id != id ||
            (part->dead.values && sam_bit(part->dead.values, row)))
            continue;
        SAM_TRY(sam_listing_look_up(listing, &search->query, &segment->part, &table->lister));
        *answered = listing->bound == 0;
        if (!*answered)
            SAM_TRY(sam_listing_list_window(listing, row, row + 1, sam_row_cost(&part->totals),
                                            answered));
        *matches = listing->bound > 0 && listing->rows.count > 0;
        search->known.lacks_lists = !*answered;
        break;
    }
    return SAM_OK;
}

/* Rows usually come in order, so the place of the last is tried first. */
static bool is_listed(sam_known_rows *known, int64_t id) {
    const int64_t *ids = known->ids.items;
    size_t at = known->next;
    if ((at < known->ids.count && ids[at] < id) || (at > 0 && ids[at - 1] >= id))
        at = SAM_LOWER_BOUND(&known->ids, id);
    bool found = at < known->ids.count && ids[at] == id;
    known->next = at + found;
    return found;
}

sam_status sam_test_row(sam_search *search, sam_row_reader *reader, int64_t id, bool *matches,
                        bool *listed) {
    const sam_snapshot *snapshot = reader->table->snapshot;
    sam_known_rows *known = &search->known;
    if (known->serial != snapshot->serial)
        *known = (sam_known_rows){.serial = snapshot->serial,
                                  .price = PRICING_COST * (snapshot->segments.count + 1) +
                                           (uint64_t)snapshot->tail.seq,
                                  .ids = known->ids};
    if (!known->listed) {
        known->spent += sam_row_cost(&snapshot->indexed);
        if (known->spent >= known->price && search->query.terms.count > 0)
            SAM_TRY(consider_listing(search, reader->table));
    }
    *listed = false;
    if (known->listed) {
        *matches = is_listed(known, id);
        *listed = known->exact || !*matches;
    } else if (known->priced && snapshot->pending.seq == snapshot->tail.seq &&
               !known->lacks_lists && is_quick_to_look_up(search)) {
        SAM_TRY(ask_ready_lists(search, reader->table, id, matches, listed));
    }
    return *listed ? SAM_OK : sam_test_row_text(search, reader, id, matches);
}
