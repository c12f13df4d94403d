/* Pages of digits give the ranks that counting gives, whatever their codes and wherever they end.
 */
#include "packed/digit_pages.h"
#include "samples.h"

typedef enum {
    FLAT,     /* the longest codes on average, so the shortest pages */
    STEEP,    /* the deepest tree */
    CONSTANT, /* the longest pages */
    DRIFTING, /* most digits are absent from most pages */
    MIX_COUNT
} mix;

typedef struct {
    sam_env *env;
    uint64_t seed;
    uint32_t radix, count;
    uint8_t *digits;
    uint32_t *ranks; /* of every digit at every index */
    uint32_t *items;
    sam_words words, spans;
    const uint64_t **table;
    sam_status fault;
    sam_image image;
    sam_digit_pages pages;
} sequence;

static uint8_t digit_at(sequence *self, mix how, uint32_t index) {
    uint32_t digit = 0;
    if (how == FLAT)
        digit = index;
    if (how == DRIFTING)
        digit = index / 3000 + random_below(&self->seed, 5);
    while (how == STEEP && random_below(&self->seed, 100) < 76)
        digit++;
    return (uint8_t)(digit % self->radix);
}

static uint32_t rank_at(const sequence *self, uint32_t index, uint32_t digit) {
    return self->ranks[(size_t)index * self->radix + digit];
}

static bool write_sequence(sequence *self, mix how) {
    sam_env *env = self->env;
    self->digits = sam_allocate(env, self->count, 1);
    self->items = sam_allocate(env, self->count, sizeof *self->items);
    self->ranks = sam_allocate_zeroed(env, self->count + 1, self->radix * sizeof *self->ranks);
    REQUIRE(self->digits && self->items && self->ranks);
    for (uint32_t i = 0; i < self->count; i++) {
        uint32_t *after = self->ranks + (size_t)(i + 1) * self->radix;
        memcpy(after, after - self->radix, self->radix * sizeof *after);
        after[self->digits[i] = digit_at(self, how, i)]++;
    }
    REQUIRE(
        !sam_pages_write(env, self->digits, self->count, self->radix, &self->words, &self->spans));
    size_t spans = self->words.count;
    uint32_t pages = (uint32_t)((spans + self->spans.count) / SAM_PAGE_WORDS + 1);
    REQUIRE(!sam_words_extend(env, &self->words, (size_t)pages * SAM_PAGE_WORDS));
    memcpy(self->words.items + spans, self->spans.items, self->spans.count * sizeof(uint64_t));
    self->table = sam_allocate(env, pages, sizeof *self->table);
    REQUIRE(self->table);
    for (size_t i = 0; i < pages; i++)
        self->table[i] = self->words.items + i * SAM_PAGE_WORDS;
    self->image = (sam_image){.fault = &self->fault, .popcount = env->cpu & SAM_CPU_POPCOUNT};
    sam_image_set_pages(&self->image, (sam_pages){.pages = self->table, .page_count = pages});
    return sam_digit_pages_at(self->radix, 0, (uint32_t)spans, &self->pages);
}

static bool selects(sequence *self, sam_state range, uint32_t digit) {
    uint32_t every = 1 + random_below(&self->seed, 4);
    uint32_t first = rank_at(self, range.low, digit);
    size_t count = 0;
    for (uint32_t rank = first; rank < rank_at(self, range.high, digit); rank += every)
        self->items[count++] = rank;
    sam_pages_select(&self->image, &self->pages, range, digit, self->items, count);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(self->items[i] < self->count && self->digits[self->items[i]] == digit);
        REQUIRE(rank_at(self, self->items[i], digit) == first + i * every);
    }
    return true;
}

static bool answers_range(sequence *self, sam_state range) {
    sam_state ranks[64];
    uint64_t present = sam_pages_split(&self->image, &self->pages, range, ranks);
    for (uint32_t digit = 0; digit < self->radix; digit++) {
        sam_state expected = {rank_at(self, range.low, digit), rank_at(self, range.high, digit)};
        REQUIRE(
            sam_same_state(sam_pages_ranks(&self->image, &self->pages, range, digit), expected));
        REQUIRE((present >> digit & 1) == (expected.low < expected.high));
        REQUIRE(expected.low == expected.high || sam_same_state(ranks[digit], expected));
    }
    return selects(self, range, self->digits[range.high - 1]);
}

static bool answers(sequence *self) {
    for (uint32_t index = 0; index < self->count; index++) {
        uint32_t rank = index;
        REQUIRE(sam_pages_read(&self->image, &self->pages, &rank) == self->digits[index]);
        REQUIRE(rank == rank_at(self, index, self->digits[index]));
    }
    /* A page may end at any step. */
    for (uint32_t step = 0; step < self->count; step += SAM_SPAN_STEP) {
        uint32_t reach = 1 + random_below(&self->seed, 1U << random_below(&self->seed, 15));
        uint32_t low = random_below(&self->seed, 2) ? step : step - SAM_MIN(step, reach);
        uint32_t high = step + (low == step || random_below(&self->seed, 2)) * reach;
        REQUIRE(answers_range(self, (sam_state){low, SAM_MIN(high, self->count)}));
    }
    return answers_range(self, (sam_state){0, self->count}) && self->fault == SAM_OK;
}

static bool sequences(sam_env *env, const void *argument) {
    static const uint32_t counts[] = {1, 255, 256, 4095, 4096, 4097, 8192, 12416, 14080, 40000};
    static const uint32_t radixes[] = {2, 5, 32, SAM_MAX_RADIX};
    for (size_t i = 0; i < SAM_COUNT_OF(counts) * SAM_COUNT_OF(radixes); i++) {
        sequence self = {.env = env,
                         .seed = i + env->cpu,
                         .radix = radixes[i % SAM_COUNT_OF(radixes)],
                         .count = counts[i / SAM_COUNT_OF(radixes)]};
        bool right = write_sequence(&self, *(const mix *)argument) && answers(&self);
        void *blocks[] = {self.digits,      self.ranks,       self.items,
                          self.words.items, self.spans.items, (void *)self.table};
        for (size_t j = 0; j < SAM_COUNT_OF(blocks); j++)
            sam_release(env, blocks[j]);
        REQUIRE(right);
    }
    return true;
}

int main(void) {
    static const char *const names[] = {"flat", "steep", "constant", "drifting"};
    tally results = {0};
    for (mix how = 0; how < MIX_COUNT; how++)
        run_on_each_cpu(&results, names[how], sequences, &how);
    return finish(&results);
}
