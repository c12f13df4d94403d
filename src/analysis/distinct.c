#include "analysis/distinct.h"

#include "base/bits.h"

/* A sum of up to 128 bits. */
typedef struct {
    uint64_t low;
    int64_t high;
} wide_sum;

static void add(wide_sum *sum, uint64_t term) {
    sum->low += term;
    sum->high += sum->low < term;
}

static void subtract(wide_sum *sum, uint64_t term) {
    sum->high -= sum->low < term;
    sum->low -= term;
}

static uint64_t triangle(uint64_t length) {
    return length * (length + 1) / 2;
}

/* Each prefix brings those of its suffixes that it does not share with the one before it. */
sam_status sam_distinct(sam_automaton *automaton, sam_distinct_substrings *out) {
    wide_sum total = {0, 0};
    out->count = 0;
    SAM_TRY(sam_prepare(automaton));
    for (uint32_t value = 0; value < automaton->value_count; value++) {
        uint32_t longest = automaton->form->label(automaton, value).length;
        SAM_TRY(sam_tick(automaton->env, 1));
        out->count += triangle(longest);
        for (uint32_t length = 1; length <= longest; length++)
            add(&total, triangle(length));
    }
    for (uint32_t first = 0; first < automaton->prefix_count; first += SAM_BATCH) {
        sam_prefix_batch batch;
        SAM_TRY(sam_read_prefixes(automaton, first, automaton->prefix_count, &batch));
        for (uint32_t i = 0; i < batch.count; i++) {
            out->count -= batch.items[i].shared;
            subtract(&total, triangle(batch.items[i].shared));
        }
    }
    if (total.high == 0 && total.low <= INT64_MAX)
        out->total_length = sam_number_of((int64_t)total.low);
    else
        out->total_length = (sam_number){-1, (double)total.high * 0x1p64 + (double)total.low};
    return SAM_OK;
}

/* A prefix that has no shorter one after it in the prefix order, so far. */
typedef struct {
    uint32_t length;
    uint32_t shared; /* with the one below it on the stack, which is shorter */
} open_prefix;

typedef SAM_VECTOR(open_prefix) open_prefixes;

static void close_prefixes(open_prefixes *stack, open_prefix *next, uint32_t *added) {
    while (stack->count > 0 && stack->items[stack->count - 1].length > next->length) {
        open_prefix top = stack->items[--stack->count];
        added[top.length - 1] = top.length - SAM_MAX(top.shared, next->shared);
        next->shared = SAM_MIN(top.shared, next->shared);
    }
}

/* Of the shorter prefixes, the nearest on either side in the prefix order shares most. */
static sam_status count_added(sam_automaton *automaton, open_prefixes *stack, uint32_t *added) {
    uint32_t start = automaton->form->label(automaton, 0).start;
    for (uint32_t first = 0; first < automaton->prefix_count; first += SAM_BATCH) {
        sam_prefix_batch batch;
        SAM_TRY(sam_read_prefixes(automaton, first, automaton->prefix_count, &batch));
        for (uint32_t i = 0; i < batch.count; i++) {
            open_prefix next = {batch.items[i].place - start, batch.items[i].shared};
            close_prefixes(stack, &next, added);
            SAM_TRY(SAM_PUSH(automaton->env, stack, next));
        }
    }
    close_prefixes(stack, &(open_prefix){0, 0}, added);
    return SAM_OK;
}

sam_status sam_added_substrings(sam_automaton *automaton, sam_u32s *out) {
    open_prefixes stack = {0};
    SAM_TRY(sam_prepare(automaton));
    SAM_TRY(SAM_RESERVE(automaton->env, out, automaton->prefix_count));
    out->count = automaton->prefix_count - 1;
    sam_status status = count_added(automaton, &stack, out->items);
    sam_release(automaton->env, stack.items);
    return status;
}
