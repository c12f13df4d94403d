#include "sorted/shared.h"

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

typedef struct {
    const sam_dense_text *text;
    const uint32_t *order;
    uint32_t count;
    uint32_t *shared;
} measurer;

static sam_status find_neighbours(sam_env *env, void *context, uint32_t half) {
    measurer self = *(measurer *)context;
    uint32_t end = half ? self.count : self.count / 2;
    for (uint32_t i = half ? SAM_MAX(self.count / 2, 1) : 1; i < end; i++) {
        if (i % CHUNK == 0)
            SAM_TRY(sam_tick(env, CHUNK));
        SAM_PREFETCH(&self.shared[self.order[i + AHEAD]]);
        self.shared[self.order[i]] = self.order[i - 1];
    }
    return SAM_OK;
}

/* On entry `shared` holds each place's neighbour. Dropping a prefix's last symbol shortens what it
 * shares by at most one, so going down a value never compares a symbol twice. */
SAM_SPECIALIZED sam_status measure_places(sam_env *env, const measurer *self, uint32_t first,
                                          uint32_t end, uint32_t width) {
    const sam_dense_text *text = self->text;
    const uint8_t *entries = text->symbols.entries;
    uint32_t *shared = self->shared;
    for (uint32_t value = text->frequencies[0]; value-- > 0;) {
        uint32_t start = text->starts[value];
        uint32_t lowest = SAM_MAX(start + 1, first);
        uint32_t place = SAM_MIN(text->starts[value + 1] / SAM_TEXT_GRAIN * SAM_TEXT_GRAIN, end);
        for (uint32_t length = 0; place-- > lowest;) {
            if (place % CHUNK == CHUNK - 1)
                SAM_TRY(sam_tick(env, CHUNK));
            SAM_PREFETCH(entries +
                         (size_t)shared[place - first > AHEAD ? place - AHEAD : place] * width);
            uint32_t other = shared[place];
            length = extend(entries, place, other, length, place - start, width);
            shared[place] =
                length | (length == place - start ? SAM_SHARES_ALL : 0) |
                (sam_symbol_at(entries, width, other - length) ? 0 : SAM_BEFORE_SHARES_ALL);
            length -= length > 0;
        }
        if (start >= first && start < end)
            shared[start] = SAM_SHARES_ALL;
    }
    return SAM_OK;
}

static sam_status measure(sam_env *env, void *context, uint32_t half) {
    const measurer *self = context;
    sam_symbols symbols = self->text->symbols;
    uint32_t middle = symbols.count / 2;
    return SAM_BY_WIDTH(symbols.width, measure_places, env, self, half ? middle : 0,
                        half ? symbols.count : middle);
}

sam_status sam_shared_suffixes(sam_env *env, const sam_dense_text *text, const uint32_t *order,
                               uint32_t count, uint32_t *shared) {
    measurer self = {text, order, count, shared};
    SAM_TRY(sam_run_halves(env, count, find_neighbours, &self));
    /* The prefetch looks at separators' entries too, so they must hold a place. */
    for (uint32_t value = 0; value < text->frequencies[0]; value++)
        for (uint32_t place = text->starts[value] / SAM_TEXT_GRAIN * SAM_TEXT_GRAIN;
             place <= text->starts[value]; place++)
            shared[place] = 0;
    return sam_run_halves(env, count, measure, &self);
}
