#include "packed/lengths.h"

enum {
    WIDTH_BITS = 5,
    /* The width leaves the high parts a mean under 2, so they take under three bits each. */
    MAX_BLOCK_WORDS = 32 + 3 + 2
};

sam_status sam_lengths_begin(sam_env *env, sam_words *words, uint32_t count) {
    SAM_TRY(sam_words_extend(env, words, (size_t)sam_block_count(count) + 1));
    words->items[0] = (uint64_t)(words->count * 8) << 32;
    return SAM_OK;
}

/* Writes a block from bit `at` of zeroed words, and returns the bit after it. */
static uint32_t encode(uint64_t *words, uint32_t at, const uint32_t *excess, uint32_t width) {
    sam_bit_writer out = sam_bit_writer_at(words, at);
    sam_write_bits(&out, width, WIDTH_BITS);
    for (uint32_t i = 0; i < SAM_BLOCK; i++)
        sam_write_bits(&out, excess[i] & sam_low_bits(width), width);
    *out.word = out.filling;
    at += WIDTH_BITS + SAM_BLOCK * width;
    for (uint32_t i = 0; i < SAM_BLOCK; i++) {
        at += excess[i] >> width;
        sam_set_bit(words, at++);
    }
    return at;
}

sam_status sam_lengths_add_block(sam_env *env, sam_words *words, uint32_t block,
                                 const uint32_t *lengths, uint32_t count) {
    uint32_t least = UINT32_MAX;
    uint32_t excess[SAM_BLOCK] = {0};
    uint64_t sum = 0;
    for (uint32_t i = 0; i < count; i++)
        least = SAM_MIN(least, lengths[i]);
    for (uint32_t i = 0; i < count; i++)
        sum += excess[i] = lengths[i] - least;
    uint64_t byte = words->items[block] >> 32;
    if (sum > 0) {
        size_t first = (size_t)(byte / 8);
        SAM_TRY(sam_words_extend(env, words, first + MAX_BLOCK_WORDS));
        uint32_t end = encode(words->items + first, (uint32_t)(byte % 8 * 8), excess,
                              sam_bit_width(sum / SAM_BLOCK / 2));
        byte = (uint64_t)first * 8 + (end + 7) / 8;
    }
    if (byte > UINT32_MAX)
        return SAM_NOMEM;
    words->items[block] |= least;
    words->items[block + 1] = byte << 32;
    return SAM_OK;
}

static bool decode_bits(const uint64_t *words, uint32_t at, uint32_t end, uint32_t least,
                        uint32_t *out) {
    uint32_t width = (uint32_t)(sam_bits_at(words, at) & sam_low_bits(WIDTH_BITS));
    uint32_t low = at + WIDTH_BITS;
    uint32_t zeros_from = low + SAM_BLOCK * width;
    uint32_t found = 0;
    for (uint32_t high = zeros_from; high < end; high += 64) {
        for (uint64_t ones = sam_bits_at(words, high); ones; ones &= ones - 1, low += width) {
            uint32_t one = high + sam_lowest_bit(ones);
            out[found] = least + ((one - zeros_from) << width |
                                  (uint32_t)(sam_bits_at(words, low) & sam_low_bits(width)));
            zeros_from = one + 1;
            if (++found == SAM_BLOCK)
                return true;
        }
    }
    return false;
}

void sam_lengths_decode(sam_lengths *lengths, uint32_t block) {
    const sam_image *image = lengths->image;
    uint64_t entry = sam_image_word(image, lengths->blocks + block);
    uint32_t byte = (uint32_t)(entry >> 32);
    uint32_t size = (uint32_t)(sam_image_word(image, lengths->blocks + block + 1) >> 32) - byte;
    bool sound = size <= (MAX_BLOCK_WORDS - 1) * 8;
    if (sound && size > 0) {
        uint64_t words[MAX_BLOCK_WORDS + 1];
        uint32_t count = (byte % 8 + size + 7) / 8;
        for (uint32_t i = 0; i < count; i++)
            words[i] = sam_image_word(image, lengths->blocks + byte / 8 + i);
        words[count] = 0;
        sound = decode_bits(words, byte % 8 * 8, (byte % 8 + size) * 8, (uint32_t)entry,
                            lengths->block);
    }
    for (uint32_t i = 0; (size == 0 || !sound) && i < SAM_BLOCK; i++)
        lengths->block[i] = (uint32_t)entry;
    if (!sound)
        sam_image_reject(image);
    lengths->decoded = *image->fault ? 0 : block + 1;
}
