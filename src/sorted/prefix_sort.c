/* Induced sorting (Nong, Zhang and Chan's SA-IS), mirrored to read right to left.
 *
 * A prefix is "large" if it sorts after the prefix one shorter, else "small"; separators are small.
 * A "valley" is a small prefix whose next longer one is large. Given the valleys in order, one pass
 * places the large prefixes and another the small. The same two passes on unsorted valleys sort the
 * stretches between them, whose ranks spell a text at most half as long; sorting that orders the
 * valleys. Separators stay separators in the shorter text, so every level is the same problem. */
#include "sorted/prefix_sort.h"

/* On an entry of `order`: the pass now running must not place its next longer prefix. */
#define DONE 0x80000000U
enum { AHEAD = 32, CHUNK = 1 << 16, MAX_LEVELS = 32 };

typedef struct {
    sam_env *env;
    uint32_t *order, *scratch;
    sam_symbols text;
    uint32_t *ends;    /* where each symbol's bucket ends */
    uint32_t *cursors; /* the next free entry of each bucket */
    uint32_t *valleys; /* by place, in the back half of `scratch` */
    uint32_t valley_count;
} sorter;

#define SYMBOL(index) sam_symbol_at(entries, width, index)

static inline bool is_pending(uint32_t entry) {
    return (int32_t)entry > 0;
}

/* Counts the symbols and lists the valleys. */
SAM_SPECIALIZED sam_status survey(sorter *self, uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t size = self->text.count;
    uint32_t *ends = self->ends;
    uint32_t *valleys = self->valleys = self->scratch + size / 2 + 1;
    uint32_t found = 0;
    uint32_t before = 0;
    uint32_t large = 0;
    memset(ends, 0, self->text.alphabet_size * sizeof *ends);
    ends[0] = 1;
    for (uint32_t place = 1; place < size;) {
        SAM_TRY(sam_tick(self->env, CHUNK));
        for (uint32_t stop = SAM_MIN(size, place + CHUNK); place < stop; place++) {
            uint32_t symbol = SYMBOL(place);
            uint32_t now_large = symbol + large > before;
            valleys[found] = place - 1;
            found += now_large & ~large;
            large = now_large;
            before = symbol;
            ends[symbol]++;
        }
    }
    for (uint32_t symbol = 1; symbol < self->text.alphabet_size; symbol++)
        ends[symbol] += ends[symbol - 1];
    self->valley_count = found;
    return SAM_OK;
}

static void aim_at_tails(sorter *self) {
    memcpy(self->cursors, self->ends, self->text.alphabet_size * sizeof *self->cursors);
}

SAM_SPECIALIZED void place_large(const uint8_t *entries, uint32_t *order, uint32_t *cursors,
                                 uint32_t place, uint32_t width) {
    uint32_t symbol = SYMBOL(place);
    order[cursors[symbol]++] = place | (uint32_t)(SYMBOL(place + 1) < symbol) << 31;
}

/* Afterwards the entries not marked DONE are those whose next longer prefix is small. The others
 * are kept only if this is the `final` sort. */
SAM_SPECIALIZED sam_status induce_large(sorter *self, bool final, uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t size = self->text.count;
    uint32_t *order = self->order;
    uint32_t *cursors = self->cursors;
    memcpy(cursors + 1, self->ends, (self->text.alphabet_size - 1) * sizeof *cursors);
    for (uint32_t i = 0; i < self->valley_count; i++)
        if (SYMBOL(self->valleys[i]) == 0)
            place_large(entries, order, cursors, self->valleys[i] + 1, width);
    for (uint32_t i = self->ends[0]; i < size;) {
        SAM_TRY(sam_tick(self->env, CHUNK));
        for (uint32_t stop = SAM_MIN(size, i + CHUNK); i < stop; i++) {
            SAM_PREFETCH(entries + (size_t)(order[i + AHEAD] & ~DONE) * width);
            uint32_t entry = order[i];
            if (is_pending(entry)) {
                order[i] = final ? entry | DONE : 0;
                place_large(entries, order, cursors, entry + 1, width);
            } else {
                order[i] = entry & ~DONE;
            }
        }
    }
    return SAM_OK;
}

/* Unless this is the `final` sort, the valleys are left as the entries marked DONE. The separators'
 * bucket only soaks up writes. */
SAM_SPECIALIZED sam_status induce_small(sorter *self, bool final, uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t *order = self->order;
    uint32_t *cursors = self->cursors;
    uint32_t separators = self->ends[0];
    aim_at_tails(self);
    for (uint32_t i = self->text.count; i > separators;) {
        SAM_TRY(sam_tick(self->env, CHUNK));
        for (uint32_t stop = i - SAM_MIN(i - separators, CHUNK); i > stop;) {
            i--;
            SAM_PREFETCH(entries + (size_t)(order[i > AHEAD ? i - AHEAD : 0] & ~DONE) * width);
            uint32_t entry = order[i];
            if (is_pending(entry)) {
                uint32_t symbol = SYMBOL(entry + 1);
                order[--cursors[symbol]] = (entry + 1) | (uint32_t)(SYMBOL(entry + 2) > symbol)
                                                             << 31;
            } else if (final) {
                order[i] = entry & ~DONE;
            }
        }
    }
    return SAM_OK;
}

static inline bool same_bytes(const uint8_t *a, const uint8_t *b, size_t size) {
    if (size > 8)
        return memcmp(a, b, size) == 0;
    return (sam_load_word(a) ^ sam_load_word(b)) << (64 - 8 * size) == 0;
}

/* Names the `count` sorted valleys at the front of `order` by the stretch that leads up to each.
 * Valleys are never adjacent, so `scratch[place / 2]` holds a valley's length and then its name. */
SAM_SPECIALIZED sam_status name_valleys(sorter *self, uint32_t count, uint32_t *names,
                                        uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t *slots = self->scratch;
    for (uint32_t i = 0; i < self->valley_count; i++) {
        uint32_t place = self->valleys[i];
        slots[place / 2] = SYMBOL(place) ? place - self->valleys[i - 1] : 0;
    }
    const uint8_t *previous = entries;
    uint32_t previous_length = 0;
    uint32_t name = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i % CHUNK == 0)
            SAM_TRY(sam_tick(self->env, CHUNK));
        uint32_t ahead = self->order[SAM_MIN(i + AHEAD, count - 1)];
        SAM_PREFETCH(&slots[ahead / 2]);
        SAM_PREFETCH(entries + (size_t)ahead * width);
        uint32_t place = self->order[i];
        uint32_t length = slots[place / 2];
        const uint8_t *stretch = entries + (size_t)(place - length) * width;
        name += length != previous_length ||
                !same_bytes(stretch, previous, (size_t)(length + 1) * width);
        slots[place / 2] = name;
        previous = stretch;
        previous_length = length;
    }
    *names = name;
    return SAM_OK;
}

/* Writes the shorter text at the back of `order`. `distinct` says that no name repeats in it. */
SAM_SPECIALIZED sam_status reduce(sorter *self, sam_symbols *shorter, bool *distinct,
                                  uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t size = self->text.count;
    uint32_t *order = self->order;
    SAM_TRY(survey(self, width));
    memset(order, 0, (size_t)size * sizeof *order);
    aim_at_tails(self);
    for (uint32_t i = 0; i < self->valley_count; i++)
        order[--self->cursors[SYMBOL(self->valleys[i])]] = self->valleys[i];
    SAM_TRY(induce_large(self, false, width));
    SAM_TRY(induce_small(self, false, width));
    uint32_t sorted = 0;
    for (uint32_t i = self->ends[0]; i < size; i++) {
        uint32_t entry = order[i];
        order[sorted] = entry & ~DONE;
        sorted += entry >> 31;
    }
    uint32_t names;
    SAM_TRY(name_valleys(self, sorted, &names, width));
    uint32_t *spelled = order + size - self->valley_count;
    for (uint32_t i = 0; i < self->valley_count; i++)
        spelled[i] = self->scratch[self->valleys[i] / 2];
    order[size] = 0; /* the separator that ends every text */
    *shorter = (sam_symbols){(uint8_t *)spelled, self->valley_count, sizeof *spelled, names + 1};
    *distinct = names == sorted;
    return SAM_OK;
}

SAM_SPECIALIZED uint32_t list_separators(sam_symbols text, uint32_t *order, uint32_t width) {
    const uint8_t *entries = text.entries;
    uint32_t found = 0;
    for (uint32_t place = 0; place < text.count; place++)
        if (SYMBOL(place) == 0)
            order[found++] = place;
    return found;
}

static void sort_distinct(sam_symbols text, uint32_t *order) {
    uint32_t separators = list_separators(text, order, sizeof(uint32_t));
    for (uint32_t place = 0; place < text.count; place++) {
        uint32_t name = sam_symbol_at(text.entries, sizeof(uint32_t), place);
        if (name)
            order[separators + name - 1] = place;
    }
}

/* Sorts the text, given the order of the shorter text at the front of `order`. */
SAM_SPECIALIZED sam_status expand(sorter *self, uint32_t width) {
    const uint8_t *entries = self->text.entries;
    uint32_t *order = self->order;
    SAM_TRY(survey(self, width));
    uint32_t count = self->valley_count;
    for (uint32_t i = 0; i < count; i++) {
        if (i % CHUNK == 0)
            SAM_TRY(sam_tick(self->env, CHUNK));
        order[i] = self->valleys[order[i]];
    }
    memset(order + count, 0, (size_t)(self->text.count - count) * sizeof *order);
    aim_at_tails(self);
    for (uint32_t i = count; i-- > 0;) {
        if (i % CHUNK == 0)
            SAM_TRY(sam_tick(self->env, CHUNK));
        SAM_PREFETCH(entries + (size_t)order[i > AHEAD ? i - AHEAD : 0] * width);
        uint32_t place = order[i];
        order[i] = 0;
        order[--self->cursors[SYMBOL(place)]] = place;
    }
    SAM_TRY(induce_large(self, true, width));
    SAM_TRY(induce_small(self, true, width));
    list_separators(self->text, order, width);
    return SAM_OK;
}

static sam_status enter_level(sorter *self, sam_u32s *buckets, sam_symbols text) {
    SAM_TRY(SAM_RESERVE(self->env, buckets, 2 * (size_t)text.alphabet_size + 1));
    self->text = text;
    self->ends = buckets->items;
    self->cursors = buckets->items + text.alphabet_size;
    return SAM_OK;
}

static sam_status sort_levels(sorter *self, sam_u32s *buckets, sam_symbols text) {
    sam_symbols levels[MAX_LEVELS] = {text};
    size_t depth = 0;
    for (bool distinct = false; !distinct; depth++) {
        SAM_TRY(enter_level(self, buckets, levels[depth]));
        SAM_TRY(SAM_BY_WIDTH(self->text.width, reduce, self, &levels[depth + 1], &distinct));
    }
    sort_distinct(levels[depth], self->order);
    while (depth-- > 0) {
        SAM_TRY(enter_level(self, buckets, levels[depth]));
        SAM_TRY(SAM_BY_WIDTH(self->text.width, expand, self));
    }
    return SAM_OK;
}

sam_status sam_sort_prefixes(sam_env *env, sam_symbols text, uint32_t *order, uint32_t *scratch) {
    sorter self = {.env = env, .order = order, .scratch = scratch};
    sam_u32s buckets = {0};
    memset(order + text.count, 0, SAM_SORT_MARGIN * sizeof *order);
    sam_status status = text.count ? sort_levels(&self, &buckets, text) : SAM_OK;
    sam_release(env, buckets.items);
    return status;
}
