#include "packed/packed.h"

#include "packed/bitvector.h"
#include "packed/layout.h"
#include "packed/lengths.h"
#include "packed/lists.h"
#include "packed/pack.h"
#include "packed/wavelet.h"

/* Up to here the lengths fit the processor's caches unpacked, and links are then twice as quick. */
enum { MAX_UNPACKED_LENGTHS = 1 << 22 };

/* What the reader itself counts for. It is fixed, since users may have indexed sam_info's bytes. */
enum { READER_BYTES = 936 };

typedef struct {
    sam_automaton base;
    sam_image image;
    sam_wavelet wavelet;
    sam_lengths shared;
    sam_lists lists;
    uint32_t sections[SAM_SECTION_COUNT];
    uint32_t sample_width;
    uint64_t first_id;
    /* Only when built in memory: */
    sam_words words;
    const uint64_t **page_table;
    sam_sorted_text sorted;
} packed;

static sam_status prepare(sam_automaton *automaton) {
    (void)automaton;
    return SAM_OK;
}

static bool step(sam_automaton *automaton, sam_state *state, uint32_t symbol) {
    packed *self = (packed *)automaton;
    return sam_wavelet_step(&self->image, &self->wavelet, state, symbol);
}

static uint32_t number_at(const packed *self, sam_section section, uint32_t index) {
    return sam_numbers_get(&self->image, self->sections[section], index);
}

static uint32_t follow_link(sam_automaton *automaton, sam_state *state) {
    sam_lengths *shared = &((packed *)automaton)->shared;
    uint32_t after = state->high < shared->count ? sam_lengths_get(shared, state->high) : 0;
    uint32_t before = sam_lengths_get(shared, state->low);
    uint32_t length = SAM_MAX(before, after);
    if (length == 0) {
        *state = automaton->start;
        return 0;
    }
    if (before == length)
        state->low = sam_lengths_before(shared, state->low, length);
    if (after == length)
        state->high = sam_lengths_after(shared, state->high, length);
    return length;
}

static sam_status transitions(sam_automaton *automaton, sam_state state, sam_transitions *out) {
    packed *self = (packed *)automaton;
    return sam_wavelet_successors(automaton->env, &self->image, &self->wavelet, &state, 1, out);
}

static uint32_t count(sam_automaton *automaton, sam_state state) {
    (void)automaton;
    return state.high - state.low;
}

enum { GROUP = 64 };

typedef struct {
    packed *self;
    const sam_place_visitor *visitor;
    sam_transitions ranges; /* those `depth` steps on, then those one further */
    uint32_t depth;
    uint32_t filled;
    uint32_t batch[SAM_BATCH];
} collector;

static sam_status flush(collector *found) {
    uint32_t filled = found->filled;
    found->filled = 0;
    SAM_TRY(found->self->base.fault);
    SAM_TRY(sam_tick(found->self->base.env, filled));
    return found->visitor->places(found->visitor->context, found->batch, filled);
}

static sam_status collect_samples(collector *found, uint32_t first, uint32_t left) {
    const packed *self = found->self;
    while (left > 0) {
        uint32_t taken = SAM_MIN(left, SAM_BATCH - found->filled);
        uint32_t *out = found->batch + found->filled;
        uint32_t back = SAM_SAMPLE_RATE - 1 - found->depth;
        sam_image_fields(&self->image, self->sections[SAM_SECTION_SAMPLES], first,
                         self->sample_width, taken, out);
        for (uint32_t i = 0; i < taken; i++)
            out[i] = out[i] * SAM_SAMPLE_RATE + back;
        first += taken;
        left -= taken;
        found->filled += taken;
        if (found->filled == SAM_BATCH)
            SAM_TRY(flush(found));
    }
    return SAM_OK;
}

/* Takes a group of ranges through each stage in turn, so that their waits for memory overlap. */
static sam_status collect_group(collector *found, const sam_transition *group, size_t count) {
    packed *self = found->self;
    const sam_image *image = &self->image;
    uint32_t sampled = self->sections[SAM_SECTION_SAMPLED];
    sam_state samples[GROUP];
    sam_state unfinished[GROUP];
    size_t with_samples = 0;
    size_t going_on = 0;
    SAM_TRY(sam_tick(self->base.env, count));
    for (size_t i = 0; i < count; i++)
        sam_image_prefetch(image, sampled + sam_bitvector_word(group[i].target.low));
    for (size_t i = 0; i < count; i++) {
        sam_state range = group[i].target;
        sam_list list;
        if (found->visitor->values && sam_lists_find(image, &self->lists, range, &list)) {
            SAM_TRY(sam_list_visit(self->base.env, image, list, found->visitor));
            continue;
        }
        sam_state run = {sam_bitvector_rank(image, sampled, range.low),
                         sam_bitvector_rank(image, sampled, range.high)};
        if (run.high - run.low > range.high - range.low)
            return SAM_CORRUPT;

        if (run.high != run.low)
            samples[with_samples++] = run;
        unfinished[going_on] = range;
        going_on += run.high - run.low < range.high - range.low;
    }
    for (size_t i = 0; i < with_samples; i++)
        sam_image_prefetch(image,
                           self->sections[SAM_SECTION_SAMPLES] +
                               (uint32_t)((uint64_t)samples[i].low * self->sample_width / 64));
    if (found->depth == 0 && going_on > 0) /* room for most listings, so that few must be copied */
        SAM_TRY(
            SAM_RESERVE(self->base.env, &found->ranges,
                        SAM_MIN(2 * (unfinished[0].high - unfinished[0].low) + SAM_RADIX, 4096)));
    if (found->depth < SAM_SAMPLE_RATE - 1 && !found->visitor->only_ends)
        SAM_TRY(sam_wavelet_successors(self->base.env, image, &self->wavelet, unfinished, going_on,
                                       &found->ranges));
    for (size_t i = 0; i < with_samples; i++)
        SAM_TRY(collect_samples(found, samples[i].low, samples[i].high - samples[i].low));
    return SAM_OK;
}

/* Of any four places in a row exactly one is sampled, and so is a value's last. Going three steps
 * on therefore meets each occurrence once, a whole range at a time. */
static sam_status collect(collector *found, sam_state state) {
    SAM_TRY(collect_group(found, &(sam_transition){0, state}, 1));
    for (size_t next = 0; next < found->ranges.count;) {
        found->depth++;
        for (size_t end = found->ranges.count; next < end; next = SAM_MIN(next + GROUP, end))
            SAM_TRY(collect_group(found, found->ranges.items + next, SAM_MIN(end - next, GROUP)));
    }
    return flush(found);
}

static sam_status places(sam_automaton *automaton, sam_state state,
                         const sam_place_visitor *visitor) {
    collector found;
    found.self = (packed *)automaton;
    found.visitor = visitor;
    found.ranges = (sam_transitions){0};
    found.depth = found.filled = 0;
    sam_status status = collect(&found, state);
    sam_release(automaton->env, found.ranges.items);
    return status;
}

static uint32_t listed(sam_automaton *automaton, sam_state state) {
    const packed *self = (packed *)automaton;
    sam_list list;
    return sam_lists_find(&self->image, &self->lists, state, &list) ? list.size : 0;
}

static size_t keep_listed(sam_automaton *automaton, sam_state state, uint32_t *values,
                          size_t size) {
    const packed *self = (packed *)automaton;
    sam_list list;
    if (sam_lists_find(&self->image, &self->lists, state, &list))
        return sam_list_keep(&self->image, list, values, size);
    sam_image_reject(&self->image);
    return 0;
}

static void values_at(sam_automaton *automaton, const uint32_t *at, size_t size, uint32_t *values) {
    const packed *self = (packed *)automaton;
    sam_image image = self->image;
    uint32_t ends = self->sections[SAM_SECTION_ENDS];
    uint32_t limit = automaton->value_count;
    for (size_t i = 0; i < size; i++) {
        uint32_t value = sam_bitvector_rank(&image, ends, at[i] / SAM_SAMPLE_RATE);
        if (value >= limit) {
            sam_image_reject(&self->image);
            value = 0;
        }
        values[i] = value;
    }
}

static sam_label name_of(sam_automaton *automaton, uint32_t value) {
    const packed *self = (packed *)automaton;
    if (automaton->consecutive)
        return (sam_label){.id = (int64_t)(self->first_id + value)};
    uint64_t id = (uint64_t)number_at(self, SAM_SECTION_HIGH_IDS, value) << 32 |
                  number_at(self, SAM_SECTION_LOW_IDS, value);
    uint32_t kind = number_at(self, SAM_SECTION_KINDS, value);
    return (sam_label){.id = (int64_t)(self->first_id + id),
                       .column = (uint16_t)kind,
                       .flags = (uint8_t)(kind >> 16)};
}

static sam_label label_of(sam_automaton *automaton, uint32_t value) {
    const packed *self = (packed *)automaton;
    sam_label label = name_of(automaton, value);
    uint32_t following = number_at(self, SAM_SECTION_STARTS, value + 1);
    label.start = number_at(self, SAM_SECTION_STARTS, value);
    label.length = following - following % SAM_SAMPLE_RATE - 1 - label.start;
    if (label.length >= automaton->prefix_count) {
        sam_image_reject(&self->image);
        label.length = 0;
    }
    return label;
}

static void prefixes(sam_automaton *automaton, uint32_t from, size_t size, sam_prefix *out) {
    packed *self = (packed *)automaton;
    const uint32_t *order = self->sorted.order + from;
    sam_symbols text = self->sorted.text.symbols;
    for (size_t i = 0; i < size; i++)
        SAM_PREFETCH(text.entries + (size_t)order[i] * text.width);
    for (uint32_t i = 0; i < size; i++)
        out[i].shared = sam_lengths_get(&self->shared, from + i);
    for (size_t i = 0; i < size; i++) {
        out[i].place = order[i];
        out[i].next = sam_symbol_at(text.entries, text.width, (size_t)order[i] + 1);
    }
}

static uint64_t bytes(const sam_automaton *automaton) {
    return automaton->built_bytes;
}

static void destroy(sam_automaton *automaton) {
    packed *self = (packed *)automaton;
    sam_release(automaton->env, self->words.items);
    sam_release(automaton->env, self->shared.plain);
    sam_release(automaton->env, (void *)self->page_table);
    sam_sorted_text_free(automaton->env, &self->sorted);
    sam_release(automaton->env, self);
}

static const sam_form packed_form = {.prepare = prepare,
                                     .step = step,
                                     .link = follow_link,
                                     .transitions = transitions,
                                     .count = count,
                                     .places = places,
                                     .listed = listed,
                                     .keep_listed = keep_listed,
                                     .values_at = values_at,
                                     .name = name_of,
                                     .label = label_of,
                                     .prefixes = prefixes,
                                     .bytes = bytes,
                                     .destroy = destroy};

static sam_status read_header(packed *self, sam_pages pages) {
    sam_automaton *base = &self->base;
    self->image = (sam_image){pages, &base->fault, base->env->cpu & SAM_CPU_POPCOUNT};
    const uint64_t *fields = sam_image_at(&self->image, 0);
    SAM_TRY(base->fault);
    uint64_t words = (uint64_t)pages.page_count * SAM_PAGE_WORDS;
    /* No count may promise more work or memory than an image of this size could need. */
    if (fields[SAM_FIELD_PREFIXES] > SAM_MIN(words * 16, INT32_MAX) ||
        fields[SAM_FIELD_VALUES] > fields[SAM_FIELD_PREFIXES] ||
        (fields[SAM_FIELD_VALUES] == 0 && fields[SAM_FIELD_PREFIXES] != 0))
        return SAM_CORRUPT;
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++) {
        if (fields[SAM_FIELD_COUNT + i] > words || fields[SAM_FIELD_COUNT + i] % SAM_LINE_WORDS)
            return SAM_CORRUPT;
        self->sections[i] = (uint32_t)fields[SAM_FIELD_COUNT + i];
    }
    base->prefix_count = (uint32_t)fields[SAM_FIELD_PREFIXES];
    base->value_count = (uint32_t)fields[SAM_FIELD_VALUES];
    base->state_count = fields[SAM_FIELD_STATES];
    base->transition_count = fields[SAM_FIELD_TRANSITIONS];
    base->start = (sam_state){0, base->prefix_count};
    self->sample_width = sam_sample_width((uint32_t)fields[SAM_FIELD_PLACES]);
    self->first_id = fields[SAM_FIELD_FIRST_ID];
    base->consecutive = fields[SAM_FIELD_PLAIN];
    self->shared = (sam_lengths){.image = &self->image,
                                 .blocks = self->sections[SAM_SECTION_SHARED],
                                 .tree = self->sections[SAM_SECTION_SHARED_TREE],
                                 .count = base->prefix_count};
    self->lists = (sam_lists){self->sections[SAM_SECTION_LISTS], (uint32_t)fields[SAM_FIELD_LISTS],
                              (uint32_t)fields[SAM_FIELD_LEAST_LISTED], base->value_count};
    self->wavelet =
        (sam_wavelet){self->sections[SAM_SECTION_CODES], self->sections[SAM_SECTION_NODES],
                      self->sections[SAM_SECTION_DIGITS], (uint32_t)fields[SAM_FIELD_OTHER_CODES],
                      base->prefix_count};
    return SAM_OK;
}

static sam_status pack_in_memory(packed *self, const sam_texts *texts) {
    SAM_TRY(sam_pack(self->base.env, texts, &self->words, &self->sorted));
    size_t pages = self->words.count / SAM_PAGE_WORDS;
    self->page_table = sam_allocate(self->base.env, pages, sizeof *self->page_table);
    if (!self->page_table)
        return SAM_NOMEM;
    for (size_t i = 0; i < pages; i++)
        self->page_table[i] = self->words.items + i * SAM_PAGE_WORDS;
    sam_symbols text = self->sorted.text.symbols;
    self->base.built_bytes += SAM_VECTOR_BYTES(&self->words) +
                              (uint64_t)text.count * (text.width + sizeof(uint32_t)) +
                              texts->values.count * sizeof(uint32_t);
    SAM_TRY(
        read_header(self, (sam_pages){.pages = self->page_table, .page_count = (uint32_t)pages}));
    if (self->shared.count > MAX_UNPACKED_LENGTHS)
        return SAM_OK;
    self->base.built_bytes += (uint64_t)self->shared.count * sizeof *self->shared.plain;
    return sam_lengths_unpack(self->base.env, &self->shared);
}

static sam_status create(sam_env *env, const sam_texts *texts, sam_pages pages,
                         sam_automaton **out) {
    packed *self = sam_allocate_zeroed(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    self->base = (sam_automaton){.form = &packed_form,
                                 .env = env,
                                 .ranged = true,
                                 .place_cost = 1,
                                 .built_bytes = READER_BYTES};
    sam_status status = texts ? pack_in_memory(self, texts) : read_header(self, pages);
    if (status)
        destroy(&self->base);
    else
        *out = &self->base;
    return status;
}

sam_status sam_packed_open(sam_env *env, sam_pages pages, sam_automaton **out) {
    return create(env, NULL, pages, out);
}

sam_status sam_packed_build(sam_env *env, const sam_texts *texts, sam_automaton **out) {
    return create(env, texts, (sam_pages){0}, out);
}

sam_status sam_packed_spell(sam_automaton *automaton, uint32_t value, sam_prefix_visitor visit,
                            void *context) {
    const packed *self = (packed *)automaton;
    uint32_t next = value; /* the empty prefixes come first, in the order of their values */
    for (uint32_t left = label_of(automaton, value).length;; left--) {
        uint32_t index = next;
        uint32_t symbol = sam_wavelet_follow(&self->image, &self->wavelet, &next);
        if (automaton->fault || (symbol == SAM_NO_SYMBOL) != (left == 0))
            return sam_fault(automaton, SAM_CORRUPT);
        SAM_TRY(sam_tick(automaton->env, 1));
        SAM_TRY(visit(context, index, symbol));
        if (left == 0)
            return SAM_OK;
    }
}
