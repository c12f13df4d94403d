/* A count that cannot wrap: exact below 2^63, and a double beyond. */
#ifndef SAM_ANALYSIS_NUMBER_H
#define SAM_ANALYSIS_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t exact; /* -1 once it no longer fits */
    double rough;
} sam_number;

static inline sam_number sam_number_of(int64_t count) {
    return (sam_number){count, (double)count};
}

static inline sam_number sam_number_add(sam_number a, sam_number b) {
    int64_t sum;
    bool fits = a.exact >= 0 && b.exact >= 0 && !__builtin_add_overflow(a.exact, b.exact, &sum);
    return fits ? sam_number_of(sum) : (sam_number){-1, a.rough + b.rough};
}

static inline sam_number sam_number_multiply(sam_number a, sam_number b) {
    int64_t product;
    if (a.exact == 0 || b.exact == 0)
        return sam_number_of(0); /* even against infinity */
    bool fits = a.exact >= 0 && b.exact >= 0 && !__builtin_mul_overflow(a.exact, b.exact, &product);
    return fits ? sam_number_of(product) : (sam_number){-1, a.rough * b.rough};
}

#endif
