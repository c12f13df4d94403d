#include "base/sort.h"
#include "packed/bitvector.h"
#include "packed/lists.h"
#include "packed/symbols.h"

/* Strings longer than short branch less, so they must be several times commoner to rank the same.
 */
enum { SHORT_LENGTH = 3, LONG_DISCOUNT = 5 };

/* Only so many long states are considered, each with a place in every so many. */
enum { MAX_LONG_STATES = 4096, RAREST_LONG_STATE = 1024 };

enum { SHARING_REACH = 64 };

sam_status sam_lists_offer(sam_env *env, sam_list_writer *writer, sam_state range,
                           uint32_t shortest, uint32_t longest) {
    uint32_t count = range.high - range.low;
    bool is_long = shortest > SHORT_LENGTH;
    if (longest < SHORT_LENGTH || (is_long && (count < writer->prefix_count / RAREST_LONG_STATE ||
                                               writer->long_states == MAX_LONG_STATES)))
        return SAM_OK;
    writer->long_states += is_long;
    sam_listed_state state = {.key = -(int64_t)(is_long ? count / LONG_DISCOUNT : count),
                              .range = range};
    return SAM_PUSH(env, &writer->states, state);
}

/* Marks the state's values in a clear bitmap, and returns how many they are. */
static uint32_t mark_values(const sam_env *env, const sam_list_writer *writer, sam_state range,
                            uint64_t *marks) {
    uint32_t size = 0;
    for (uint32_t i = range.low; i < range.high; i++) {
        uint32_t value = sam_bitvector_rank_in(writer->ends, writer->order[i] / SAM_SAMPLE_RATE,
                                               env->cpu & SAM_CPU_POPCOUNT);
        size += !sam_bit(marks, value);
        sam_set_bit(marks, value);
    }
    return size;
}

/* Appends the list that `marks` holds, and clears them. */
static sam_status append_list(sam_env *env, sam_list list, uint64_t *marks, sam_words *out) {
    uint32_t width = sam_list_low_width(list);
    size_t lows = (size_t)list.start + sam_list_bitmap_words(list);
    size_t end = lows + ((size_t)list.size * width + 63) / 64;
    SAM_TRY(sam_words_extend(env, out, end + 2));
    uint32_t index = 0;
    for (uint32_t word = 0; word < sam_bitmap_words(list.value_count); marks[word++] = 0) {
        if (width == 0)
            out->items[list.start + word] = marks[word];
        for (uint64_t ones = width ? marks[word] : 0; ones; ones &= ones - 1, index++) {
            uint32_t value = word * 64 + sam_lowest_bit(ones);
            sam_set_bit(out->items + list.start, (value >> width) + index);
            sam_put_field(out->items + lows, index, width, value & sam_low_bits(width));
        }
    }
    out->count = end;
    return SAM_OK;
}

/* The states along a stock phrase are in the same values, and rank side by side. They share a list.
 */
static void share_list(sam_listed_state *states, size_t last, sam_words *lists) {
    sam_listed_state *state = &states[last];
    size_t bytes = (lists->count - state->start) * sizeof *lists->items;
    for (size_t i = last - SAM_MIN(last, SHARING_REACH); i < last; i++) {
        if (states[i].size == state->size &&
            memcmp(lists->items + states[i].start, lists->items + state->start, bytes) == 0) {
            lists->count = state->start;
            state->start = states[i].start;
            return;
        }
    }
}

static sam_status append_lists(sam_env *env, sam_list_writer *writer, size_t budget,
                               uint64_t *marks, sam_words *lists) {
    size_t taken = 0;
    uint64_t work = 0;
    SAM_TRY(SAM_SORT(env, &writer->states));
    for (; taken < writer->states.count && lists->count + taken * SAM_LIST_ENTRY_WORDS < budget;
         taken++) {
        sam_listed_state *state = &writer->states.items[taken];
        uint32_t count = state->range.high - state->range.low;
        work += count + sam_bitmap_words(writer->value_count) / 16;
        if (work > 2 * (uint64_t)writer->prefix_count)
            break; /* the build must stay linear, however many states are common */
        SAM_TRY(sam_tick(env, count));
        writer->least_count = SAM_MIN(writer->least_count, count);
        *state = (sam_listed_state){(int64_t)sam_list_key(state->range), state->range,
                                    (uint32_t)lists->count,
                                    mark_values(env, writer, state->range, marks)};
        SAM_TRY(append_list(env, (sam_list){state->start, state->size, writer->value_count}, marks,
                            lists));
        share_list(writer->states.items, taken, lists);
    }
    writer->states.count = taken;
    return SAM_SORT(env, &writer->states);
}

sam_status sam_lists_write(sam_env *env, sam_list_writer *writer, size_t budget,
                           sam_words *section) {
    uint64_t *marks =
        sam_allocate_zeroed(env, sam_bitmap_words(writer->value_count), sizeof *marks);
    writer->least_count = UINT32_MAX;
    sam_status status = marks ? append_lists(env, writer, budget, marks, section) : SAM_NOMEM;
    sam_release(env, marks);
    SAM_TRY(status);
    size_t head = writer->states.count * SAM_LIST_ENTRY_WORDS;
    size_t body = section->count;
    SAM_TRY(sam_words_extend(env, section, head + body + 1));
    memmove(section->items + head, section->items, body * sizeof *section->items);
    for (size_t i = 0; i < writer->states.count; i++) {
        const sam_listed_state *state = &writer->states.items[i];
        section->items[i * SAM_LIST_ENTRY_WORDS] = sam_list_key(state->range);
        section->items[i * SAM_LIST_ENTRY_WORDS + 1] =
            (uint64_t)state->size << 32 | (head + state->start);
    }
    return SAM_OK;
}
