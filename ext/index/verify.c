#include "index/verify.h"

#include "follow/row_reader.h"

typedef struct {
    sam_table *table;
    const sam_segments *segments;
    const sam_ids *logged;
    sam_row_reader reader;
    sam_texts row;
} checker;

static sam_status compare_counts(checker *self, bool *same) {
    uint64_t rows = 0;
    for (size_t i = 0; i < self->segments->count; i++) {
        const sam_segment *segment = self->segments->items[i];
        rows += segment->record.totals.rows - sam_segment_dead(segment)->rows;
    }
    for (size_t i = 0; i < self->logged->count; i++) {
        bool found;
        SAM_TRY(sam_row_reader_find(&self->reader, self->logged->items[i], &found));
        rows += found;
    }
    int64_t actual;
    SAM_TRY(sam_count_text_rows(self->table, &actual));
    *same = (uint64_t)actual == rows;
    return SAM_OK;
}

static sam_status compare_digests(checker *self, bool *same) {
    const sam_table *table = self->table;
    uint64_t balance = 0;
    for (size_t i = 0; i < self->segments->count; i++) {
        uint64_t digest;
        SAM_TRY(sam_segment_verify(self->segments->items[i], &digest));
        balance += digest;
    }
    SAM_TRY(sam_row_reader_seek(&self->reader, INT64_MIN));
    for (size_t next = 0; self->reader.on_row;) {
        while (next < self->logged->count && self->logged->items[next] < self->reader.id)
            next++;
        sam_texts_clear(&self->row);
        if (next == self->logged->count || self->logged->items[next] != self->reader.id)
            SAM_TRY(sam_row_reader_collect(&self->reader, table->options.folding, true, &self->row,
                                           NULL));
        balance -= sam_texts_digest(&self->row);
        SAM_TRY(sam_row_reader_next(&self->reader));
    }
    *same = balance == 0;
    return SAM_OK;
}

static sam_status verify(checker self, sam_status (*compare)(checker *, bool *)) {
    bool same = false;
    sam_status status = compare(&self, &same);
    sam_row_reader_close(&self.reader);
    sam_texts_free(self.table->env, &self.row);
    return status || same ? status : sam_table_stale(self.table);
}

sam_status sam_verify_count(sam_table *table, const sam_segments *segments, const sam_ids *logged) {
    return verify((checker){table, segments, logged, .reader = {.table = table}}, compare_counts);
}

sam_status sam_verify_text(sam_table *table, const sam_segments *segments, const sam_ids *logged) {
    return verify((checker){table, segments, logged, .reader = {.table = table}}, compare_digests);
}
