#include "search/rows.h"

#include "base/bits.h"

void sam_lister_free(sam_env *env, sam_lister *lister) {
    sam_release(env, lister->marks.items);
    sam_release(env, lister->summary.items);
    sam_release(env, lister->values.items);
    sam_release(env, lister->hits.items);
    *lister = (sam_lister){0};
}

uint64_t sam_lister_bytes(const sam_lister *lister) {
    return SAM_VECTOR_BYTES(&lister->marks) + SAM_VECTOR_BYTES(&lister->values) +
           SAM_VECTOR_BYTES(&lister->hits);
}

typedef struct {
    sam_env *env;
    /* Those that came in rising order, which need no marks unless others follow. */
    sam_u32s *listed;
    uint64_t *marks, *summary;
    uint32_t *hits; /* NULL unless occurrences are counted */
    uint32_t marked, size;
} marker;

static void mark(marker *into, const uint32_t *values, size_t count) {
    marker self = *into;
    for (size_t i = 0; i < count; i++) {
        bool fresh = !sam_bit(self.marks, values[i]);
        self.marked += fresh;
        sam_set_bit(self.marks, values[i]);
        sam_set_bit(self.summary, values[i] / 64);
        if (self.hits)
            self.hits[values[i]] = fresh ? 1 : self.hits[values[i]] + 1;
    }
    into->marked = self.marked;
}

/* Values that arrive in rising order, as from a ready list or a direct search, are just appended.
 * At the first that does not, all of them move to the bitmap, which sorts them. */
static sam_status take_values(void *context, const uint32_t *values, const uint32_t *places,
                              size_t count) {
    marker *self = context;
    sam_u32s *listed = self->listed;
    (void)places;
    if (count == 0)
        return SAM_OK;
    bool rising = !self->hits && self->marked == 0 &&
                  (listed->count == 0 || listed->items[listed->count - 1] < values[0]);
    if (rising) {
        SAM_TRY(SAM_RESERVE(self->env, listed, listed->count + count));
        uint32_t *out = listed->items + listed->count;
        uint32_t falls = 0;
        out[0] = values[0];
        for (size_t i = 1; i < count; i++)
            falls |= (out[i] = values[i]) <= values[i - 1];
        rising = !falls;
    }
    if (rising) {
        listed->count += count;
    } else {
        mark(self, listed->items, listed->count);
        mark(self, values, count);
        listed->count = 0;
    }
    return !self->hits && self->marked + listed->count == self->size ? SAM_STOP : SAM_OK;
}

/* Clears the marks, and lists them in `out` unless it is NULL. */
static void take_marks(const marker *self, uint32_t *out) {
    for (uint32_t group = 0; group <= self->size / 64 / 64; group++) {
        for (uint64_t words = self->summary[group]; words; words &= words - 1) {
            uint32_t word = group * 64 + sam_lowest_bit(words);
            for (uint64_t bits = out ? self->marks[word] : 0; bits; bits &= bits - 1)
                *out++ = word * 64 + sam_lowest_bit(bits);
            self->marks[word] = 0;
        }
        self->summary[group] = 0;
    }
}

static sam_status begin_marks(sam_lister *lister, const sam_part *part, bool hits, marker *out) {
    sam_env *env = part->env;
    uint32_t size = sam_part_size(part);
    SAM_TRY(sam_words_extend(env, &lister->marks, sam_bitmap_words(size)));
    SAM_TRY(sam_words_extend(env, &lister->summary, sam_bitmap_words(size / 64)));
    SAM_TRY(SAM_RESERVE(env, &lister->hits, hits ? size : 0));
    *out = (marker){env,
                    &lister->values,
                    lister->marks.items,
                    lister->summary.items,
                    hits ? lister->hits.items : NULL,
                    0,
                    size};
    return SAM_OK;
}

sam_status sam_list_values(sam_lister *lister, const sam_value_set *set, bool hits) {
    marker self;
    SAM_TRY(begin_marks(lister, set->part, hits, &self));
    sam_status status = SAM_OK;
    lister->values.count = 0;
    for (size_t i = 0; i < set->count && !status; i++)
        status = sam_probe_visit(&set->probes[i], hits ? SAM_EVERY_HIT : SAM_ANY_PER_VALUE,
                                 take_values, &self);
    if (self.marked == 0)
        return status;
    if (!status)
        status = SAM_RESERVE(self.env, &lister->values, self.marked);
    take_marks(&self, status ? NULL : lister->values.items);
    lister->values.count = status ? 0 : self.marked;
    return status;
}

static bool values_are_rows(const sam_value_set *set) {
    return set->column == SAM_ANY_COLUMN && sam_part_rows_are_values(set->part);
}

/* Drops the values of other columns, and puts each row in place of its values. */
static sam_status values_to_rows(const sam_value_set *set, sam_u32s *values) {
    if (values_are_rows(set))
        return SAM_OK;
    size_t kept = 0;
    sam_label before = {0};
    SAM_TRY(sam_tick(set->part->env, values->count));
    for (size_t i = 0; i < values->count; i++) {
        sam_label name = sam_part_name(set->part, values->items[i]);
        if (!sam_in_column(set->column, name.column) || (kept > 0 && sam_same_row(&before, &name)))
            continue;
        values->items[kept++] = sam_part_row_of(set->part, values->items[i], name);
        before = name;
    }
    values->count = kept;
    return sam_part_fault(set->part, SAM_OK);
}

static sam_status list_rows(sam_lister *lister, const sam_value_set *set) {
    SAM_TRY(sam_list_values(lister, set, false));
    return values_to_rows(set, &lister->values);
}

sam_status sam_list_rows(sam_lister *lister, const sam_value_set *set, sam_u32s *rows) {
    SAM_TRY(list_rows(lister, set));
    sam_u32s listed = lister->values;
    if (rows->count == 0) {
        lister->values = *rows;
        *rows = listed;
    } else if (listed.count > 0) {
        SAM_TRY(SAM_RESERVE(set->part->env, rows, rows->count + listed.count));
        memcpy(rows->items + rows->count, listed.items, listed.count * sizeof *listed.items);
        rows->count += listed.count;
    }
    return SAM_OK;
}

static uint32_t ready_list_size(const sam_value_set *set) {
    return set->count == 1 ? sam_probe_listed(set->probes) : 0;
}

sam_status sam_count_set_rows(sam_lister *lister, const sam_value_set *set, uint64_t *rows) {
    *rows = values_are_rows(set) && !set->part->dead.values ? ready_list_size(set) : 0;
    if (*rows > 0)
        return sam_part_fault(set->part, SAM_OK);
    SAM_TRY(list_rows(lister, set));
    *rows = lister->values.count;
    return SAM_OK;
}

/* A few rows are looked up in a ready list sooner than the list is read. */
static uint64_t look_up_cost(const sam_value_set *set, size_t rows) {
    enum { LISTED_VALUES_SKIPPED_PER_UNIT = 1024 };
    uint32_t listed = ready_list_size(set);
    uint64_t values = rows * (uint64_t)sam_part_size(set->part) / (set->part->totals.rows | 1);
    return listed ? listed / LISTED_VALUES_SKIPPED_PER_UNIT +
                        (values_are_rows(set) ? values / 4 : 4 * values)
                  : UINT64_MAX;
}

uint64_t sam_set_cost(const sam_value_set *set, sam_detail detail) {
    uint64_t cost = 0;
    for (size_t i = 0; i < set->count; i++)
        cost += sam_probe_cost(&set->probes[i], detail);
    return cost;
}

uint64_t sam_keep_rows_cost(const sam_value_set *set, size_t rows) {
    uint64_t listing = sam_set_cost(set, SAM_ANY_PER_VALUE);
    uint64_t looking_up = look_up_cost(set, rows);
    return SAM_MIN(listing, looking_up);
}

static sam_status look_up_rows(sam_lister *lister, const sam_value_set *set, const sam_u32s *rows) {
    sam_automaton *automaton = set->part->automaton;
    sam_u32s *values = &lister->values;
    values->count = 0;
    for (size_t i = 0, next = 0; i < rows->count; i++) {
        uint32_t end = sam_part_row_end(set->part, rows->items[i]);
        for (next = SAM_MAX(next, rows->items[i]); next < end; next++)
            SAM_TRY(SAM_PUSH(automaton->env, values, (uint32_t)next));
    }
    values->count =
        automaton->form->keep_listed(automaton, set->probes->state, values->items, values->count);
    return sam_part_fault(set->part, values_to_rows(set, values));
}

sam_status sam_keep_rows(sam_lister *lister, const sam_value_set *set, sam_u32s *rows) {
    if (rows->count == 0)
        return SAM_OK;
    if (look_up_cost(set, rows->count) < sam_set_cost(set, SAM_ANY_PER_VALUE))
        SAM_TRY(look_up_rows(lister, set, rows));
    else
        SAM_TRY(list_rows(lister, set));
    sam_filter_rows(rows, &lister->values, true);
    return SAM_OK;
}

sam_status sam_sort_rows(sam_lister *lister, const sam_part *part, sam_u32s *rows) {
    marker self;
    SAM_TRY(begin_marks(lister, part, false, &self));
    mark(&self, rows->items, rows->count);
    take_marks(&self, rows->items);
    rows->count = self.marked;
    return sam_tick(part->env, rows->count);
}

/* The first of the rows from `from` on that is at least `row`. Doubling steps make a short list
 * cheap against a long one. */
static size_t gallop(const sam_u32s *rows, size_t from, uint32_t row) {
    size_t stride = 1;
    for (; from + stride <= rows->count && rows->items[from + stride - 1] < row; stride *= 2)
        from += stride;
    for (stride /= 2; stride > 0; stride /= 2)
        from += from + stride <= rows->count && rows->items[from + stride - 1] < row ? stride : 0;
    return from;
}

void sam_filter_rows(sam_u32s *rows, const sam_u32s *others, bool among) {
    uint32_t *items = rows->items;
    size_t kept = 0;
    for (size_t next = 0, other = 0, end; next < rows->count; next = end) {
        other = gallop(others, other, items[next]);
        end = other < others->count ? gallop(rows, next, others->items[other]) : rows->count;
        bool shared = end == next;
        end += shared;
        if (shared != among)
            continue;
        if (end - next == 1)
            items[kept] = items[next];
        else
            memmove(items + kept, items + next, (end - next) * sizeof *items);
        kept += end - next;
    }
    rows->count = kept;
}

sam_status sam_row_ids(const sam_part *part, const sam_u32s *rows, sam_ids *ids) {
    SAM_TRY(SAM_RESERVE(part->env, ids, rows->count));
    int64_t *out = ids->items;
    size_t count = 0;
    if (part->automaton && part->automaton->consecutive) {
        uint64_t first = (uint64_t)sam_part_name(part, 0).id;
        for (size_t end = rows->count; count < end; count++)
            out[count] = (int64_t)(first + rows->items[count]);
    }
    for (size_t i = count; i < rows->count; i++) {
        out[count] = sam_part_name(part, rows->items[i]).id;
        count += count == 0 || out[count - 1] < out[count]; /* even if the part is damaged */
    }
    ids->count = count;
    return sam_part_fault(part, SAM_OK);
}

uint64_t sam_row_cost(const sam_totals *totals) {
    return 32 + totals->symbols / (totals->rows | 1) / 32;
}
