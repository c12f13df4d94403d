#include "search/rows.h"

#include "base/bits.h"

void sam_lister_free(sam_env *env, sam_lister *lister) {
    sam_release(env, lister->marks.items);
    sam_release(env, lister->summary.items);
    sam_release(env, lister->values.items);
    sam_release(env, lister->ids.items);
    sam_release(env, lister->probes.items);
    sam_release(env, lister->hits.items);
    *lister = (sam_lister){0};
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

/* A stored list and a direct search both give their values in order. */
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

/* Lists the values that hold any of the probes' patterns in `lister->values`, ascending. */
static sam_status list_values(sam_lister *lister, const sam_probe *probes, size_t count,
                              bool hits) {
    sam_env *env = probes->part->env;
    uint32_t size = sam_part_size(probes->part);
    SAM_TRY(sam_words_extend(env, &lister->marks, sam_bitmap_words(size)));
    SAM_TRY(sam_words_extend(env, &lister->summary, sam_bitmap_words(size / 64)));
    SAM_TRY(SAM_RESERVE(env, &lister->hits, hits ? size : 0));
    marker self = {env,
                   &lister->values,
                   lister->marks.items,
                   lister->summary.items,
                   hits ? lister->hits.items : NULL,
                   0,
                   size};
    sam_status status = SAM_OK;
    lister->values.count = 0;
    for (size_t i = 0; i < count && !status; i++)
        status = sam_probe_visit(&probes[i], hits ? SAM_EVERY_HIT : SAM_ANY_PER_VALUE, take_values,
                                 &self);
    if (self.marked == 0)
        return status;
    if (!status)
        status = SAM_RESERVE(env, &lister->values, self.marked);
    take_marks(&self, status ? NULL : lister->values.items);
    lister->values.count = status ? 0 : self.marked;
    return status;
}

static bool in_column(const sam_label *label, int column) {
    return column == SAM_ANY_COLUMN || column == label->column;
}

static sam_status list_ids(sam_lister *lister, const sam_probe *probes, const sam_term *term,
                           sam_ids *ids) {
    const sam_part *part = probes->part;
    SAM_TRY(list_values(lister, probes, term->count, false));
    SAM_TRY(SAM_RESERVE(part->env, ids, lister->values.count));
    size_t count = 0;
    if (part->automaton && part->automaton->consecutive &&
        in_column(&(sam_label){0}, term->column)) {
        uint64_t first = (uint64_t)sam_part_name(part, 0).id;
        for (size_t end = lister->values.count; count < end; count++)
            ids->items[count] = (int64_t)(first + lister->values.items[count]);
    }
    for (size_t i = count; i < lister->values.count; i++) {
        sam_label label = sam_part_name(part, lister->values.items[i]);
        if (in_column(&label, term->column) && (count == 0 || ids->items[count - 1] < label.id))
            ids->items[count++] = label.id;
    }
    ids->count = count;
    return sam_part_fault(part, SAM_OK);
}

static uint64_t term_bound(const sam_probe *probes, const sam_term *term) {
    uint64_t bound = 0;
    for (size_t i = 0; i < term->count; i++)
        bound += sam_probe_bound(&probes[i]);
    return bound;
}

sam_status sam_rows_look_up(sam_lister *lister, sam_part *part, const sam_term *terms, size_t count,
                            uint64_t *bound) {
    *bound = UINT64_MAX;
    lister->probes.count = 0;
    for (size_t i = 0; *bound != 0 && i < count; i++) {
        SAM_TRY(SAM_RESERVE(part->env, &lister->probes, lister->probes.count + terms[i].count));
        sam_probe *probes = lister->probes.items + lister->probes.count;
        for (size_t j = 0; j < terms[i].count; j++)
            SAM_TRY(sam_probe_part(part, terms[i].spellings[j], SAM_UTF8, &probes[j]));
        lister->probes.count += terms[i].count;
        uint64_t occurrences = term_bound(probes, &terms[i]);
        if (occurrences < *bound) {
            *bound = occurrences;
            lister->rarest = i;
            lister->rarest_probes = (size_t)(probes - lister->probes.items);
        }
    }
    return SAM_OK;
}

uint64_t sam_row_cost(const sam_totals *totals) {
    return 32 + totals->symbols / (totals->rows | 1) / 32;
}

static void keep_common(sam_ids *ids, const sam_ids *others) {
    size_t kept = 0;
    size_t other = 0;
    for (size_t i = 0; i < ids->count; i++) {
        while (other < others->count && others->items[other] < ids->items[i])
            other++;
        if (other < others->count && others->items[other] == ids->items[i])
            ids->items[kept++] = ids->items[i];
    }
    ids->count = kept;
}

sam_status sam_rows_list(sam_lister *lister, const sam_term *terms, size_t count, sam_ids *ids,
                         bool *exact) {
    const sam_probe *probes = lister->probes.items;
    SAM_TRY(list_ids(lister, probes + lister->rarest_probes, &terms[lister->rarest], ids));
    for (size_t i = 0; i < count && ids->count > 0; probes += terms[i++].count) {
        if (i == lister->rarest)
            continue;
        uint64_t reading = ids->count * sam_row_cost(&probes->part->totals);
        if (!probes->direct && term_bound(probes, &terms[i]) > 4 * reading) {
            *exact = false;
        } else {
            SAM_TRY(list_ids(lister, probes, &terms[i], &lister->ids));
            keep_common(ids, &lister->ids);
        }
    }
    return SAM_OK;
}

/* The first value of the row that `value` is in, whose label it is given. */
static uint32_t row_start(const sam_part *part, uint32_t value, sam_label label) {
    while (label.column > 0 && value > 0) {
        sam_label before = sam_part_name(part, value - 1);
        if (!sam_same_row(&before, &label))
            break;
        label = before;
        value--;
    }
    return value;
}

sam_status sam_rows_count(sam_lister *lister, const sam_probe *probe, uint64_t *rows) {
    const sam_part *part = probe->part;
    uint32_t last_row = UINT32_MAX;
    SAM_TRY(list_values(lister, probe, 1, false));
    *rows = 0;
    for (size_t i = 0; i < lister->values.count; i++) {
        uint32_t value = lister->values.items[i];
        uint32_t row = row_start(part, value, sam_part_name(part, value));
        *rows += row != last_row;
        last_row = row;
    }
    return sam_part_fault(part, SAM_OK);
}

static uint64_t row_length(const sam_part *part, uint32_t value) {
    sam_label label = sam_part_label(part, value);
    uint64_t length = label.length;
    while (++value < sam_part_size(part)) {
        sam_label next = sam_part_name(part, value);
        if (!sam_same_row(&label, &next))
            break;
        label = sam_part_label(part, value);
        length += label.length;
    }
    return length;
}

sam_status sam_rows_tally(const sam_probe *probe, int column, sam_lister *lister, sam_tally *out) {
    const sam_part *part = probe->part;
    uint32_t last_row = UINT32_MAX;
    SAM_TRY(list_values(lister, probe, 1, true));
    SAM_TRY(SAM_RESERVE(part->env, out, out->count + lister->values.count));
    for (size_t i = 0; i < lister->values.count; i++) {
        uint32_t value = lister->values.items[i];
        sam_label label = sam_part_name(part, value);
        if (!in_column(&label, column))
            continue;
        uint32_t row = row_start(part, value, label);
        if (row != last_row)
            out->items[out->count++] = (sam_row_hits){label.id, 0, row_length(part, row)};
        out->items[out->count - 1].hits += lister->hits.items[value];
        last_row = row;
    }
    return sam_part_fault(part, SAM_OK);
}
