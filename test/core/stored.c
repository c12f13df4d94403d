#include "stored.h"

#include "check.h"

static sam_status fetch_page(void *owner, uint32_t number) {
    stored *self = owner;
    self->pages[self->resident] = NULL;
    self->resident = number;
    sam_set_bit(self->fetched, number);
    self->pages[number] =
        memcpy(self->page, self->image.items + (size_t)number * SAM_PAGE_WORDS, sizeof self->page);
    return SAM_OK;
}

static const uint64_t *entry_of(void *owner, uint32_t number) {
    return ((const stored *)owner)->pages[number];
}

bool open_stored(sam_env *env, const sam_texts *texts, sam_packing packing, stored *self,
                 sam_automaton **out) {
    REQUIRE(!sam_pack(env, texts, packing, 0, &self->image, NULL));
    uint32_t count = (uint32_t)(self->image.count / SAM_PAGE_WORDS);
    self->pages = sam_allocate_zeroed(env, count, sizeof *self->pages);
    self->fetched = sam_allocate_zeroed(env, sam_bitmap_words(count), sizeof *self->fetched);
    REQUIRE(self->pages && self->fetched);
    return reopen_stored(env, self, out) == SAM_OK;
}

sam_status reopen_stored(sam_env *env, stored *self, sam_automaton **out) {
    uint32_t count = (uint32_t)(self->image.count / SAM_PAGE_WORDS);
    self->pages[self->resident] = NULL;
    /* The portable code's turn also does without a table. */
    sam_pages pages = {env->cpu ? self->pages : NULL, count, fetch_page, self, entry_of};
    return sam_packed_open(env, pages, out);
}

void free_stored(sam_env *env, stored *self) {
    sam_release(env, self->image.items);
    sam_release(env, self->fetched);
    sam_release(env, (void *)self->pages);
}
