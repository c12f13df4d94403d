/* Every stored form steps from, and lists, any range of the prefix order. The oracle is that order
 * itself, read from an automaton in memory, and the text. */
#include "base/sort.h"
#include "occurrences.h"
#include "samples.h"
#include "stored.h"

typedef struct {
    sam_env *env;
    uint64_t seed;
    sam_texts texts;
    sam_automaton *in_memory, *paged;
    stored pages;
    sam_ids expected, listed;
    sam_transitions expected_edges, edges;
} subject;

/* Expects the range's places as the collection numbers them, or else its `values`. */
static bool read_order(subject *self, sam_state range, bool values) {
    self->expected.count = 0;
    for (uint32_t index = range.low; index < range.high; index++) {
        sam_prefix prefix;
        uint32_t value;
        self->in_memory->form->prefixes(self->in_memory, index, 1, &prefix);
        uint32_t length = prefix.place - sam_label_at(self->in_memory, prefix.place, &value).start;
        REQUIRE(!SAM_PUSH(self->env, &self->expected,
                          values ? value : self->texts.values.items[value].label.start + length));
    }
    return !sam_sort_distinct(self->env, &self->expected);
}

static bool listed_as_expected(const subject *self) {
    return self->listed.count == self->expected.count &&
           !memcmp(self->listed.items, self->expected.items, self->listed.count * sizeof(int64_t));
}

static bool lists(subject *self, sam_state range) {
    REQUIRE(read_order(self, range, false));
    REQUIRE(list_ends(self->paged, &self->texts, range, &self->listed) && listed_as_expected(self));
    REQUIRE(read_order(self, range, true));
    return list_values(self->paged, range, &self->listed) && listed_as_expected(self);
}

/* Goes on from `range` by one of its transitions, if it has any. */
static bool steps(subject *self, sam_state *range) {
    REQUIRE(!sam_sorted_transitions(self->in_memory, *range, &self->expected_edges));
    REQUIRE(!sam_sorted_transitions(self->paged, *range, &self->edges));
    REQUIRE(self->edges.count == self->expected_edges.count);
    if (self->edges.count == 0)
        return true;
    REQUIRE(!memcmp(self->edges.items, self->expected_edges.items,
                    self->edges.count * sizeof *self->edges.items));
    sam_transition edge = self->edges.items[random_below(&self->seed, (uint32_t)self->edges.count)];
    REQUIRE(self->paged->form->step(self->paged, range, (uint32_t)edge.symbol));
    return sam_same_state(*range, edge.target);
}

/* After a few steps a listing can also go back along them. */
static bool random_walks(subject *self) {
    enum { WALKS = 30, STEPS = 18, MOST_LISTED = 1500 };
    uint32_t size = self->paged->prefix_count;
    for (int walk = 0; walk < WALKS; walk++) {
        sam_state range = self->paged->start;
        if (walk % 3 == 1)
            range = (sam_state){0, self->paged->value_count};
        if (walk % 3 == 2) {
            range.low = random_below(&self->seed, size);
            range.high = range.low + 1 + random_below(&self->seed, size - range.low);
        }
        for (int step = 0; step < STEPS; step++) {
            if (range.high - range.low <= MOST_LISTED)
                REQUIRE(lists(self, range));
            REQUIRE(steps(self, &range));
        }
    }
    return sam_fault(self->paged, SAM_OK) == SAM_OK;
}

static void free_subject(subject *self) {
    sam_automaton_destroy(self->in_memory);
    sam_automaton_destroy(self->paged);
    free_stored(self->env, &self->pages);
    sam_texts_free(self->env, &self->texts);
    void *blocks[] = {self->expected.items, self->listed.items, self->expected_edges.items,
                      self->edges.items};
    for (size_t i = 0; i < SAM_COUNT_OF(blocks); i++)
        sam_release(self->env, blocks[i]);
}

static bool open_subject(subject *self, recipe how, sam_packing packing) {
    return make_sample(self->env, how, &self->seed, &self->texts) &&
           !sam_packed_build(self->env, &self->texts, &self->in_memory) &&
           open_stored(self->env, &self->texts, packing, &self->pages, &self->paged);
}

/* Steps in `walker`, lists in the stored form, and counts the pages that those two needed. */
static bool count_pages(subject *self, sam_automaton *walker, uint32_t *pages) {
    size_t count = self->pages.image.count / SAM_PAGE_WORDS;
    sam_state range = walker->start;
    memset(self->pages.fetched, 0, sam_bitmap_words(count) * sizeof *self->pages.fetched);
    for (const char *symbol = "abcdab"; *symbol; symbol++)
        REQUIRE(walker->form->step(walker, &range, (uint32_t)*symbol));
    REQUIRE(lists(self, range));
    for (size_t page = 0; page < count; page++)
        *pages += sam_bit(self->pages.fetched, page);
    return true;
}

static bool going_back_saves_pages(sam_env *env, const void *unused) {
    subject self = {.env = env};
    uint32_t forwards = 0;
    uint32_t back = 0;
    (void)unused;
    bool right = open_subject(&self, (recipe){RANDOM, 1, 600000, 'a', 4, SAM_UTF8, false},
                              SAM_PACK_DEFAULT) &&
                 count_pages(&self, self.in_memory, &forwards) &&
                 count_pages(&self, self.paged, &back);
    free_subject(&self);
    return right && 2 * back < forwards;
}

typedef struct {
    const char *name;
    recipe how;
} sample_case;

static bool each_packing(sam_env *env, const void *argument) {
    const sample_case *sample = argument;
    for (sam_packing packing = SAM_PACK_FORMAT_1; packing <= SAM_PACK_COMPACT; packing++) {
        subject self = {.env = env, .seed = env->cpu * 3 + packing};
        bool right = open_subject(&self, sample->how, packing) && random_walks(&self);
        free_subject(&self);
        REQUIRE(right);
    }
    return true;
}

int main(void) {
    static const sample_case cases[] = {
        {"a few short rows", {RANDOM, 9, 12, 'a', 2, SAM_UTF8, true}},
        {"two letters", {RANDOM, 300, 300, 'a', 2, SAM_UTF8, false}},
        {"one long row", {RANDOM, 1, 50000, 'a', 3, SAM_UTF8, false}},
        {"words", {SKEWED, 4000, 20, ' ', 90, SAM_UTF8, true}},
        {"a wide alphabet", {SKEWED, 100, 600, 0x4E00, 9000, SAM_UTF8, false}},
        {"more letters than digits", {RANDOM, 200, 400, '0', 70, SAM_BYTES, false}},
        {"empty rows", {MOSTLY_EMPTY_ROWS, 9000, 9, 'a', 2, SAM_UTF8, true}},
    };
    tally results = {0};
    for (size_t i = 0; i < SAM_COUNT_OF(cases); i++)
        run_on_each_cpu(&results, cases[i].name, each_packing, &cases[i]);
    run_on_each_cpu(&results, "going back saves pages", going_back_saves_pages, NULL);
    return finish(&results);
}
