#include "search/finder.h"

#include "base/bits.h"
#include "base/sort.h"

/* Sorting takes as much memory for one hit as the bitmap does for PLACES_PER_HIT places. */
enum { FEW_HITS = 4096, PLACES_PER_HIT = 256 };

typedef struct {
    sam_finder *finder;
    const sam_part *part;
    uint32_t length;  /* of the pattern */
    size_t first_bit; /* the part's, in the marks */
    sam_words values; /* a bitmap */
} gatherer;

static sam_status add_hits(void *context, const uint32_t *values, const uint32_t *places,
                           size_t count) {
    const gatherer *self = context;
    for (size_t i = 0; i < count; i++) {
        sam_label label = sam_part_label(self->part, values[i]);
        SAM_TRY(SAM_PUSH(self->part->env, &self->finder->hits,
                         sam_hit_at(&label, places[i], self->length)));
    }
    return SAM_OK;
}

static sam_status mark(sam_env *env, sam_words *bitmap, size_t bit) {
    if (bit / 64 >= bitmap->count)
        SAM_TRY(sam_words_extend(env, bitmap, sam_bitmap_words(bit)));
    sam_set_bit(bitmap->items, bit);
    return SAM_OK;
}

static sam_status add_marks(void *context, const uint32_t *values, const uint32_t *places,
                            size_t count) {
    gatherer *self = context;
    for (size_t i = 0; i < count; i++) {
        if (places[i] < self->length)
            return SAM_CORRUPT;
        SAM_TRY(mark(self->part->env, &self->values, values[i]));
        SAM_TRY(mark(self->part->env, &self->finder->marks,
                     self->first_bit + (places[i] - self->length)));
    }
    return SAM_OK;
}

/* The first set bit from `from` up to `end`, or else `end`. */
static uint64_t next_bit(const uint64_t *bitmap, uint64_t from, uint64_t end) {
    for (; from < end; from += 64 - from % 64) {
        uint64_t rest = bitmap[from / 64] >> from % 64;
        if (rest)
            return SAM_MIN(from + sam_lowest_bit(rest), end);
    }
    return end;
}

static sam_status list_marked(const gatherer *self) {
    sam_finder *finder = self->finder;
    uint64_t end = (uint64_t)finder->marks.count * 64;
    uint64_t values = (uint64_t)self->values.count * 64;
    size_t before = finder->values.count;
    for (uint64_t value = 0; (value = next_bit(self->values.items, value, values)) < values;
         value++) {
        sam_label label = sam_part_label(self->part, (uint32_t)value);
        sam_marked_value marked = {label.id, self->first_bit + label.start, end, label.column};
        if (finder->values.count > before)
            finder->values.items[finder->values.count - 1].end = SAM_MIN(marked.first, end);
        SAM_TRY(sam_tick(self->part->env, 1));
        SAM_TRY(SAM_PUSH(self->part->env, &finder->values, marked));
    }
    return sam_part_fault(self->part, SAM_OK);
}

/* A group's rows may share an id, and then their occurrences must be merged. */
static bool shares_ids(const sam_texts *texts) {
    for (size_t i = 1; texts && i < texts->values.count; i++) {
        const sam_label *before = &texts->values.items[i - 1].label;
        const sam_label *label = &texts->values.items[i].label;
        if (before->id == label->id && !sam_same_row(before, label))
            return true;
    }
    return false;
}

static sam_status gather(gatherer *self, const sam_probe *probe) {
    uint64_t bound = sam_probe_bound(probe);
    if (bound <= FEW_HITS + self->part->totals.symbols / PLACES_PER_HIT ||
        shares_ids(self->part->texts))
        return sam_probe_visit(probe, SAM_EVERY_PLACE, add_hits, self);
    self->first_bit = self->finder->marks.count * 64;
    sam_status status = sam_probe_visit(probe, SAM_EVERY_PLACE, add_marks, self);
    if (!status)
        status = list_marked(self);
    sam_release(self->part->env, self->values.items);
    return status;
}

/* Exchanges each hit's id with its column and position, so that either can be the sort key. */
static void swap_keys(sam_finder *finder) {
    for (size_t i = 0; i < finder->hits.count; i++) {
        sam_hit *hit = &finder->hits.items[i];
        uint64_t key = (uint64_t)hit->id;
        *hit = (sam_hit){(int64_t)((uint64_t)hit->column << 32 | hit->position), (uint32_t)key,
                         (uint32_t)(key >> 32)};
    }
}

sam_status sam_finder_begin(sam_finder *finder, const sam_corpus *corpus, sam_text pattern) {
    uint32_t length = (uint32_t)sam_measure(pattern, corpus->encoding, NULL);
    for (size_t i = 0; i < corpus->count; i++) {
        gatherer self = {.finder = finder, .part = corpus->parts[i], .length = length};
        sam_probe probe;
        SAM_TRY(sam_probe_part(corpus->parts[i], pattern, corpus->encoding, &probe));
        SAM_TRY(gather(&self, &probe));
    }
    for (int pass = 0; pass < 2; pass++) {
        swap_keys(finder);
        SAM_TRY(SAM_SORT(corpus->env, &finder->hits));
    }
    return SAM_SORT(corpus->env, &finder->values);
}

/* Moves to the next marked occurrence, and gives its value; NULL if none is left. */
static const sam_marked_value *seek_marked(sam_finder *finder) {
    for (; finder->next_value < finder->values.count; finder->next_value++) {
        const sam_marked_value *value = &finder->values.items[finder->next_value];
        uint64_t bit =
            next_bit(finder->marks.items, value->first + finder->next_position, value->end);
        finder->next_position = bit < value->end ? bit - value->first : 0;
        if (bit < value->end)
            return value;
    }
    return NULL;
}

bool sam_finder_next(sam_finder *finder, sam_hit *out) {
    const sam_marked_value *value = seek_marked(finder);
    bool has_hit = finder->next_hit < finder->hits.count;
    if (has_hit && (!value || finder->hits.items[finder->next_hit].id < value->id))
        *out = finder->hits.items[finder->next_hit++];
    else if (value)
        *out = (sam_hit){value->id, (uint32_t)finder->next_position++, value->column};
    return has_hit || value;
}

void sam_finder_free(sam_env *env, sam_finder *finder) {
    sam_release(env, finder->hits.items);
    sam_release(env, finder->values.items);
    sam_release(env, finder->marks.items);
}
