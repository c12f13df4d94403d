/* Seeded inputs for the core's tests, and the environments to run them in. */
#ifndef SAM_TEST_CORE_SAMPLES_H
#define SAM_TEST_CORE_SAMPLES_H

#include "check.h"
#include "text/texts.h"

typedef enum {
    RANDOM,
    EVERY_LETTER, /* the whole alphabet first, then random */
    SKEWED,       /* a few letters are very common, so their codes are short */
    PERIODIC,
    FIBONACCI,
    EQUAL_ROWS,
    MOSTLY_EMPTY_ROWS,
    SHAPE_COUNT
} shape;

typedef struct {
    shape shape;
    uint32_t rows, length; /* the longest that a row may be; one row has exactly this length */
    uint32_t first_letter, letters;
    sam_encoding encoding;
    bool scattered; /* ids far apart, and several columns */
} recipe;

/* Adds the values to zeroed `texts`, which the caller frees. */
bool make_sample(sam_env *env, recipe how, uint64_t *seed, sam_texts *texts);

/* Any shape, over a few letters, with at most this many rows and symbols in each. */
recipe random_recipe(uint64_t *seed, uint32_t rows, uint32_t length);

/* Runs a test with the portable code, with SSE2 alone and with all that the CPU has, as far as
 * those differ here. It also fails if memory is left allocated. */
typedef bool (*core_test)(sam_env *env, const void *argument);
void run_on_each_cpu(tally *results, const char *name, core_test test, const void *argument);

#endif
