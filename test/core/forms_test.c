/* The online and the packed form are the same automaton, in memory and read page by page. */
#include "automaton/online.h"
#include "base/sort.h"
#include "occurrences.h"
#include "samples.h"
#include "stored.h"

enum { IN_MEMORY = SAM_PACK_COMPACT + 1 }; /* else a sam_packing */

typedef struct {
    sam_env *env;
    sam_texts texts;
    sam_automaton *online, *packed;
    uint32_t *by_length;
    sam_state *twins; /* by online state; an empty range until a transition has led there */
    sam_transitions online_edges, packed_edges;
    sam_ids online_list, packed_list;
    stored pages;
} pair;

static bool same_transitions(pair *self, uint32_t number) {
    sam_state twin = self->twins[number];
    REQUIRE(!sam_sorted_transitions(self->online, sam_numbered_state(number), &self->online_edges));
    REQUIRE(!sam_sorted_transitions(self->packed, twin, &self->packed_edges));
    REQUIRE(self->online_edges.count == self->packed_edges.count);
    for (size_t i = 0; i < self->online_edges.count; i++) {
        sam_transition edge = self->packed_edges.items[i];
        sam_state *target = &self->twins[sam_state_number(self->online_edges.items[i].target)];
        REQUIRE(edge.symbol == self->online_edges.items[i].symbol);
        REQUIRE(target->high == 0 || sam_same_state(*target, edge.target));
        *target = edge.target;
        sam_state stepped = twin;
        REQUIRE(self->packed->form->step(self->packed, &stepped, (uint32_t)edge.symbol));
        REQUIRE(sam_same_state(stepped, edge.target));
        if (i + 1 < self->online_edges.count &&
            self->online_edges.items[i + 1].symbol == edge.symbol + 1)
            continue;
        stepped = twin;
        REQUIRE(!self->packed->form->step(self->packed, &stepped, (uint32_t)edge.symbol + 1));
        REQUIRE(sam_same_state(stepped, twin));
    }
    return true;
}

static bool same_link(pair *self, uint32_t number) {
    sam_state state = sam_numbered_state(number);
    sam_state twin = self->twins[number];
    REQUIRE(self->online->form->link(self->online, &state) ==
            self->packed->form->link(self->packed, &twin));
    return sam_same_state(self->twins[sam_state_number(state)], twin);
}

static bool lists_agree(const pair *self) {
    REQUIRE(self->online_list.count == self->packed_list.count);
    for (size_t i = 0; i < self->online_list.count; i++)
        REQUIRE(self->online_list.items[i] == self->packed_list.items[i]);
    return true;
}

/* A ready list holds the values just listed, and picks them out of every few values. */
static bool same_ready_list(pair *self, sam_state twin) {
    const sam_ids *expected = &self->online_list;
    uint32_t size = self->packed->form->listed(self->packed, twin);
    REQUIRE(size == 0 || size == expected->count);
    for (uint32_t stride = 1; size > 0 && stride < 400; stride *= 7) {
        uint32_t values[SAM_BATCH];
        size_t count = 0;
        for (uint32_t value = twin.low % self->packed->value_count;
             value < self->packed->value_count && count < SAM_BATCH; value += stride)
            values[count++] = value;
        REQUIRE(count > 0);
        int64_t first = values[0];
        int64_t last = values[count - 1];
        size_t kept = self->packed->form->keep_listed(self->packed, twin, values, count);
        size_t seen = 0;
        for (size_t i = 0; i < expected->count; i++) {
            int64_t value = expected->items[i];
            if (value >= first && value <= last && (value - first) % stride == 0)
                REQUIRE(seen < kept && values[seen++] == value);
        }
        REQUIRE(seen == kept);
    }
    return true;
}

static bool same_occurrences(pair *self, uint32_t number) {
    sam_state state = sam_numbered_state(number);
    REQUIRE(list_ends(self->online, &self->texts, state, &self->online_list));
    REQUIRE(list_ends(self->packed, &self->texts, self->twins[number], &self->packed_list));
    REQUIRE(lists_agree(self));
    REQUIRE(list_values(self->online, state, &self->online_list));
    REQUIRE(list_values(self->packed, self->twins[number], &self->packed_list));
    return lists_agree(self) && same_ready_list(self, self->twins[number]);
}

/* Listing every state's occurrences is quadratic, so a large automaton lists those of its shortest
 * states and of a sample of the rest. */
static bool same_states(pair *self) {
    enum { ALWAYS_LISTED = 200000, SAMPLE = 10000 };
    uint64_t seed = 1;
    uint64_t listed = 0;
    uint32_t states = (uint32_t)self->online->state_count;
    self->twins[0] = self->packed->start;
    for (uint32_t i = 0; i < states; i++) {
        uint32_t number = self->by_length[i];
        uint32_t count = self->online->form->count(self->online, sam_numbered_state(number));
        REQUIRE(count == self->packed->form->count(self->packed, self->twins[number]));
        REQUIRE(same_transitions(self, number));
        REQUIRE(number == 0 || !self->packed->form->link || same_link(self, number));
        listed += count;
        if (listed < ALWAYS_LISTED || (uint64_t)random_below(&seed, states) * count < SAMPLE)
            REQUIRE(same_occurrences(self, number));
    }
    return true;
}

static bool twins_differ(pair *self) {
    sam_ids *keys = &self->packed_list;
    keys->count = 0;
    for (size_t i = 0; i < self->online->state_count; i++)
        REQUIRE(
            !SAM_PUSH(self->env, keys, (int64_t)self->twins[i].low << 32 | self->twins[i].high));
    REQUIRE(!sam_sort_distinct(self->env, keys));
    return keys->count == self->online->state_count;
}

typedef struct {
    sam_text text;
    sam_encoding encoding;
    size_t at;
} spelling;

static sam_status expect_symbol(void *context, uint32_t index, uint32_t symbol) {
    spelling *self = context;
    (void)index;
    uint32_t expected = self->at < self->text.size
                            ? sam_decode(self->text, &self->at, self->encoding)
                            : SAM_NO_SYMBOL;
    return symbol == expected ? SAM_OK : SAM_CORRUPT;
}

static bool same_values(pair *self) {
    REQUIRE(self->packed->value_count == self->texts.values.count);
    for (uint32_t value = 0; value < self->packed->value_count; value++) {
        sam_label given = self->texts.values.items[value].label;
        sam_label label = self->packed->form->label(self->packed, value);
        spelling expected = {sam_texts_at(&self->texts, value), self->texts.encoding, 0};
        REQUIRE(label.id == given.id && label.column == given.column);
        REQUIRE(label.length == given.length && label.flags == given.flags);
        REQUIRE(!sam_packed_spell(self->packed, value, expect_symbol, &expected));
        REQUIRE(expected.at == expected.text.size);
    }
    return true;
}

static bool compare(pair *self, int form) {
    REQUIRE(!sam_online_build(self->env, &self->texts, &self->online));
    REQUIRE(form == IN_MEMORY ? !sam_packed_build(self->env, &self->texts, &self->packed)
                              : open_stored(self->env, &self->texts, (sam_packing)form,
                                            &self->pages, &self->packed));
    REQUIRE(!self->packed->form->link == (form == SAM_PACK_DEFAULT || form == SAM_PACK_COMPACT));
    REQUIRE(!sam_prepare(self->online) && !sam_prepare(self->packed));
    REQUIRE(self->online->state_count == self->packed->state_count);
    REQUIRE(self->online->transition_count == self->packed->transition_count);
    REQUIRE(self->online->prefix_count == self->packed->prefix_count);
    REQUIRE(!sam_graph_by_length(sam_online_graph(self->online), &self->by_length));
    self->twins = sam_allocate_zeroed(self->env, self->online->state_count, sizeof *self->twins);
    REQUIRE(self->twins);
    REQUIRE(same_states(self) && twins_differ(self) && same_values(self));
    return sam_fault(self->packed, SAM_OK) == SAM_OK;
}

static bool isomorphic(sam_env *env, recipe how, int form, uint64_t *seed) {
    pair self = {.env = env};
    bool same = make_sample(env, how, seed, &self.texts) && compare(&self, form);
    sam_automaton_destroy(self.online);
    sam_automaton_destroy(self.packed);
    void *blocks[] = {self.by_length,          self.twins,
                      self.online_edges.items, self.packed_edges.items,
                      self.online_list.items,  self.packed_list.items};
    free_stored(env, &self.pages);
    for (size_t i = 0; i < SAM_COUNT_OF(blocks); i++)
        sam_release(env, blocks[i]);
    sam_texts_free(env, &self.texts);
    return same;
}

static bool small_samples(sam_env *env, const void *unused) {
    uint64_t seed = env->cpu;
    (void)unused;
    for (int round = 0; round < 320; round++) {
        recipe how = round % 4 ? random_recipe(&seed, 8, 24) : random_recipe(&seed, 2, 300);
        REQUIRE(isomorphic(env, how, round / 4 % 4, &seed));
    }
    return true;
}

typedef struct {
    const char *name;
    int form;
    recipe how;
} large_case;

static bool large_sample(sam_env *env, const void *argument) {
    const large_case *sample = argument;
    uint64_t seed = env->cpu + 1;
    return isomorphic(env, sample->how, sample->form, &seed);
}

int main(void) {
    static const large_case cases[] = {
        {"one letter", IN_MEMORY, {PERIODIC, 1, 70000, 'a', 1, SAM_UTF8, false}},
        {"periodic rows", IN_MEMORY, {PERIODIC, 6, 6000, 'a', 7, SAM_UTF8, true}},
        {"Fibonacci", IN_MEMORY, {FIBONACCI, 1, 30000, 'a', 2, SAM_UTF8, false}},
        {"many rows", IN_MEMORY, {RANDOM, 3000, 24, 'a', 4, SAM_UTF8, false}},
        {"skewed rows", IN_MEMORY, {SKEWED, 2000, 40, ' ', 90, SAM_UTF8, true}},
        {"equal rows", IN_MEMORY, {EQUAL_ROWS, 2000, 20, 'a', 3, SAM_UTF8, false}},
        {"empty rows", IN_MEMORY, {MOSTLY_EMPTY_ROWS, 20000, 3, 'a', 2, SAM_UTF8, true}},
        {"the most 1-byte symbols", IN_MEMORY, {EVERY_LETTER, 1, 5000, 0, 255, SAM_BYTES, false}},
        {"the fewest 2-byte symbols", IN_MEMORY, {EVERY_LETTER, 1, 5000, 0, 256, SAM_BYTES, false}},
        {"skewed 2-byte symbols", IN_MEMORY, {SKEWED, 100, 300, 0x4E00, 9000, SAM_UTF8, false}},
        {"4-byte symbols", IN_MEMORY, {EVERY_LETTER, 1, 68000, 0x10000, 65536, SAM_UTF8, false}},
        {"paged rows", SAM_PACK_FORMAT_1, {SKEWED, 900, 16, 'a', 600, SAM_UTF8, true}},
        {"paged Fibonacci", SAM_PACK_FORMAT_1, {FIBONACCI, 1, 7000, 'a', 2, SAM_UTF8, false}},
        {"default rows", SAM_PACK_DEFAULT, {SKEWED, 900, 30, 'a', 600, SAM_UTF8, true}},
        {"default, one letter", SAM_PACK_DEFAULT, {PERIODIC, 1, 30000, 'a', 1, SAM_UTF8, false}},
        {"default, three digits a symbol",
         SAM_PACK_DEFAULT,
         {EVERY_LETTER, 1, 6000, 0x10000, 5000, SAM_UTF8, false}},
        {"compact rows", SAM_PACK_COMPACT, {RANDOM, 400, 60, 'a', 3, SAM_UTF8, true}},
        {"compact Fibonacci", SAM_PACK_COMPACT, {FIBONACCI, 1, 15000, 'a', 2, SAM_UTF8, false}},
    };
    tally results = {0};
    run_on_each_cpu(&results, "small samples", small_samples, NULL);
    for (size_t i = 0; i < SAM_COUNT_OF(cases); i++)
        run_on_each_cpu(&results, cases[i].name, large_sample, &cases[i]);
    return finish(&results);
}
