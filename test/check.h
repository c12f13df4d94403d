/* The C tests' tally and random numbers. Each program ends with `return finish(&results)`. */
#ifndef SAM_TEST_CHECK_H
#define SAM_TEST_CHECK_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    int passed, failed;
} tally;

/* Fails the calling function, which returns bool, unless the condition holds. */
#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            printf("%s:%d: not true: %s\n", __FILE__, __LINE__, #condition);                       \
            return false;                                                                          \
        }                                                                                          \
    } while (0)

static inline void record(tally *results, const char *name, bool passed) {
    if (!passed)
        printf("FAILED: %s\n", name);
    results->passed += passed;
    results->failed += !passed;
}

static inline int finish(const tally *results) {
    printf("%d passed, %d failed\n", results->passed, results->failed);
    return results->failed > 0;
}

/* A number below `limit`, the same on every machine for the same seed. */
static inline uint32_t random_below(uint64_t *seed, uint32_t limit) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*seed >> 32) * limit >> 32);
}

#endif
