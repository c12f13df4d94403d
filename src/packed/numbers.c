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
    size_t start = words->count;
    SAM_TRY(sam_words_extend(env, words, start + width + 2));
    for (uint32_t i = 0; i < count; i++)
        sam_put_field(words->items + start, i, width, numbers[i] - least);
    words->count = start + width;
    words->items[block] |= least;
    words->items[block + 1] = (uint64_t)words->count << 32;
    return SAM_OK;
}
