#include "packed/bitvector.h"

sam_status sam_bitvector_begin(sam_env *env, sam_words *words, uint32_t count) {
    return sam_words_extend(env, words, (size_t)sam_bitvector_word(count) + 1);
}

void sam_bitvector_seal(const sam_env *env, sam_words *words) {
    uint64_t before_chunk = 0;
    uint64_t in_chunk = 0;
    for (size_t i = 0; i < words->count; i++) {
        uint64_t bits = words->items[i];
        if (i % SAM_PAGE_WORDS == 0) {
            before_chunk += in_chunk;
            in_chunk = 0;
            words->items[i] = before_chunk;
        } else {
            words->items[i] = bits | in_chunk << SAM_WORD_BITS;
            in_chunk += sam_popcount(bits, env->cpu & SAM_CPU_POPCOUNT);
        }
    }
}

static sam_status write_fours(sam_env *env, const sam_words *words, uint32_t count,
                              sam_words *summary, sam_words *fours) {
    uint32_t kept = 0;
    SAM_TRY(sam_bitvector_begin(env, summary, count / SAM_SUMMARIZED_BITS + 1));
    SAM_TRY(sam_bitvector_begin(env, fours, count + SAM_SUMMARIZED_BITS));
    for (uint32_t first = 0; first < count; first += SAM_WORD_BITS) {
        uint64_t ones = words->items[sam_bitvector_word(first)] & sam_low_bits(SAM_WORD_BITS);
        SAM_TRY(sam_tick(env, 1));
        for (; ones; kept += SAM_SUMMARIZED_BITS) {
            uint32_t bit = sam_lowest_bit(ones) / SAM_SUMMARIZED_BITS * SAM_SUMMARIZED_BITS;
            uint64_t four = ones >> bit & sam_low_bits(SAM_SUMMARIZED_BITS);
            sam_bitvector_set(summary, (first + bit) / SAM_SUMMARIZED_BITS);
            fours->items[sam_bitvector_word(kept)] |= four << kept % SAM_WORD_BITS;
            ones ^= four << bit;
        }
    }
    fours->count = (size_t)sam_bitvector_word(kept) + 1;
    sam_bitvector_seal(env, summary);
    sam_bitvector_seal(env, fours);
    return SAM_OK;
}

sam_status sam_bitvector_summarize(sam_env *env, sam_words *words, uint32_t count,
                                   sam_words *summary) {
    sam_words fours = {0};
    sam_status status = write_fours(env, words, count, summary, &fours);
    sam_release(env, words->items);
    *words = fours;
    return status;
}
