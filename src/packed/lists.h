/* Ready lists of the values that hold the commonest strings.
 *
 * Common patterns are asked for most and have the most occurrences, and short ones also branch the
 * most, so finding their values by stepping costs far more than for any others. A small budget of
 * lists covers most of that cost, and a shorter pattern meets them on its way.
 *
 * The section starts with two words for each list, sorted by the first. That is the state's range,
 * with `low` in the upper half. The second has the word of the section where the list starts and,
 * in the upper half, the number of values. Equal lists may be stored once.
 *
 * A list of over a quarter of all values is a bitmap. A shorter one is in the Elias-Fano code,
 * which splits each value into high and low bits. The i-th value sets bit (high + i) of a bitmap,
 * and the low bits follow from the next word as fields. With 2 low bits, the values 5, 6 and 13 set
 * bits 1, 2 and 5, and have the fields 1, 2 and 1. */
#ifndef SAM_PACKED_LISTS_H
#define SAM_PACKED_LISTS_H

#include "automaton/automaton.h"
#include "packed/image.h"
#include "sorted/symbols.h"

typedef struct {
    uint32_t start, size, value_count;
} sam_list;

typedef struct {
    uint32_t section, count, least_count, value_count;
} sam_lists;

enum { SAM_LIST_ENTRY_WORDS = 2 };

static inline uint64_t sam_list_key(sam_state state) {
    return (uint64_t)state.low << 32 | state.high;
}

/* 0 for a bitmap. */
static inline uint32_t sam_list_low_width(sam_list list) {
    return list.size > list.value_count / 4
               ? 0
               : sam_bit_width(list.value_count / SAM_MAX(list.size, 1) / 2);
}

static inline uint32_t sam_list_bitmap_words(sam_list list) {
    uint32_t width = sam_list_low_width(list);
    return (uint32_t)sam_bitmap_words(width ? (list.value_count >> width) + list.size
                                            : list.value_count);
}

bool sam_lists_search(const sam_image *image, const sam_lists *lists, sam_state state,
                      sam_list *out);

static inline bool sam_lists_find(const sam_image *image, const sam_lists *lists, sam_state state,
                                  sam_list *out) {
    return state.high - state.low >= lists->least_count &&
           sam_lists_search(image, lists, state, out);
}

/* Hands the list to the visitor's `values`. */
sam_status sam_list_visit(sam_env *env, const sam_image *image, sam_list list,
                          const sam_place_visitor *visitor);

/* Keeps those of the ascending `values` that are in the list, and returns how many. */
size_t sam_list_keep(const sam_image *image, sam_list list, uint32_t *values, size_t count);

typedef struct {
    int64_t key;
    sam_state range;
    uint32_t start, size;
} sam_listed_state;

/* Which states may have a list. Those whose strings all have over three symbols are called long. */
typedef struct {
    uint32_t shortest, longest; /* the state must have a string of such a length */
    uint32_t long_discount;     /* how many times commoner a long one must be to rank the same */
    uint32_t rarest_long;       /* a long one must have a place in every so many */
    uint32_t max_long;          /* how many long ones are considered */
    bool words;       /* a state that is a common word ranks high, since people look for words */
    bool dense_pairs; /* two symbols are long enough if they occur many times for each value */
    uint32_t passes;  /* over the prefixes, that making all the lists may cost */
} sam_list_policy;

/* Starts zeroed. The caller releases `states`. */
typedef struct {
    SAM_VECTOR(sam_listed_state) states;
    uint32_t long_states;
    uint32_t least_count; /* of the states listed */
    /* Set by the caller: */
    sam_list_policy policy;
    uint32_t prefix_count, value_count;
    const sam_dense_text *text;
    const uint32_t *order;  /* its places in prefix order */
    const uint32_t *values; /* of each prefix, in prefix order; needed only to write */
} sam_list_writer;

enum { SAM_MIN_LISTED_COUNT = 128 };

/* Offers a state with at least that many places, whose strings are from `shortest` to `longest`. */
sam_status sam_lists_offer(sam_env *env, sam_list_writer *writer, sam_state range,
                           uint32_t shortest, uint32_t longest);

/* Writes about `budget` words to empty `section`, the commonest states first. */
sam_status sam_lists_write(sam_env *env, sam_list_writer *writer, size_t budget,
                           sam_words *section);

#endif
