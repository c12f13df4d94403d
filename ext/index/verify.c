#include "index/verify.h"

#include "base/sort.h"
#include "follow/row_reader.h"
#include "follow/visibility.h"

static sam_status count_existing(sam_table *table, const sam_ids *ids, uint64_t *rows) {
    sam_row_reader reader = {.table = table};
    sam_status status = SAM_OK;
    for (size_t i = 0; i < ids->count && !status; i++) {
        bool found;
        status = sam_row_reader_find(&reader, ids->items[i], &found);
        *rows += found;
    }
    sam_row_reader_close(&reader);
    return status;
}

sam_status sam_compare_counts(sam_table *table, const sam_segments *segments, const sam_ids *logged,
                              bool *same) {
    uint64_t rows = 0;
    for (size_t i = 0; i < segments->count; i++)
        rows += segments->items[i]->record.totals.rows - sam_segment_dead(segments->items[i])->rows;
    SAM_TRY(count_existing(table, logged, &rows));
    int64_t actual;
    sam_status status = sam_count_text_rows(table, &actual);
    if (status ? sam_error_code(table->connection, status) == SQLITE_ERROR
               : (uint64_t)actual != rows)
        status = sam_count_text_rows_by(table, true, &actual);
    *same = !status && (uint64_t)actual == rows;
    return status;
}

typedef struct {
    sam_row_reader reader;
    sam_texts row;
} row_text;

static sam_status open_text(sam_table *table, row_text *out) {
    *out = (row_text){.reader = {.table = table}};
    sam_table_finalize(table); /* they may date from an authorizer that has since gone */
    return sam_need_visible_text(table);
}

static sam_status close_text(row_text *text, sam_status status) {
    sam_row_reader_close(&text->reader);
    sam_texts_free(text->reader.table->env, &text->row);
    return status;
}

static sam_status read_row(row_text *text) {
    sam_texts_clear(&text->row);
    return sam_row_reader_collect(&text->reader, text->reader.table->options.folding, true,
                                  &text->row, NULL);
}

/* Whether sorted `ids` has an id, for ids that rise from call to call. */
static bool is_next(const sam_ids *ids, size_t *next, int64_t id) {
    while (*next < ids->count && ids->items[*next] < id)
        ++*next;
    return *next < ids->count && ids->items[*next] == id;
}

static sam_status subtract_text(row_text *text, const sam_ids *logged, uint64_t *balance) {
    SAM_TRY(sam_row_reader_seek(&text->reader, INT64_MIN));
    for (size_t next = 0; text->reader.on_row;) {
        if (!is_next(logged, &next, text->reader.id)) {
            SAM_TRY(read_row(text));
            *balance -= sam_texts_digest(&text->row);
        }
        SAM_TRY(sam_row_reader_next(&text->reader));
    }
    return SAM_OK;
}

sam_status sam_compare_text(sam_table *table, const sam_segments *segments, const sam_ids *logged,
                            bool *same) {
    uint64_t balance = 0;
    row_text text;
    SAM_TRY(open_text(table, &text));
    for (size_t i = 0; i < segments->count; i++) {
        uint64_t digest;
        SAM_TRY(sam_segment_digest(segments->items[i], &digest));
        balance += digest;
    }
    SAM_TRY(close_text(&text, subtract_text(&text, logged, &balance)));
    *same = balance == 0;
    return SAM_OK;
}

/* The least or greatest id that is live. There must be one. */
static sam_status live_edge(sam_segment *segment, bool greatest, int64_t *id) {
    SAM_TRY(sam_segment_open(segment));
    uint32_t last = sam_part_size(&segment->part) - 1;
    uint32_t passed = 0;
    while (passed < last && !sam_segment_is_live(segment, greatest ? last - passed : passed))
        passed++;
    *id = sam_part_name(&segment->part, greatest ? last - passed : passed).id;
    return sam_part_fault(&segment->part, SAM_OK);
}

sam_status sam_compare_edges(const sam_segments *segments, const sam_texts *pending, int64_t first,
                             int64_t last, bool *same) {
    size_t count = pending->values.count;
    bool has_first = first > last || (count && pending->values.items[0].label.id <= first);
    bool has_last = first > last || (count && pending->values.items[count - 1].label.id >= last);
    bool has_more = false;
    for (size_t i = 0; i < segments->count; i++) {
        sam_segment *segment = segments->items[i];
        int64_t least = segment->record.first_id;
        int64_t greatest = segment->record.last_id;
        has_first |= least <= first;
        has_last |= greatest >= last;
        if (segment->record.totals.rows == sam_segment_dead(segment)->rows)
            continue;
        if (least < first)
            SAM_TRY(live_edge(segment, false, &least));
        if (greatest > last)
            SAM_TRY(live_edge(segment, true, &greatest));
        has_more |= least < first || greatest > last;
    }
    *same = has_first && has_last && !has_more;
    return SAM_OK;
}

typedef struct {
    row_text text;
    sam_ids kept;      /* rows that look the same in a segment and in the text */
    sam_ids changed;   /* the segments' other live rows, and the text's */
    sam_words digests; /* of the text of each segment's kept rows */
} differ;

static bool same_shape(const sam_part *part, uint32_t first, uint32_t end, const sam_texts *row) {
    bool same = row->values.count == end - first;
    for (uint32_t value = first; same && value < end; value++) {
        sam_label stored = sam_part_label(part, value);
        const sam_label *present = &row->values.items[value - first].label;
        same = stored.length == present->length && stored.column == present->column &&
               stored.flags == present->flags;
    }
    return same;
}

static sam_status sort_rows(differ *self, sam_segment *segment) {
    const sam_part *part = &segment->part;
    uint64_t digest = 0;
    SAM_TRY(sam_segment_open(segment));
    for (uint32_t first = 0, end; first < sam_part_size(part); first = end) {
        int64_t id = sam_part_name(part, first).id;
        for (end = first + 1; end < sam_part_size(part) && sam_part_name(part, end).id == id;)
            end++;
        if (!sam_segment_is_live(segment, first))
            continue;
        bool same;
        SAM_TRY(sam_row_reader_find(&self->text.reader, id, &same));
        if (same)
            SAM_TRY(read_row(&self->text));
        same = same && same_shape(part, first, end, &self->text.row);
        digest += same ? sam_texts_digest(&self->text.row) : 0;
        SAM_TRY(SAM_PUSH(part->env, same ? &self->kept : &self->changed, id));
    }
    SAM_TRY(sam_part_fault(part, SAM_OK));
    return SAM_PUSH(part->env, &self->digests, digest);
}

static sam_status find_changed(differ *self, const sam_segments *segments) {
    sam_row_reader *reader = &self->text.reader;
    sam_env *env = reader->table->env;
    for (size_t i = 0; i < segments->count; i++)
        SAM_TRY(sort_rows(self, segments->items[i]));
    size_t kept = self->kept.count;
    SAM_TRY(sam_sort_distinct(env, &self->kept));
    if (self->kept.count < kept) /* a row is live in two segments */
        return SAM_CORRUPT;
    SAM_TRY(sam_row_reader_seek(reader, INT64_MIN));
    for (size_t next = 0; reader->on_row;) {
        if (!is_next(&self->kept, &next, reader->id))
            SAM_TRY(SAM_PUSH(env, &self->changed, reader->id));
        SAM_TRY(sam_row_reader_next(reader));
    }
    return sam_sort_distinct(env, &self->changed);
}

static sam_status find_differences(differ *self, const sam_segments *segments, bool *differs) {
    SAM_TRY(find_changed(self, segments));
    SAM_TRY(sam_segments_kill(segments, &self->changed));
    for (size_t i = 0; i < segments->count; i++) {
        const sam_segment *segment = segments->items[i];
        uint64_t digest = 0;
        /* Spelling out the dead text would cost more than packing the rest. */
        differs[i] = sam_segment_dead(segment)->symbols > segment->record.totals.symbols / 3;
        if (!differs[i])
            SAM_TRY(sam_segment_digest(segments->items[i], &digest));
        differs[i] |= digest != self->digests.items[i];
    }
    return SAM_OK;
}

sam_status sam_find_differences(sam_table *table, const sam_segments *segments, sam_ids *logged,
                                bool *differs) {
    bool same;
    SAM_TRY(sam_compare_text(table, segments, logged, &same));
    if (same)
        return SAM_OK;
    differ self = {.text = {.reader = {.table = table}}, .changed = *logged};
    sam_status status = close_text(&self.text, find_differences(&self, segments, differs));
    *logged = self.changed;
    sam_release(table->env, self.kept.items);
    sam_release(table->env, self.digests.items);
    return status;
}
