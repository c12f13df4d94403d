#include "sorted/order.h"

#include "sorted/prefix_sort.h"
#include "sorted/shared.h"

sam_status sam_prefix_order_sort(sam_env *env, sam_prefix_order *sorted, uint32_t count,
                                 bool measure_shared) {
    const sam_dense_text *text = &sorted->text;
    size_t places = text->symbols.count;
    sorted->block = sam_allocate(env, places + SAM_SORT_MARGIN, sizeof *sorted->block);
    sorted->shared = sam_allocate(env, places + SAM_SORT_MARGIN, sizeof *sorted->shared);
    if (!sorted->block || !sorted->shared)
        return SAM_NOMEM;
    SAM_TRY(sam_sort_prefixes(env, text->symbols, sorted->block, sorted->shared));
    /* Separators sort first. The empty prefixes stay, and the padding goes. */
    uint32_t *order = sorted->block + places - count;
    memcpy(order, text->starts, text->frequencies[0] * sizeof *order);
    sorted->order = order;
    return measure_shared ? sam_shared_suffixes(env, text, order, count, sorted->shared) : SAM_OK;
}

void sam_prefix_order_free(sam_env *env, sam_prefix_order *sorted) {
    sam_dense_text_free(env, &sorted->text);
    sam_release(env, sorted->block);
    sam_release(env, sorted->shared);
    *sorted = (sam_prefix_order){0};
}

uint64_t sam_prefix_order_bytes(const sam_prefix_order *sorted) {
    sam_symbols symbols = sorted->text.symbols;
    return (uint64_t)symbols.count * (symbols.width + 2 * sizeof(uint32_t)) +
           (sorted->text.frequencies[0] + 2 * (uint64_t)symbols.alphabet_size) * sizeof(uint32_t);
}

uint64_t sam_prefix_order_memory(const sam_totals *totals) {
    return 11 * (totals->symbols + SAM_TEXT_GRAIN * totals->values);
}

enum { PLACES_PER_BLOCK = 64 };

typedef struct {
    sam_automaton base;
    const sam_texts *texts;
    sam_prefix_order sorted;
    uint32_t length_bits; /* above which `shared` has the next symbol too; 0 if there is no room */
    uint32_t *block_values; /* for each block of places, the value that it starts in or after */
} sorted_form;

static sam_status prepare(sam_automaton *automaton) {
    (void)automaton;
    return SAM_OK;
}

static void values_at(sam_automaton *automaton, const uint32_t *at, size_t size, uint32_t *values) {
    const sorted_form *self = (sorted_form *)automaton;
    for (size_t i = 0; i < size; i++) {
        uint32_t value = self->block_values[at[i] / PLACES_PER_BLOCK];
        while (self->sorted.text.starts[value + 1] <= at[i])
            value++;
        values[i] = value;
    }
}

static sam_label label_of(sam_automaton *automaton, uint32_t value) {
    const sorted_form *self = (sorted_form *)automaton;
    sam_label label = self->texts->values.items[value].label;
    label.start = self->sorted.text.starts[value];
    return label;
}

static uint32_t symbol_after(const sorted_form *self, uint32_t place) {
    sam_symbols text = self->sorted.text.symbols;
    return sam_symbol_at(text.entries, text.width, (size_t)place + 1);
}

static void prefixes(sam_automaton *automaton, uint32_t from, size_t size, sam_prefix *out) {
    const sorted_form *self = (sorted_form *)automaton;
    const uint32_t *order = self->sorted.order + from;
    const uint32_t *shared = self->sorted.shared;
    uint32_t bits = self->length_bits;
    uint32_t mask = bits ? (uint32_t)sam_low_bits(bits) : SAM_SHARED_LENGTH;
    for (size_t i = 0; i < size; i++)
        out[i].shared = shared[order[i]];
    for (size_t i = 0; i < size; i++)
        out[i] = (sam_prefix){order[i], out[i].shared & mask,
                              bits ? out[i].shared >> bits : symbol_after(self, order[i])};
}

static uint64_t bytes(const sam_automaton *automaton) {
    return automaton->built_bytes;
}

static void destroy(sam_automaton *automaton) {
    sorted_form *self = (sorted_form *)automaton;
    sam_prefix_order_free(automaton->env, &self->sorted);
    sam_release(automaton->env, self->block_values);
    sam_release(automaton->env, self);
}

static const sam_form form = {.prepare = prepare,
                              .values_at = values_at,
                              .name = label_of,
                              .label = label_of,
                              .prefixes = prefixes,
                              .bytes = bytes,
                              .destroy = destroy};

/* Places are read at random, so each read that is saved counts. */
static sam_status store_next_symbols(sorted_form *self) {
    sam_symbols text = self->sorted.text.symbols;
    uint32_t bits = sam_bit_width(self->texts->longest | 1);
    if (bits + sam_bit_width(text.alphabet_size - 1) > 32)
        return SAM_OK;
    self->length_bits = bits;
    for (uint32_t place = 0; place < text.count; place++)
        self->sorted.shared[place] =
            (self->sorted.shared[place] & SAM_SHARED_LENGTH) | symbol_after(self, place) << bits;
    return sam_tick(self->base.env, text.count / 8);
}

static sam_status build(sorted_form *self) {
    sam_env *env = self->base.env;
    const sam_dense_text *text = &self->sorted.text;
    SAM_TRY(sam_afford(env, sam_prefix_order_memory(&self->texts->totals)));
    SAM_TRY(sam_dense_text_make(env, self->texts, &self->sorted.text));
    SAM_TRY(sam_prefix_order_sort(env, &self->sorted, self->base.prefix_count, true));
    size_t blocks = text->symbols.count / PLACES_PER_BLOCK + 1;
    self->block_values = sam_allocate(env, blocks, sizeof *self->block_values);
    if (!self->block_values)
        return SAM_NOMEM;
    for (uint32_t block = 0, value = 0; block < blocks; block++) {
        while (value + 1 < self->base.value_count &&
               text->starts[value + 1] <= block * PLACES_PER_BLOCK)
            value++;
        self->block_values[block] = value;
    }
    self->base.built_bytes =
        sizeof *self + sam_prefix_order_bytes(&self->sorted) + blocks * sizeof *self->block_values;
    return store_next_symbols(self);
}

sam_status sam_sorted_build(sam_env *env, const sam_texts *texts, sam_automaton **out) {
    sorted_form *self = sam_allocate(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    *self = (sorted_form){.base = {.form = &form,
                                   .env = env,
                                   .value_count = (uint32_t)texts->values.count,
                                   .prefix_count = sam_texts_places(texts)},
                          .texts = texts};
    sam_status status = build(self);
    if (status)
        destroy(&self->base);
    else
        *out = &self->base;
    return status;
}
