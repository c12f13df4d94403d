#include "packed/pack.h"

#include "packed/bitvector.h"
#include "packed/census.h"
#include "packed/layout.h"
#include "packed/lengths.h"
#include "packed/lists.h"
#include "packed/wavelet.h"
#include "sorted/shared.h"

enum { AHEAD = 64 };

/* With short strides, a string under three symbols meets the lists of three on its way, and a long
 * one branches little. With long strides every common string is dear. */
static const sam_list_policy list_policies[] = {[SAM_PACK_FORMAT_1] = {.shortest = 3,
                                                                       .longest = UINT32_MAX,
                                                                       .long_discount = 5,
                                                                       .rarest_long = 1024,
                                                                       .max_long = 4096,
                                                                       .passes = 2},
                                                [SAM_PACK_DEFAULT] = {.shortest = 3,
                                                                      .longest = UINT32_MAX,
                                                                      .long_discount = 5,
                                                                      .rarest_long = 1024,
                                                                      .max_long = 4096,
                                                                      .words = true,
                                                                      .dense_pairs = true,
                                                                      .passes = 3},
                                                [SAM_PACK_COMPACT] = {.shortest = 1,
                                                                      .longest = 10,
                                                                      .long_discount = 1,
                                                                      .rarest_long = 16384,
                                                                      .max_long = 65536,
                                                                      .passes = 10}};

typedef struct {
    sam_env *env;
    const sam_texts *texts;
    sam_packing packing;
    size_t spare_words;
    sam_shape shape;
    uint32_t prefix_count;
    sam_prefix_order sorted;
    /* The image pads values to its own grain, so its places may differ from the sorted text's. */
    uint32_t *starts; /* each value's first place in the image, then the number of places */
    /* For each 32 grains of the sorted text: a bit for each that ends a value, and above those the
     * values that end before them. */
    sam_words text_ends;
    sam_wavelet_writer wavelet;
    sam_census census;
    sam_list_writer lists;
    uint64_t fields[SAM_FIELD_COUNT];
    sam_words sections[SAM_SECTION_COUNT];
} packer;

uint64_t sam_pack_memory(const sam_totals *totals) {
    return 13 * (totals->symbols + SAM_TEXT_GRAIN * totals->values);
}

static sam_status sort_prefixes(packer *self) {
    SAM_TRY(sam_afford(self->env, sam_pack_memory(&self->texts->totals)));
    SAM_TRY(sam_dense_text_make(self->env, self->texts, &self->sorted.text));
    return sam_prefix_order_sort(self->env, &self->sorted, self->prefix_count, true);
}

SAM_SPECIALIZED void gather_next(const packer *self, uint32_t first, uint32_t count, uint32_t *next,
                                 uint32_t width) {
    const uint32_t *order = self->sorted.order + first;
    const uint8_t *entries = self->sorted.text.symbols.entries;
    for (uint32_t i = 0; i < count; i++) {
        SAM_PREFETCH(entries + (size_t)order[i + AHEAD] * width);
        next[i] = sam_symbol_at(entries, width, (size_t)order[i] + 1);
    }
}

static uint32_t image_places(const packer *self) {
    return self->starts[self->texts->values.count];
}

static inline uint32_t value_at(const packer *self, uint32_t place) {
    uint32_t grain = place / SAM_TEXT_GRAIN;
    uint64_t ends = self->text_ends.items[grain / 32];
    return (uint32_t)(ends >> 32) +
           sam_popcount(ends & sam_low_bits(grain % 32), self->env->cpu & SAM_CPU_POPCOUNT);
}

static uint32_t image_place(const packer *self, uint32_t place) {
    if (1U << self->shape.grain_bits == SAM_TEXT_GRAIN)
        return place;
    uint32_t value = value_at(self, place);
    return place - self->sorted.text.starts[value] + self->starts[value];
}

/* Both pad a value in front, so a place that ends a stride of the image ends a grain of the text.
 */
static void add_samples(packer *self, uint32_t first, uint32_t count, uint32_t *sample_count) {
    const uint32_t *order = self->sorted.order + first;
    uint32_t width = sam_sample_width(self->shape, image_places(self));
    uint64_t candidates = 0;
    uint32_t places[SAM_BLOCK];
    uint64_t sampled = 0;
    for (uint32_t i = 0; i < count; i++)
        candidates |= (uint64_t)(order[i] % SAM_TEXT_GRAIN == SAM_TEXT_GRAIN - 1) << i;
    for (; candidates; candidates &= candidates - 1) {
        uint32_t i = sam_lowest_bit(candidates);
        places[i] = image_place(self, order[i]);
        sampled |= (uint64_t)((~places[i] & sam_low_bits(self->shape.stride_bits)) == 0) << i;
    }
    for (; sampled; sampled &= sampled - 1) {
        uint32_t i = sam_lowest_bit(sampled);
        sam_bitvector_set(&self->sections[SAM_SECTION_SAMPLED], first + i);
        sam_put_field(self->sections[SAM_SECTION_SAMPLES].items, (*sample_count)++, width,
                      places[i] >> self->shape.stride_bits);
    }
}

static sam_status add_shared(sam_env *env, packer *self, uint32_t first, uint32_t count,
                             const uint32_t *next) {
    const uint32_t *order = self->sorted.order + first;
    uint32_t shared[SAM_BLOCK];
    for (uint32_t i = 0; i < count; i++) {
        SAM_PREFETCH(&self->sorted.shared[order[i + AHEAD]]);
        shared[i] = self->sorted.shared[order[i]];
    }
    SAM_TRY(sam_census_add(env, &self->census, shared, next, count));
    if (self->packing != SAM_PACK_FORMAT_1)
        return SAM_OK;
    for (uint32_t i = 0; i < count; i++)
        shared[i] &= SAM_SHARED_LENGTH;
    return sam_lengths_add_block(env, &self->sections[SAM_SECTION_SHARED], first / SAM_BLOCK,
                                 shared, count);
}

enum { WITH_SHARED = 1, THE_REST = 2 }; /* what a pass over the prefix order writes */

static sam_status add_blocks(sam_env *env, packer *self, unsigned parts) {
    uint32_t sample_count = 0;
    for (uint32_t first = 0; first < self->prefix_count; first += SAM_BLOCK) {
        uint32_t count = SAM_MIN(self->prefix_count - first, SAM_BLOCK);
        uint32_t next[SAM_BLOCK];
        SAM_TRY(sam_tick(env, count));
        SAM_BY_WIDTH(self->sorted.text.symbols.width, gather_next, self, first, count, next);
        if (parts & WITH_SHARED)
            SAM_TRY(add_shared(env, self, first, count, next));
        if (parts & THE_REST) {
            add_samples(self, first, count, &sample_count);
            sam_wavelet_add(&self->wavelet, next, count);
        }
    }
    if (parts & WITH_SHARED)
        SAM_TRY(sam_census_end(env, &self->census));
    if (!(parts & THE_REST))
        return SAM_OK;
    sam_bitvector_seal(env, &self->sections[SAM_SECTION_SAMPLED]);
    if (sam_samples_are_sparse(self->shape))
        SAM_TRY(sam_bitvector_summarize(env, &self->sections[SAM_SECTION_SAMPLED],
                                        self->prefix_count,
                                        &self->sections[SAM_SECTION_SAMPLED_SUMMARY]));
    return sam_wavelet_seal(env, &self->wavelet);
}

static sam_status add_half(sam_env *env, void *context, uint32_t half) {
    return add_blocks(env, context, half ? THE_REST : WITH_SHARED);
}

static size_t sample_words(const packer *self) {
    uint64_t samples = 0;
    for (size_t value = 0; value < self->texts->values.count; value++)
        samples += (self->texts->values.items[value].label.length >> self->shape.stride_bits) + 1;
    return (size_t)(samples * sam_sample_width(self->shape, image_places(self)) / 64 + 2);
}

/* The sections that follow the prefix order. */
static sam_status write_prefixes(packer *self) {
    sam_env *env = self->env;
    sam_words *sections = self->sections;
    bool linked = self->packing == SAM_PACK_FORMAT_1;
    self->wavelet = (sam_wavelet_writer){.codes = &sections[SAM_SECTION_CODES],
                                         .nodes = &sections[SAM_SECTION_NODES],
                                         .digits = &sections[SAM_SECTION_DIGITS],
                                         .spans = linked ? NULL : &sections[SAM_SECTION_SPANS]};
    SAM_TRY(sam_wavelet_begin(env, &self->wavelet, &self->sorted.text));
    self->shape.radix = (uint8_t)self->wavelet.radix;
    self->lists = (sam_list_writer){.policy = list_policies[self->packing],
                                    .text = &self->sorted.text,
                                    .order = self->sorted.order,
                                    .prefix_count = self->prefix_count,
                                    .value_count = (uint32_t)self->texts->values.count};
    SAM_TRY(sam_census_begin(env, &self->census, self->sorted.text.symbols.alphabet_size,
                             &self->lists));
    SAM_TRY(sam_bitvector_begin(env, &sections[SAM_SECTION_SAMPLED], self->prefix_count));
    SAM_TRY(sam_words_extend(env, &sections[SAM_SECTION_SAMPLES], sample_words(self)));
    if (linked)
        SAM_TRY(sam_lengths_begin(env, &sections[SAM_SECTION_SHARED], self->prefix_count));
    /* Each pass must gather the next symbols, so a lone thread makes only one. */
    SAM_TRY(env->run_halves ? sam_run_halves(env, self->prefix_count, add_half, self)
                            : add_blocks(env, self, WITH_SHARED | THE_REST));
    return linked ? sam_lengths_write_tree(env, &sections[SAM_SECTION_SHARED], self->prefix_count,
                                           &sections[SAM_SECTION_SHARED_TREE])
                  : SAM_OK;
}

/* A coarse grain makes the ends few enough to stay in the processor's cache, and on few pages. Up
 * to half the mean length, it adds about a quarter to the places. */
static sam_shape choose_shape(const packer *self) {
    if (self->packing == SAM_PACK_FORMAT_1)
        return SAM_FORMAT_1_SHAPE;
    uint32_t stride_bits = self->packing == SAM_PACK_COMPACT ? 4 : 2;
    uint32_t grain_bits =
        sam_bit_width(self->prefix_count / SAM_MAX(self->texts->values.count, 1) / 4);
    return (sam_shape){.format = 2,
                       .stride_bits = (uint8_t)stride_bits,
                       .grain_bits = (uint8_t)SAM_MAX(stride_bits, grain_bits)};
}

static sam_status find_text_ends(packer *self) {
    const uint32_t *starts = self->sorted.text.starts;
    size_t count = self->texts->values.count;
    size_t word = 0;
    SAM_TRY(sam_words_extend(self->env, &self->text_ends, starts[count] / SAM_TEXT_GRAIN / 32 + 1));
    for (size_t value = 0; value < count; value++) {
        uint32_t last = starts[value + 1] / SAM_TEXT_GRAIN - 1;
        while (word < last / 32)
            self->text_ends.items[++word] = (uint64_t)value << 32;
        self->text_ends.items[word] |= (uint64_t)1 << last % 32;
    }
    return SAM_OK;
}

static sam_status lay_out(packer *self) {
    size_t count = self->texts->values.count;
    self->shape = choose_shape(self);
    self->starts = sam_allocate(self->env, count + 1, sizeof *self->starts);
    if (!self->starts)
        return SAM_NOMEM;
    uint32_t grain = 1U << self->shape.grain_bits;
    if (sam_lay_out_values(self->texts, grain, self->starts) > UINT32_MAX)
        return SAM_NOMEM;
    sam_words *ends = &self->sections[SAM_SECTION_ENDS];
    SAM_TRY(sam_bitvector_begin(self->env, ends, image_places(self) / grain));
    for (size_t value = 0; value < count; value++)
        sam_bitvector_set(ends, self->starts[value + 1] / grain - 1);
    sam_bitvector_seal(self->env, ends);
    return find_text_ends(self);
}

static uint32_t label_number(const packer *self, sam_section section, uint32_t value) {
    if (section == SAM_SECTION_STARTS)
        return self->starts[value];
    const sam_label *label = &self->texts->values.items[value].label;
    if (section == SAM_SECTION_KINDS)
        return (uint32_t)label->flags << 16 | label->column;
    uint64_t id = (uint64_t)label->id - self->fields[SAM_FIELD_FIRST_ID];
    return (uint32_t)(section == SAM_SECTION_LOW_IDS ? id : id >> 32);
}

static sam_status write_label_numbers(packer *self, sam_section section, uint32_t count) {
    SAM_TRY(sam_numbers_begin(self->env, &self->sections[section], count));
    for (uint32_t block = 0; block < sam_block_count(count); block++) {
        uint32_t numbers[SAM_BLOCK];
        uint32_t size = SAM_MIN(count - block * SAM_BLOCK, SAM_BLOCK);
        for (uint32_t i = 0; i < size; i++)
            numbers[i] = label_number(self, section, block * SAM_BLOCK + i);
        SAM_TRY(sam_tick(self->env, size));
        SAM_TRY(sam_numbers_add_block(self->env, &self->sections[section], block, numbers, size));
    }
    return SAM_OK;
}

static sam_status write_labels(packer *self) {
    const sam_value *values = self->texts->values.items;
    uint32_t count = (uint32_t)self->texts->values.count;
    uint64_t first_id = count ? (uint64_t)values[0].label.id : 0;
    bool plain = true;
    for (uint32_t value = 0; value < count; value++) {
        const sam_label *label = &values[value].label;
        plain &= (uint64_t)label->id == first_id + value && !label->column && !label->flags;
    }
    self->fields[SAM_FIELD_FIRST_ID] = first_id;
    self->fields[SAM_FIELD_PLAIN] = plain;
    SAM_TRY(write_label_numbers(self, SAM_SECTION_STARTS, count + 1));
    for (sam_section section = SAM_SECTION_LOW_IDS; !plain && section <= SAM_SECTION_KINDS;
         section++)
        SAM_TRY(write_label_numbers(self, section, count));
    return SAM_OK;
}

/* The words that the other sections leave of so many hundredths of the text's size. */
static size_t words_left(const packer *self, uint32_t hundredths) {
    size_t left = (size_t)((uint64_t)(self->texts->bytes.count - self->texts->values.count) *
                           hundredths / 800);
    left -= SAM_MIN(left, self->spare_words);
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++)
        left -= SAM_MIN(left, self->sections[i].count);
    return left;
}

/* The words that lists may take. There are more for each value, since more values make lists
 * longer. In format 2 they also give way to the sizes that docs/format.md aims for, which are
 * smaller where many symbols take several bytes. */
static size_t list_budget(const packer *self) {
    size_t prefixes = self->prefix_count;
    size_t values = self->texts->values.count;
    size_t wide_bytes = self->texts->bytes.count - prefixes;
    bool wide = wide_bytes > prefixes / 8;
    if (self->packing == SAM_PACK_FORMAT_1)
        return self->sections[SAM_SECTION_DIGITS].count / 9 + values * 7 / 16 + wide_bytes / 40;
    bool compact = self->packing == SAM_PACK_COMPACT;
    size_t least = compact ? prefixes / 1024 : prefixes / 64;
    size_t most = compact ? prefixes / 56 : prefixes / 22 + values / 8 + wide_bytes / 32;
    size_t left = compact ? words_left(self, wide ? 76 : 94) : words_left(self, wide ? 134 : 245);
    return SAM_MAX(least, SAM_MIN(left, most));
}

static sam_status write_lists(packer *self) {
    sam_list_writer *lists = &self->lists;
    uint32_t *values = self->sorted.shared; /* which has served */
    for (uint32_t i = 0; lists->states.count > 0 && i < self->prefix_count; i++) {
        if (i % SAM_BATCH == 0)
            SAM_TRY(sam_tick(self->env, SAM_BATCH));
        values[i] = value_at(self, self->sorted.order[i]);
    }
    lists->values = values;
    SAM_TRY(
        sam_lists_write(self->env, lists, list_budget(self), &self->sections[SAM_SECTION_LISTS]));
    self->fields[SAM_FIELD_LISTS] = lists->states.count;
    self->fields[SAM_FIELD_LEAST_LISTED] = lists->least_count;
    return SAM_OK;
}

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static sam_status assemble(packer *self, sam_words *image) {
    uint64_t starts[SAM_SECTION_COUNT];
    size_t size = SAM_FIELD_COUNT + SAM_SECTION_COUNT;
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++) {
        size = round_up(size, SAM_LINE_WORDS);
        if (size % SAM_PAGE_WORDS + self->sections[i].count > SAM_PAGE_WORDS)
            size = round_up(size, SAM_PAGE_WORDS);
        starts[i] = size;
        size += self->sections[i].count;
    }
    size = round_up(size, SAM_PAGE_WORDS) + self->spare_words;
    if (size > (size_t)SAM_MAX_PAGES * SAM_PAGE_WORDS)
        return SAM_NOMEM;
    SAM_TRY(sam_words_extend(self->env, image, size));
    memcpy(image->items, self->fields, sizeof self->fields);
    memcpy(image->items + SAM_FIELD_COUNT, starts, sizeof starts);
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++)
        if (self->sections[i].count)
            memcpy(image->items + starts[i], self->sections[i].items,
                   self->sections[i].count * sizeof(uint64_t));
    return SAM_OK;
}

static uint64_t stored_shape(sam_shape shape) {
    if (shape.format == 1)
        return 0;
    return shape.format | (uint64_t)shape.radix << 8 | (uint64_t)shape.stride_bits << 16 |
           (uint64_t)shape.grain_bits << 24;
}

static sam_status write_sections(packer *self) {
    SAM_TRY(sort_prefixes(self));
    SAM_TRY(lay_out(self));
    SAM_TRY(write_prefixes(self));
    SAM_TRY(write_labels(self));
    SAM_TRY(write_lists(self));
    self->fields[SAM_FIELD_PREFIXES] = stored_shape(self->shape) << 32 | self->prefix_count;
    self->fields[SAM_FIELD_VALUES] = self->texts->values.count;
    self->fields[SAM_FIELD_PLACES] = image_places(self);
    self->fields[SAM_FIELD_OTHER_CODES] =
        (self->sections[SAM_SECTION_CODES].count - SAM_ASCII_CODES) / 2;
    self->fields[SAM_FIELD_STATES] = self->census.states;
    self->fields[SAM_FIELD_TRANSITIONS] = self->census.transitions;
    return SAM_OK;
}

sam_status sam_pack(sam_env *env, const sam_texts *texts, sam_packing packing, uint32_t spare_pages,
                    sam_words *image, sam_prefix_order *kept) {
    packer self = {.env = env,
                   .texts = texts,
                   .packing = packing,
                   .spare_words = (size_t)spare_pages * SAM_PAGE_WORDS,
                   .prefix_count = sam_texts_places(texts)};
    sam_status status = write_sections(&self);
    sam_release(env, self.sorted.shared);
    self.sorted.shared = NULL;
    sam_release(env, self.starts);
    sam_release(env, self.text_ends.items);
    sam_wavelet_writer_free(env, &self.wavelet);
    sam_census_free(env, &self.census);
    sam_release(env, self.lists.states.items);
    if (kept)
        *kept = self.sorted;
    else
        sam_prefix_order_free(env, &self.sorted);
    if (!status)
        status = assemble(&self, image);
    for (size_t i = 0; i < SAM_SECTION_COUNT; i++)
        sam_release(env, self.sections[i].items);
    return status;
}
