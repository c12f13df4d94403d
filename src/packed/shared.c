#include "packed/shared.h"

enum { AHEAD = 24, CHUNK = 1 << 16 };

/* Extends a match that ends at two places backwards, to at most `limit` symbols. */
SAM_SPECIALIZED uint32_t extend(const uint8_t *entries, uint32_t place, uint32_t other,
                                uint32_t length, uint32_t limit, uint32_t width) {
    const uint8_t *mine = entries + ((size_t)place + 1) * width - 8;
    const uint8_t *theirs = entries + ((size_t)other + 1) * width - 8;
    for (; length < limit; length += 8 / width) {
        size_t back = (size_t)length * width;
        uint64_t differing = sam_load_word(mine - back) ^ sam_load_word(theirs - back);
        if (differing) {
            length += (64 - sam_bit_width(differing)) / (8 * width);
            break;
        }
    }
    return SAM_MIN(length, limit);
}

/* On entry `shared` holds each place's neighbour. Dropping a prefix's last symbol shortens what it
 * shares by at most one, so going down a value never compares a symbol twice. */
SAM_SPECIALIZED sam_status measure_values(sam_env *env, const sam_dense_text *text,
                                          uint32_t *shared, uint32_t width) {
    const uint8_t *entries = text->symbols.entries;
    for (uint32_t value = text->frequencies[0]; value-- > 0;) {
        uint32_t start = text->starts[value];
        uint32_t place = text->starts[value + 1] / SAM_SAMPLE_RATE * SAM_SAMPLE_RATE - 1;
        for (uint32_t length = 0; place > start; place--) {
            if (place % CHUNK == 1)
                SAM_TRY(sam_tick(env, CHUNK));
            SAM_PREFETCH(entries + (size_t)shared[place > AHEAD ? place - AHEAD : place] * width);
            uint32_t other = shared[place];
            length = extend(entries, place, other, length, place - start, width);
            shared[place] =
                length | (length == place - start ? SAM_SHARES_ALL : 0) |
                (sam_symbol_at(entries, width, other - length) ? 0 : SAM_BEFORE_SHARES_ALL);
            length -= length > 0;
        }
        shared[start] = SAM_SHARES_ALL;
    }
    return SAM_OK;
}

sam_status sam_shared_suffixes(sam_env *env, const sam_dense_text *text, const uint32_t *order,
                               uint32_t count, uint32_t *shared) {
    for (uint32_t i = 1; i < count; i++) {
        if (i % CHUNK == 0)
            SAM_TRY(sam_tick(env, CHUNK));
        SAM_PREFETCH(&shared[order[i + AHEAD]]);
        shared[order[i]] = order[i - 1];
    }
    /* The prefetch looks at separators' entries too, so they must hold a place. */
    for (uint32_t value = 0; value < text->frequencies[0]; value++) {
        uint32_t start = text->starts[value];
        memset(shared + start - start % SAM_SAMPLE_RATE, 0,
               (start % SAM_SAMPLE_RATE + 1) * sizeof *shared);
    }
    return SAM_BY_WIDTH(text->symbols.width, measure_values, env, text, shared);
}
