#include "packed/packed.h"

#include "packed/bitvector.h"
#include "packed/layout.h"
#include "packed/lengths.h"
#include "packed/lists.h"
#include "packed/pack.h"
#include "packed/places.h"

/* Up to here the lengths fit the processor's caches unpacked, and links are then twice as quick. */
enum { MAX_UNPACKED_LENGTHS = 1 << 22 };

/* What the reader itself counts for. It is fixed, since users may have indexed sam_info's bytes. */
enum { READER_BYTES = 936 };

typedef struct {
    sam_automaton base;
    sam_form form;
    sam_image image;
    sam_wavelet wavelet;
    sam_lengths shared;
    sam_lists lists;
    sam_places places;
    sam_shape shape;
    uint32_t sections[SAM_SECTION_COUNT];
    uint64_t first_id;
    /* Only when built in memory: */
    sam_words words;
    const uint64_t **page_table;
    sam_prefix_order sorted;
} packed;

static sam_status prepare(sam_automaton *automaton) {
    (void)automaton;
    return SAM_OK;
}

static bool step(sam_automaton *automaton, sam_state *state, uint32_t symbol) {
    packed *self = (packed *)automaton;
    sam_state from = *state;
    if (!sam_wavelet_step(&self->image, &self->wavelet, state, symbol))
        return false;
    if (self->wavelet.paged)
        sam_places_note_step(&self->places, from, symbol, *state);
    return true;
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

static sam_status places(sam_automaton *automaton, sam_state state,
                         const sam_place_visitor *visitor) {
    return sam_places_visit(automaton->env, &((packed *)automaton)->places, state, visitor);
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
    uint32_t grain_bits = self->shape.grain_bits;
    uint32_t limit = automaton->value_count;
    for (size_t i = 0; i < size; i++) {
        uint32_t value = sam_bitvector_rank(&image, ends, at[i] >> grain_bits);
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
    label.length =
        (following >> self->shape.grain_bits << self->shape.grain_bits) - 1 - label.start;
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
    sam_prefix_order_free(automaton->env, &self->sorted);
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

static bool read_shape(uint64_t stored, sam_shape *out) {
    *out = stored ? (sam_shape){(uint8_t)stored, (uint8_t)(stored >> 8), (uint8_t)(stored >> 16),
                                (uint8_t)(stored >> 24)}
                  : SAM_FORMAT_1_SHAPE;
    return !stored || (out->format == 2 && out->stride_bits <= SAM_MAX_STRIDE_BITS &&
                       out->stride_bits <= out->grain_bits && out->grain_bits < 32);
}

static sam_status read_header(packed *self, sam_pages pages) {
    sam_automaton *base = &self->base;
    self->image = (sam_image){.fault = &base->fault, .popcount = base->env->cpu & SAM_CPU_POPCOUNT};
    sam_image_set_pages(&self->image, pages);
    const uint64_t *fields = sam_image_at(&self->image, 0);
    SAM_TRY(base->fault);
    uint64_t words = (uint64_t)pages.page_count * SAM_PAGE_WORDS;
    base->prefix_count = (uint32_t)fields[SAM_FIELD_PREFIXES];
    /* No count may promise more work or memory than an image of this size could need. */
    if (base->prefix_count > SAM_MIN(words * 32, INT32_MAX) ||
        fields[SAM_FIELD_VALUES] > base->prefix_count ||
        (fields[SAM_FIELD_VALUES] == 0 && base->prefix_count != 0) ||
        !read_shape(fields[SAM_FIELD_PREFIXES] >> 32, &self->shape))
        return SAM_CORRUPT;
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++) {
        if (fields[SAM_FIELD_COUNT + i] > words || fields[SAM_FIELD_COUNT + i] % SAM_LINE_WORDS)
            return SAM_CORRUPT;
        self->sections[i] = (uint32_t)fields[SAM_FIELD_COUNT + i];
    }
    base->value_count = (uint32_t)fields[SAM_FIELD_VALUES];
    base->state_count = fields[SAM_FIELD_STATES];
    base->transition_count = fields[SAM_FIELD_TRANSITIONS];
    base->start = (sam_state){0, base->prefix_count};
    self->first_id = fields[SAM_FIELD_FIRST_ID];
    base->consecutive = fields[SAM_FIELD_PLAIN];
    self->shared = (sam_lengths){.image = &self->image,
                                 .blocks = self->sections[SAM_SECTION_SHARED],
                                 .tree = self->sections[SAM_SECTION_SHARED_TREE],
                                 .count = base->prefix_count};
    self->lists = (sam_lists){self->sections[SAM_SECTION_LISTS], (uint32_t)fields[SAM_FIELD_LISTS],
                              (uint32_t)fields[SAM_FIELD_LEAST_LISTED], base->value_count};
    self->wavelet = (sam_wavelet){.codes = self->sections[SAM_SECTION_CODES],
                                  .nodes = self->sections[SAM_SECTION_NODES],
                                  .digits = self->sections[SAM_SECTION_DIGITS],
                                  .other_codes = (uint32_t)fields[SAM_FIELD_OTHER_CODES],
                                  .length = base->prefix_count,
                                  .paged = self->shape.format > 1};
    self->places = (sam_places){
        .image = &self->image,
        .wavelet = &self->wavelet,
        .lists = &self->lists,
        .sampled = self->sections[SAM_SECTION_SAMPLED],
        .samples = self->sections[SAM_SECTION_SAMPLES],
        .summary =
            sam_samples_are_sparse(self->shape) ? self->sections[SAM_SECTION_SAMPLED_SUMMARY] : 0,
        .sample_width = sam_sample_width(self->shape, (uint32_t)fields[SAM_FIELD_PLACES]),
        .stride_bits = self->shape.stride_bits};
    base->place_cost = sam_place_cost(&self->places);
    if (!self->wavelet.paged)
        return SAM_OK;
    self->form.link = NULL;
    self->wavelet.root_counts = self->wavelet.nodes;
    self->wavelet.nodes += SAM_ROOT_COUNT_WORDS;
    return sam_digit_pages_at(self->shape.radix, self->wavelet.digits,
                              self->sections[SAM_SECTION_SPANS], &self->wavelet.pages)
               ? SAM_OK
               : SAM_CORRUPT;
}

static sam_status pack_in_memory(packed *self, const sam_texts *texts) {
    SAM_TRY(sam_pack(self->base.env, texts, SAM_PACK_FORMAT_1, 0, &self->words, &self->sorted));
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
    self->form = packed_form;
    self->base = (sam_automaton){
        .form = &self->form, .env = env, .ranged = true, .built_bytes = READER_BYTES};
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

void sam_packed_set_pages(sam_automaton *automaton, sam_pages pages) {
    sam_image_set_pages(&((packed *)automaton)->image, pages);
}

uint32_t sam_packed_format(const sam_automaton *automaton) {
    return ((const packed *)automaton)->shape.format;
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
