#include "analysis/kth.h"

#include "sorted/order.h"
#include "sorted/shared.h"

enum { SUM_EVERY = 16, AHEAD = 32 };

/* The values are kept backwards, so that to sort their prefixes is to sort the suffixes. A suffix
 * is a place, and is read leftwards from there. */
struct sam_suffix_array {
    sam_env *env;
    sam_encoding encoding;
    bool duplicates;
    sam_prefix_order sorted;
    const uint32_t *order; /* the non-empty suffixes */
    uint32_t count, value_count;
    uint32_t *weights; /* by place, instead of the shared lengths */
    uint64_t *sums;    /* of the weights before every SUM_EVERY-th suffix */
};

static sam_status reverse_values(const sam_suffix_array *self, const sam_texts *texts) {
    sam_symbols symbols = self->sorted.text.symbols;
    for (uint32_t value = 0; value < self->value_count; value++) {
        uint32_t length = texts->values.items[value].label.length;
        uint8_t *left =
            symbols.entries + ((size_t)self->sorted.text.starts[value] + 1) * symbols.width;
        uint8_t *right = left + (size_t)length * symbols.width;
        SAM_TRY(sam_tick(self->env, 1 + length / 8));
        for (uint32_t pairs = length / 2; pairs > 0; pairs--) {
            right -= symbols.width;
            for (uint32_t i = 0; i < symbols.width; i++, left++) {
                uint8_t byte = *left;
                *left = right[i];
                right[i] = byte;
            }
        }
    }
    return SAM_OK;
}

static sam_status sort_suffixes(sam_suffix_array *self, const sam_texts *texts) {
    sam_env *env = self->env;
    SAM_TRY(sam_afford(env, sam_prefix_order_memory(&texts->totals)));
    SAM_TRY(sam_dense_text_make(env, texts, &self->sorted.text));
    SAM_TRY(reverse_values(self, texts));
    SAM_TRY(sam_prefix_order_sort(env, &self->sorted, sam_texts_places(texts), !self->duplicates));
    self->order = self->sorted.order + self->value_count;
    self->weights = self->sorted.shared;
    self->sums = sam_allocate(env, self->count / SUM_EVERY + 1, sizeof *self->sums);
    return self->sums ? SAM_OK : SAM_NOMEM;
}

static sam_status weigh(sam_suffix_array *self, const sam_texts *texts) {
    for (uint32_t value = 0; value < self->value_count; value++) {
        uint32_t *weights = &self->weights[self->sorted.text.starts[value]];
        uint32_t longest = texts->values.items[value].label.length;
        SAM_TRY(sam_tick(self->env, 1 + longest / 8));
        for (uint32_t length = 1; length <= longest; length++)
            weights[length] = length - (self->duplicates ? 0 : weights[length] & SAM_SHARED_LENGTH);
    }
    uint64_t sum = self->sums[0] = 0;
    for (uint32_t i = 0; i < self->count;) {
        SAM_PREFETCH(&self->weights[self->order[i + AHEAD]]);
        sum += self->weights[self->order[i++]];
        if (i % SUM_EVERY == 0) {
            self->sums[i / SUM_EVERY] = sum;
            SAM_TRY(sam_tick(self->env, SUM_EVERY));
        }
    }
    return SAM_OK;
}

sam_status sam_suffix_array_build(sam_env *env, const sam_texts *texts, bool duplicates,
                                  sam_suffix_array **out) {
    sam_suffix_array *self = sam_allocate(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    *self = (sam_suffix_array){.env = env,
                               .encoding = texts->encoding,
                               .duplicates = duplicates,
                               .count = (uint32_t)texts->totals.symbols,
                               .value_count = (uint32_t)texts->values.count};
    sam_status status = sort_suffixes(self, texts);
    if (!status)
        status = weigh(self, texts);
    if (status)
        sam_suffix_array_destroy(self);
    else
        *out = self;
    return status;
}

void sam_suffix_array_destroy(sam_suffix_array *array) {
    if (!array)
        return;
    sam_prefix_order_free(array->env, &array->sorted);
    sam_release(array->env, array->sums);
    sam_release(array->env, array);
}

uint64_t sam_suffix_array_bytes(const sam_suffix_array *array) {
    if (!array)
        return 0;
    return sizeof *array + sam_prefix_order_bytes(&array->sorted) +
           array->count / SUM_EVERY * sizeof *array->sums;
}

/* Suffixes that agree for `depth` symbols. */
typedef struct {
    uint32_t low, high, depth;
} suffix_range;

/* The weight of the suffixes before `index`, less `depth` for each. Only differences mean anything.
 */
static uint64_t weight_before(const sam_suffix_array *self, uint32_t index, uint32_t depth) {
    uint64_t sum = self->sums[index / SUM_EVERY];
    for (uint32_t i = index - index % SUM_EVERY; i < index; i++)
        sum += self->weights[self->order[i]];
    return sum - (uint64_t)index * depth;
}

/* The suffix whose weight beyond the range's depth holds the k-th unit. */
static uint32_t suffix_holding(const sam_suffix_array *self, suffix_range range, uint64_t k) {
    uint64_t base = weight_before(self, range.low, range.depth);
    while (range.high - range.low > 1) {
        uint32_t middle = range.low + (range.high - range.low) / 2;
        if (middle - middle % SUM_EVERY > range.low)
            middle -= middle % SUM_EVERY;
        if (weight_before(self, middle, range.depth) - base < k)
            range.low = middle;
        else
            range.high = middle;
    }
    return range.low;
}

/* The rank of a suffix's symbol in the alphabet; 0 at its end. */
static uint32_t rank_at(const sam_suffix_array *self, uint32_t index, uint32_t depth) {
    return sam_symbol_at(self->sorted.text.symbols.entries, self->sorted.text.symbols.width,
                         self->order[index] - depth);
}

static uint32_t first_of_rank(const sam_suffix_array *self, suffix_range range, uint32_t rank) {
    while (range.low < range.high) {
        uint32_t middle = range.low + (range.high - range.low) / 2;
        if (rank_at(self, middle, range.depth) < rank)
            range.low = middle + 1;
        else
            range.high = middle;
    }
    return range.low;
}

/* Goes down a symbol at a time. A string comes once for each suffix that it starts, and then come
 * the longer ones. */
static sam_status find_with_duplicates(const sam_suffix_array *self, uint64_t k,
                                       suffix_range *range) {
    for (;;) {
        SAM_TRY(sam_tick(self->env, 1));
        if (rank_at(self, range->low, range->depth) !=
            rank_at(self, range->high - 1, range->depth)) {
            uint32_t rank = rank_at(self, suffix_holding(self, *range, k), range->depth);
            uint32_t low = first_of_rank(self, *range, rank);
            k -= weight_before(self, low, range->depth) -
                 weight_before(self, range->low, range->depth);
            *range = (suffix_range){low, first_of_rank(self, *range, rank + 1), range->depth};
        }
        range->depth++;
        if (k <= range->high - range->low)
            return SAM_OK;
        k -= range->high - range->low;
    }
}

static uint32_t length_of(const sam_suffix_array *self, uint32_t place) {
    const uint32_t *start = self->sorted.text.starts;
    for (size_t left = self->value_count; left > 1; left -= left / 2)
        start += start[left / 2] < place ? left / 2 : 0;
    return place - *start;
}

/* A suffix's own substrings are its longest. */
static void find_distinct(const sam_suffix_array *self, uint64_t k, suffix_range *range) {
    range->low = suffix_holding(self, *range, k);
    range->depth = length_of(self, self->order[range->low]) -
                   (uint32_t)(weight_before(self, range->low + 1, 0) - k);
}

sam_status sam_kth(const sam_suffix_array *array, uint64_t k, sam_bytes *out, bool *found) {
    suffix_range range = {0, array->count, 0};
    *found = k >= 1 && k <= weight_before(array, array->count, 0);
    if (!*found)
        return SAM_OK;
    if (array->duplicates)
        SAM_TRY(find_with_duplicates(array, k, &range));
    else
        find_distinct(array, k, &range);
    for (uint32_t depth = 0; depth < range.depth; depth++) {
        uint32_t symbol = array->sorted.text.alphabet[rank_at(array, range.low, depth)];
        SAM_TRY(sam_tick(array->env, 1));
        SAM_TRY(sam_append_symbol(array->env, out, symbol, array->encoding));
    }
    return SAM_OK;
}
