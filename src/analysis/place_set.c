#include "analysis/place_set.h"

#include "base/bits.h"

sam_status sam_place_set_init(sam_env *env, sam_place_set *set, uint32_t last) {
    *set = (sam_place_set){0};
    for (size_t level = 0; level < SAM_PLACE_SET_LEVELS; level++, last /= 64) {
        set->levels[level] = sam_allocate_zeroed(env, sam_bitmap_words(last), sizeof(uint64_t));
        if (!set->levels[level])
            return SAM_NOMEM;
    }
    sam_place_set_add(set, 0, 0);
    return SAM_OK;
}

void sam_place_set_free(sam_env *env, sam_place_set *set) {
    for (size_t level = 0; level < SAM_PLACE_SET_LEVELS; level++)
        sam_release(env, set->levels[level]);
    *set = (sam_place_set){0};
}

void sam_place_set_add(sam_place_set *set, uint32_t first, uint32_t last) {
    for (size_t level = 0; level < SAM_PLACE_SET_LEVELS; level++, first /= 64, last /= 64)
        for (size_t bit = first; bit <= last; bit++)
            sam_set_bit(set->levels[level], bit);
}

uint32_t sam_place_set_floor(const sam_place_set *set, uint32_t place) {
    size_t level = 0;
    uint64_t word;
    while (!(word = set->levels[level][place / 64] << (63 - place % 64))) {
        place = place / 64 - 1;
        level++;
    }
    place -= 64 - sam_bit_width(word);
    while (level-- > 0)
        place = place * 64 + sam_bit_width(set->levels[level][place]) - 1;
    return place;
}
