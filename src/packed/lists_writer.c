#include "base/sort.h"
#include "packed/lists.h"
#include "text/words.h"

enum { SHORT_LENGTH = 3, SHARING_REACH = 64, LONGEST_WORD = 24, WORD_PREMIUM = 8, DENSE = 16 };

static bool joins_word(const sam_dense_text *text, size_t place) {
    uint32_t rank = sam_symbol_at(text->symbols.entries, text->symbols.width, place);
    return rank != 0 && sam_joins_word(text->alphabet[rank]);
}

/* Whether a whole word of `shortest` to `longest` symbols ends at a fair share of the places. A few
 * of them are enough to tell. */
static bool is_word(const sam_list_writer *writer, sam_state range, uint32_t shortest,
                    uint32_t longest) {
    enum { TRIES = 6 };
    const sam_dense_text *text = writer->text;
    uint32_t gap = (range.high - range.low) / TRIES;
    longest = SAM_MIN(longest, LONGEST_WORD);
    for (uint32_t i = 0; i < TRIES && shortest <= longest; i++) {
        uint32_t place = writer->order[range.low + gap / 2 + i * gap];
        uint32_t length = 0;
        while (length <= longest && joins_word(text, place - length))
            length++;
        if (length + 1 < shortest)
            return false; /* all of the state's strings have that edge inside them */
        if (length >= shortest && length <= longest && !joins_word(text, (size_t)place + 1))
            return true;
    }
    return false;
}

sam_status sam_lists_offer(sam_env *env, sam_list_writer *writer, sam_state range,
                           uint32_t shortest, uint32_t longest) {
    const sam_list_policy *policy = &writer->policy;
    int64_t worth = range.high - range.low;
    bool dense =
        policy->dense_pairs && longest == 2 && worth >= DENSE * (int64_t)writer->value_count;
    if ((longest < policy->shortest && !dense) || shortest > policy->longest)
        return SAM_OK;
    if (policy->words && is_word(writer, range, SAM_MAX(shortest, policy->shortest), longest)) {
        worth *= WORD_PREMIUM;
    } else if (shortest > SHORT_LENGTH) {
        if (worth < writer->prefix_count / policy->rarest_long ||
            writer->long_states == policy->max_long)
            return SAM_OK;
        writer->long_states++;
        worth /= policy->long_discount;
    }
    return SAM_PUSH(env, &writer->states, ((sam_listed_state){.key = -worth, .range = range}));
}

/* Marks the state's values in a clear bitmap, and returns how many they are. */
static uint32_t mark_values(const sam_env *env, const sam_list_writer *writer, sam_state range,
                            uint64_t *marks) {
    const uint32_t *values = writer->values;
    uint32_t size = 0;
    for (uint32_t i = range.low; i < range.high; i++)
        sam_set_bit(marks, values[i]);
    for (size_t word = 0; word < sam_bitmap_words(writer->value_count); word++)
        size += sam_popcount(marks[word], env->cpu & SAM_CPU_POPCOUNT);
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
        if (work > writer->policy.passes * (uint64_t)writer->prefix_count)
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
