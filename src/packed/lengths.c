#include "packed/lengths.h"

enum { WIDTH_BITS = 5 };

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
        SAM_TRY(sam_words_extend(env, words, first + SAM_LENGTH_BLOCK_WORDS));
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

/* Reads the width, and finds the ones that end the high parts, in the bits from `at` up to `end`.
 */
static bool find_ends(sam_lengths *lengths, uint32_t at, uint32_t end) {
    lengths->width = (uint32_t)(sam_bits_at(lengths->words, at) & sam_low_bits(WIDTH_BITS));
    lengths->lows = at + WIDTH_BITS;
    at = lengths->lows + SAM_BLOCK * lengths->width;
    uint16_t *out = lengths->ends;
    *out++ = (uint16_t)at;
    for (; at < end && out <= lengths->ends + SAM_BLOCK; at += 64) {
        uint64_t ones = sam_bits_at(lengths->words, at);
        uint16_t *next = out + sam_popcount(ones, lengths->image->popcount);
        /* Eight at a time, past the last if need be: the branch is what costs. */
        for (; out < next; out += 8) {
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++, ones &= ones - 1)
                out[i] = (uint16_t)(at + 1 + sam_lowest_bit(ones | (uint64_t)1 << 63));
        }
        out = next;
    }
    return out > lengths->ends + SAM_BLOCK;
}

void sam_lengths_open(sam_lengths *lengths, uint32_t block) {
    const sam_image *image = lengths->image;
    uint64_t entry = sam_image_word(image, lengths->blocks + block);
    uint32_t byte = (uint32_t)(entry >> 32);
    uint32_t size = (uint32_t)(sam_image_word(image, lengths->blocks + block + 1) >> 32) - byte;
    bool coded = size > 0 && size <= (SAM_LENGTH_BLOCK_WORDS - 1) * 8;
    if (coded) {
        uint32_t count = (byte % 8 + size + 7) / 8;
        for (uint32_t i = 0; i < count; i++)
            lengths->words[i] = sam_image_word(image, lengths->blocks + byte / 8 + i);
        coded = find_ends(lengths, byte % 8 * 8, (byte % 8 + size) * 8);
    }
    if (!coded) {
        lengths->width = lengths->lows = 0;
        for (size_t i = 0; i <= SAM_BLOCK; i++)
            lengths->ends[i] = (uint16_t)i;
    }
    if (!coded && size > 0)
        sam_image_reject(image);
    lengths->least = (uint32_t)entry;
    lengths->opened = *image->fault ? 0 : block + 1;
}

sam_status sam_lengths_unpack(sam_env *env, sam_lengths *lengths) {
    uint32_t *plain = sam_allocate(env, lengths->count, sizeof *plain);
    for (uint32_t i = 0; plain && i < lengths->count; i++)
        plain[i] = sam_lengths_get(lengths, i);
    lengths->plain = plain;
    return plain ? SAM_OK : SAM_NOMEM;
}
