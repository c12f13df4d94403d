#include "analysis/cover.h"

#include "base/bits.h"

sam_status sam_cover_init(sam_env *env, sam_cover *cover, uint32_t last) {
    *cover = (sam_cover){0};
    for (size_t level = 0; level < SAM_COVER_LEVELS; level++, last /= 64) {
        cover->levels[level] = sam_allocate_zeroed(env, sam_bitmap_words(last), sizeof(uint64_t));
        if (!cover->levels[level])
            return SAM_NOMEM;
    }
    sam_cover_add(cover, 0, 0);
    return SAM_OK;
}

void sam_cover_free(sam_env *env, sam_cover *cover) {
    for (size_t level = 0; level < SAM_COVER_LEVELS; level++)
        sam_release(env, cover->levels[level]);
    *cover = (sam_cover){0};
}

void sam_cover_add(sam_cover *cover, uint32_t first, uint32_t last) {
    for (size_t level = 0; level < SAM_COVER_LEVELS; level++, first /= 64, last /= 64)
        for (size_t bit = first; bit <= last; bit++)
            sam_set_bit(cover->levels[level], bit);
}

uint32_t sam_cover_floor(const sam_cover *cover, uint32_t place) {
    size_t level = 0;
    uint64_t word;
    while (!(word = cover->levels[level][place / 64] << (63 - place % 64))) {
        place = place / 64 - 1;
        level++;
    }
    place -= 64 - sam_bit_width(word);
    while (level-- > 0)
        place = place * 64 + sam_bit_width(cover->levels[level][place]) - 1;
    return place;
}
