#include "samples.h"

#include "base/bits.h"

#include <stdlib.h>

/* Letter `index` of the infinite Fibonacci word is the last digit of its Zeckendorf form. */
static uint32_t fibonacci_letter(uint32_t index) {
    uint32_t term = 1;
    uint32_t next = 2;
    while (next <= index) {
        next += term;
        term = next - term;
    }
    while (term > 1) {
        index -= index >= term ? term : 0;
        term = next - term;
        next -= term;
    }
    return index;
}

static uint32_t letter_at(recipe how, uint32_t index, uint64_t *seed) {
    if (how.shape == PERIODIC || (how.shape == EVERY_LETTER && index < how.letters))
        return index % how.letters;
    if (how.shape == FIBONACCI)
        return fibonacci_letter(index);
    uint32_t choices = how.shape == SKEWED ? how.letters >> random_below(seed, 16) : how.letters;
    return random_below(seed, SAM_MAX(choices, 1));
}

static sam_status write_row(sam_env *env, recipe how, uint64_t *seed, sam_bytes *row) {
    uint32_t length = how.rows == 1 ? how.length : random_below(seed, how.length + 1);
    if (how.shape == MOSTLY_EMPTY_ROWS && random_below(seed, 4) > 0)
        length = 0;
    row->count = 0;
    for (uint32_t i = 0; i < length; i++)
        SAM_TRY(
            sam_append_symbol(env, row, how.first_letter + letter_at(how, i, seed), how.encoding));
    return SAM_OK;
}

static sam_label label_after(sam_label label, recipe how, uint64_t *seed) {
    if (!how.scattered)
        return (sam_label){.id = label.id + 1};
    if (random_below(seed, 2))
        return (sam_label){.id = label.id, .column = (uint16_t)(label.column + 1)};
    return (sam_label){.id = label.id + ((int64_t)1 << random_below(seed, 40))};
}

bool make_sample(sam_env *env, recipe how, uint64_t *seed, sam_texts *texts) {
    sam_bytes row = {0};
    sam_label label = {.id = how.scattered ? -((int64_t)1 << 40) : 0};
    sam_status status = SAM_OK;
    texts->encoding = how.encoding;
    for (uint32_t i = 0; i < how.rows && !status; i++) {
        if (i == 0 || how.shape != EQUAL_ROWS)
            status = write_row(env, how, seed, &row);
        label = label_after(label, how, seed);
        if (!status)
            status = sam_texts_add(env, texts, label, sam_text_of(&row), 0);
    }
    sam_release(env, row.items);
    return status == SAM_OK;
}

recipe random_recipe(uint64_t *seed, uint32_t rows, uint32_t length) {
    /* NUL, ASCII, each change in the length of UTF-8, and stray bytes. */
    static const uint32_t first_letters[] = {0, 'a', 0x7E, 0x7FE, 0xFFFE, SAM_STRAY_BYTE + 0xF8};
    recipe how = {.shape = (shape)random_below(seed, SHAPE_COUNT)};
    how.rows = random_below(seed, rows + 1);
    how.length = random_below(seed, length + 1);
    how.letters = 1 + random_below(seed, 5);
    how.first_letter = first_letters[random_below(seed, SAM_COUNT_OF(first_letters))];
    how.encoding = how.first_letter < 0x80 && random_below(seed, 2) ? SAM_BYTES : SAM_UTF8;
    how.scattered = random_below(seed, 2);
    return how;
}

static long live_blocks;

static void *resize(void *block, size_t size) {
    bool is_new = !block;
    block = realloc(block, size);
    live_blocks += is_new && block;
    return block;
}

static void release(void *block) {
    live_blocks -= block != NULL;
    free(block);
}

static bool affordable(void *host, uint64_t size) {
    (void)host;
    (void)size;
    return true;
}

static bool interrupted(void *host) {
    (void)host;
    return false;
}

void run_on_each_cpu(tally *results, const char *name, core_test test, const void *argument) {
    const unsigned cpus[] = {0, sam_cpu_features() & SAM_CPU_SSE2, sam_cpu_features()};
    for (size_t i = 0; i < SAM_COUNT_OF(cpus); i++) {
        if (i > 0 && cpus[i] == cpus[i - 1])
            continue;
        sam_env env = {.resize = resize,
                       .release = release,
                       .affordable = affordable,
                       .interrupted = interrupted,
                       .cpu = cpus[i]};
        live_blocks = 0;
        bool passed = test(&env, argument) && live_blocks == 0;
        if (!passed)
            printf("with CPU features %u; %ld blocks not freed\n", cpus[i], live_blocks);
        record(results, name, passed);
    }
}
