/* The linear prefix sorter against qsort. */
#include "samples.h"
#include "sorted/prefix_sort.h"

#include <stdlib.h>

static sam_symbols compared; /* qsort passes no context */

static int compare_prefixes(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    for (;; a--, b--) {
        uint32_t in_a = sam_symbol_at(compared.entries, compared.width, a);
        uint32_t in_b = sam_symbol_at(compared.entries, compared.width, b);
        if (in_a != in_b)
            return in_a < in_b ? -1 : 1;
        if (in_a == 0)
            return (a > b) - (a < b);
    }
}

static bool orders_agree(sam_env *env, sam_symbols text, uint32_t *order, uint32_t *scratch) {
    REQUIRE(order && scratch && !sam_sort_prefixes(env, text, order, scratch));
    for (uint32_t place = 0; place < text.count; place++)
        scratch[place] = place;
    compared = text;
    qsort(scratch, text.count, sizeof *scratch, compare_prefixes);
    return memcmp(order, scratch, text.count * sizeof *order) == 0;
}

static bool sorts(sam_env *env, recipe how, uint32_t width, uint64_t *seed) {
    sam_texts texts = {0};
    sam_dense_text dense = {0};
    bool made = make_sample(env, how, seed, &texts) && !sam_dense_text_make(env, &texts, &dense);
    size_t entries = (size_t)dense.symbols.count + SAM_SORT_MARGIN;
    uint32_t *order = sam_allocate(env, entries, sizeof *order);
    uint32_t *scratch = sam_allocate(env, entries, sizeof *scratch);
    bool sorted =
        made && dense.symbols.width == width && orders_agree(env, dense.symbols, order, scratch);
    sam_release(env, order);
    sam_release(env, scratch);
    sam_dense_text_free(env, &dense);
    sam_texts_free(env, &texts);
    return sorted;
}

static bool small_samples(sam_env *env, const void *unused) {
    uint64_t seed = env->cpu;
    (void)unused;
    for (int round = 0; round < 1000; round++) {
        recipe how = round % 4 ? random_recipe(&seed, 12, 20) : random_recipe(&seed, 3, 200);
        how.first_letter = 0; /* the sorter sees only ranks */
        REQUIRE(sorts(env, how, 1, &seed));
    }
    return true;
}

typedef struct {
    const char *name;
    uint32_t width;
    recipe how;
} large_case;

static bool large_sample(sam_env *env, const void *argument) {
    const large_case *sample = argument;
    uint64_t seed = env->cpu + 1;
    return sorts(env, sample->how, sample->width, &seed);
}

int main(void) {
    static const large_case cases[] = {
        {"two letters", 1, {RANDOM, 1, 50000, 'a', 2, SAM_UTF8, false}},
        {"Fibonacci, the deepest recursion", 1, {FIBONACCI, 1, 2600, 'a', 2, SAM_UTF8, false}},
        {"periodic rows", 1, {PERIODIC, 30, 200, 'a', 3, SAM_UTF8, false}},
        {"equal rows", 1, {EQUAL_ROWS, 1000, 20, 'a', 4, SAM_UTF8, false}},
        {"empty rows", 1, {MOSTLY_EMPTY_ROWS, 5000, 4, 'a', 2, SAM_UTF8, false}},
        {"the most 1-byte symbols", 1, {EVERY_LETTER, 1, 20000, 0, 255, SAM_BYTES, false}},
        {"the fewest 2-byte symbols", 2, {EVERY_LETTER, 1, 20000, 0, 256, SAM_BYTES, false}},
        {"skewed 2-byte symbols", 2, {SKEWED, 300, 100, 0x4E00, 9000, SAM_UTF8, false}},
        {"the most 2-byte symbols", 2, {EVERY_LETTER, 1, 80000, 0x10000, 65535, SAM_UTF8, false}},
        {"the fewest 4-byte symbols", 4, {EVERY_LETTER, 1, 80000, 0x10000, 65536, SAM_UTF8, false}},
    };
    tally results = {0};
    run_on_each_cpu(&results, "small samples", small_samples, NULL);
    for (size_t i = 0; i < SAM_COUNT_OF(cases); i++)
        run_on_each_cpu(&results, cases[i].name, large_sample, &cases[i]);
    return finish(&results);
}
