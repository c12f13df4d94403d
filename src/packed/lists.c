#include "packed/lists.h"

bool sam_lists_search(const sam_image *image, const sam_lists *lists, sam_state state,
                      sam_list *out) {
    uint32_t at = lists->section;
    for (uint32_t left = lists->count; left > 1; left -= left / 2) {
        uint32_t middle = at + left / 2 * SAM_LIST_ENTRY_WORDS;
        at = sam_image_word(image, middle) <= sam_list_key(state) ? middle : at;
    }
    if (lists->count == 0 || sam_image_word(image, at) != sam_list_key(state))
        return false;
    uint64_t where = sam_image_word(image, at + 1);
    *out =
        (sam_list){lists->section + (uint32_t)where, (uint32_t)(where >> 32), lists->value_count};
    return out->size > 0 && out->size <= out->value_count;
}

/* Turns `count` positions of ones into the values from index `first` on, and hands them over. */
static sam_status visit_batch(const sam_image *image, sam_list list, uint32_t first,
                              uint32_t *values, uint32_t count, const sam_place_visitor *visitor) {
    uint32_t width = sam_list_low_width(list);
    uint32_t largest = 0;
    if (width) {
        uint32_t lows[SAM_BATCH];
        sam_image_fields(image, list.start + sam_list_bitmap_words(list), first, width, count,
                         lows);
        for (uint32_t i = 0; i < count; i++)
            values[i] = (values[i] - first - i) << width | lows[i];
    }
    for (uint32_t i = 0; i < count; i++)
        largest = SAM_MAX(largest, values[i]);
    SAM_TRY(*image->fault);
    return largest < list.value_count ? visitor->values(visitor->context, values, count)
                                      : SAM_CORRUPT;
}

sam_status sam_list_visit(sam_env *env, const sam_image *image, sam_list list,
                          const sam_place_visitor *visitor) {
    uint32_t values[SAM_BATCH];
    uint32_t words = sam_list_bitmap_words(list);
    uint32_t visited = 0;
    SAM_TRY(sam_tick(env, list.size));
    for (uint32_t word = 0; word < words;) {
        uint32_t count = 0;
        for (; word < words && count <= SAM_BATCH - 64; word++)
            for (uint64_t ones = sam_image_word(image, list.start + word); ones; ones &= ones - 1)
                values[count++] = word * 64 + sam_lowest_bit(ones);
        SAM_TRY(visit_batch(image, list, visited, values, count, visitor));
        visited += count;
    }
    return visited == list.size ? SAM_OK : SAM_CORRUPT;
}

static size_t keep_in_bitmap(const sam_image *image, sam_list list, uint32_t *values,
                             size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t value = values[kept] = values[i];
        kept += sam_image_word(image, list.start + value / 64) >> value % 64 & 1;
    }
    return kept;
}

size_t sam_list_keep(const sam_image *image, sam_list list, uint32_t *values, size_t count) {
    uint32_t width = sam_list_low_width(list);
    if (width == 0)
        return keep_in_bitmap(image, list, values, count);
    uint32_t words = sam_list_bitmap_words(list);
    uint32_t passed = 0; /* entries of the list */
    size_t kept = 0;
    size_t next = 0;
    for (uint32_t word = 0; word < words && next < count; word++) {
        uint64_t ones = sam_image_word(image, list.start + word);
        uint32_t index = passed;
        passed += sam_popcount(ones, image->popcount);
        /* No entry's high bits are more than the zeros up to the end of its word. */
        for (; ones && next < count && values[next] >> width <= word * 64 + 64 - passed;
             ones &= ones - 1, index++) {
            uint32_t high = word * 64 + sam_lowest_bit(ones) - index;
            if (high < values[next] >> width)
                continue;
            uint32_t value =
                high << width | sam_image_field(image, list.start + words, index, width);
            while (next < count && values[next] < value)
                next++;
            while (next < count && values[next] == value)
                values[kept++] = values[next++];
        }
    }
    return kept;
}
