#include "packed/digit_lines.h"

sam_status sam_lines_begin(sam_env *env, sam_words *words, uint32_t count) {
    return sam_words_extend(env, words,
                            (size_t)sam_digit_line(count / SAM_LINE_DIGITS) + SAM_LINE_WORDS);
}

static void count_digits(const sam_env *env, const uint64_t *planes, uint32_t *counts) {
    for (uint32_t digit = 0; digit < SAM_LINE_RADIX; digit++)
        counts[digit] += sam_popcount(sam_digit_mask(planes, digit), env->cpu & SAM_CPU_POPCOUNT);
}

static void seal_line(const sam_env *env, uint64_t *line, uint32_t *in_chunk) {
    uint64_t sealed[SAM_LINE_WORDS] = {0};
    for (uint32_t word = 0; word < SAM_LINE_WORDS; word++)
        for (uint32_t plane = 0; plane < SAM_LINE_PLANES; plane++)
            sealed[2 + word / 4 * SAM_LINE_PLANES + plane] |= (line[word] >> 16 * plane & 0xFFFF)
                                                              << word % 4 * 16;
    count_digits(env, sealed + 2, in_chunk);
    for (uint32_t digit = 0; digit < SAM_LINE_RADIX; digit++)
        sealed[digit / 4] |= (uint64_t)in_chunk[digit] << digit % 4 * 16;
    count_digits(env, sealed + 2 + SAM_LINE_PLANES, in_chunk);
    memcpy(line, sealed, sizeof sealed);
}

sam_status sam_lines_seal(sam_env *env, sam_words *words) {
    uint32_t before[SAM_LINE_RADIX] = {0};
    for (size_t chunk = 0; chunk < words->count; chunk += SAM_PAGE_WORDS) {
        uint64_t *lines = words->items + chunk;
        size_t size = SAM_MIN(words->count - chunk, SAM_PAGE_WORDS);
        uint32_t in_chunk[SAM_LINE_RADIX] = {0};
        SAM_TRY(sam_tick(env, size));
        for (size_t line = SAM_LINE_WORDS; line < size; line += SAM_LINE_WORDS)
            seal_line(env, lines + line, in_chunk);
        for (uint32_t digit = 0; digit < SAM_LINE_RADIX; digit++) {
            sam_put_field(lines, digit, 32, before[digit]);
            before[digit] += in_chunk[digit];
        }
    }
    return SAM_OK;
}
