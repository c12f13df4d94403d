#include "typos/typo.h"

#include "base/bits.h"

static sam_status mark(sam_typo *typo, uint32_t symbol, uint32_t position, size_t mask_words) {
    size_t offset = (size_t)(sam_typo_mask(typo, symbol) - typo->masks.items) - 1;
    if (offset == 0) {
        offset = typo->masks.count;
        SAM_TRY(sam_words_extend(typo->env, &typo->masks, offset + mask_words));
        if (symbol < SAM_TYPO_ASCII)
            typo->ascii[symbol] = (uint32_t)offset;
        else
            SAM_TRY(sam_map_put(typo->env, &typo->others, symbol, (uint32_t)offset));
    }
    sam_set_bit(typo->masks.items + offset + 1, position);
    return SAM_OK;
}

sam_status sam_typo_compile(sam_env *env, sam_text pattern, sam_encoding encoding, uint32_t edits,
                            unsigned edges, sam_typo *typo) {
    uint32_t length = (uint32_t)sam_measure(pattern, encoding, NULL);
    size_t words = sam_bitmap_words(length);
    *typo = (sam_typo){
        .env = env, .encoding = encoding, .length = length, .edits = edits, .edges = edges};
    typo->symbols = sam_allocate(env, length, sizeof *typo->symbols);
    typo->blocks = sam_allocate(env, words, sizeof *typo->blocks);
    if (!typo->symbols || !typo->blocks)
        return SAM_NOMEM;
    SAM_TRY(sam_words_extend(env, &typo->masks, words + 2));
    size_t at = 0;
    for (uint32_t i = 0; i < length; i++) {
        typo->symbols[i] = sam_decode(pattern, &at, encoding);
        SAM_TRY(mark(typo, typo->symbols[i], i, words + 2));
    }
    return SAM_OK;
}

void sam_typo_free(sam_typo *typo) {
    sam_release(typo->env, typo->symbols);
    sam_release(typo->env, typo->others.slots);
    sam_release(typo->env, typo->masks.items);
    sam_release(typo->env, typo->blocks);
    *typo = (sam_typo){0};
}
