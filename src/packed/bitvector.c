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
