#include "packed/numbers.h"

sam_status sam_numbers_begin(sam_env *env, sam_words *words, uint32_t count) {
    SAM_TRY(sam_words_extend(env, words, (size_t)sam_block_count(count) + 1));
    words->items[0] = (uint64_t)words->count << 32;
    return SAM_OK;
}

sam_status sam_numbers_add_block(sam_env *env, sam_words *words, uint32_t block,
                                 const uint32_t *numbers, uint32_t count) {
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (uint32_t i = 0; i < count; i++) {
        least = SAM_MIN(least, numbers[i]);
        most = SAM_MAX(most, numbers[i]);
    }
    uint32_t width = sam_bit_width(most - least);
    SAM_TRY(SAM_RESERVE(env, words, words->count + width + 1));
    uint64_t *out = words->items + words->count;
    uint64_t filling = 0;
    uint32_t filled = 0;
    for (uint32_t i = 0; i < SAM_BLOCK; i++) {
        uint64_t field = i < count ? numbers[i] - least : 0;
        *out = filling |= field << filled;
        filled += width;
        bool full = filled >= 64;
        out += full;
        filled %= 64;
        filling = full ? field >> (width - filled) : filling;
    }
    words->count += width;
    words->items[block] |= least;
    words->items[block + 1] = (uint64_t)words->count << 32;
    return SAM_OK;
}

void sam_numbers_read(const sam_image *image, uint32_t base, uint32_t first, uint32_t count,
                      uint32_t *out) {
    while (count > 0) {
        sam_block block = sam_numbers_block(image, base, first / SAM_BLOCK);
        uint32_t taken = SAM_MIN(count, SAM_BLOCK - first % SAM_BLOCK);
        if (block.width)
            sam_image_fields(image, block.start, first % SAM_BLOCK, block.width, taken, out);
        for (uint32_t i = 0; i < taken; i++)
            out[i] = block.least + (block.width ? out[i] : 0);
        first += taken;
        out += taken;
        count -= taken;
    }
}
