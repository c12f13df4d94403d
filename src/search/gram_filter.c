#include "search/gram_filter.h"

#include "base/hash.h"

enum {
    GRAM_BYTES = sizeof(uint64_t),
    PAGE_BITS = SAM_PAGE_WORDS * 64,
    /* Each gram that is tried may cost a page, and a text that does occur pays for them all. */
    MAX_TRIED_GRAMS = 4
};

static size_t gram_count(sam_text text) {
    return text.size < GRAM_BYTES ? 0 : text.size - GRAM_BYTES + 1;
}

typedef struct {
    uint32_t word;
    uint64_t bits;
} address;

static inline address address_of(const uint8_t *gram, uint32_t page_count) {
    uint64_t hash = sam_hash_mix(1, sam_load_word(gram));
    return (address){(uint32_t)((hash >> 32) * page_count * SAM_PAGE_WORDS >> 32),
                     (uint64_t)1 << hash % 64 | (uint64_t)1 << hash / 64 % 64};
}

uint32_t sam_gram_filter_size(const sam_texts *texts) {
    size_t grams = 0;
    for (size_t i = 0; i < texts->values.count; i++)
        grams += gram_count(sam_texts_at(texts, i));
    return (uint32_t)(grams / PAGE_BITS + 1);
}

sam_status sam_gram_filter_write(sam_env *env, const sam_texts *texts, uint32_t page_count,
                                 sam_words *image) {
    enum { GRAMS_PER_TICK = 1 << 12 };
    uint64_t *words = image->items + image->count - (size_t)page_count * SAM_PAGE_WORDS;
    for (size_t i = 0; i < texts->values.count; i++) {
        sam_text value = sam_texts_at(texts, i);
        for (size_t at = 0, count = gram_count(value); at < count;) {
            size_t end = SAM_MIN(at + GRAMS_PER_TICK, count);
            SAM_TRY(sam_tick(env, end - at));
            for (; at < end; at++) {
                address found = address_of(value.bytes + at, page_count);
                words[found.word] |= found.bits;
            }
        }
    }
    return SAM_OK;
}

/* Neighbouring grams tend to occur together, so it takes them from alternate ends, well spaced. */
static size_t gram_to_try(size_t turn, size_t turns, size_t grams) {
    size_t step = turn % 2 ? turns - 1 - turn / 2 : turn / 2;
    return step == 0 ? 0 : (size_t)((uint64_t)step * (grams - 1) / (turns - 1));
}

sam_status sam_gram_filter_rules_out(const sam_gram_filter *filter, sam_text text, bool *absent) {
    size_t grams = filter->page_count > 0 ? gram_count(text) : 0;
    size_t turns = SAM_MIN(grams, MAX_TRIED_GRAMS);
    sam_status fault = SAM_OK;
    sam_image image = {.source = filter->image, .fault = &fault};
    uint32_t start = (filter->image.page_count - filter->page_count) * SAM_PAGE_WORDS;
    *absent = false;
    for (size_t turn = 0; turn < turns && !*absent; turn++) {
        address found =
            address_of(text.bytes + gram_to_try(turn, turns, grams), filter->page_count);
        uint64_t word = sam_image_word(&image, start + found.word);
        SAM_TRY(fault);
        *absent = (word & found.bits) != found.bits;
    }
    return SAM_OK;
}
