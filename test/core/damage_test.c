/* Whatever an image's words are, each search of it ends with an answer or with SAM_CORRUPT, and
 * takes memory in proportion to the image. No checksum stands in the way here, as one does in a
 * table. */
#include "base/hash.h"
#include "packed/layout.h"
#include "samples.h"
#include "search/completion.h"
#include "search/matching.h"
#include "stored.h"
#include "typos/narrow.h"

enum { ROUNDS = 140, MAX_BLOCK = 4 << 20 };

typedef struct {
    sam_env *env;
    uint64_t seed;
    sam_texts texts;
    stored pages;
    sam_words sound; /* the image as it was written */
    sam_part part;
    sam_corpus corpus;
    uint32_t answered, refused;
} subject;

static sam_status find_all(subject *self, sam_text pattern) {
    sam_finder finder = {0};
    sam_hit hit;
    sam_status status = sam_finder_begin(&finder, &self->corpus, pattern);
    while (!status && sam_finder_next(&finder, &hit))
        continue;
    sam_finder_free(self->env, &finder);
    return status;
}

static sam_status list_rows(subject *self, sam_text pattern) {
    sam_probe probe;
    sam_value_set set = {&self->part, &probe, 1, SAM_ANY_COLUMN};
    sam_lister lister = {0};
    sam_u32s rows = {0};
    SAM_TRY(sam_probe_part(&self->part, pattern, SAM_UTF8, &probe));
    sam_status status = sam_list_rows(&lister, &set, &rows);
    if (!status)
        status = sam_keep_rows(&lister, &set, &rows);
    sam_lister_free(self->env, &lister);
    sam_release(self->env, rows.items);
    return status;
}

static sam_status match(subject *self, sam_text text) {
    sam_matches matches;
    sam_status status = sam_match(&self->corpus, text, true, &matches);
    sam_matches_free(self->env, &matches);
    return status;
}

static sam_status complete(subject *self, sam_text text) {
    sam_completer completer = {0};
    sam_completion completion;
    sam_hit hit;
    uint32_t length;
    bool found = false;
    sam_status status = sam_completer_begin(&completer, &self->corpus, text);
    if (!status)
        status = sam_completer_next(&completer, &completion, &found);
    if (!status && found)
        status = sam_completion_hit(&completer, &completion, &hit, &length);
    sam_completer_free(self->env, &completer);
    return status;
}

static sam_status narrow_typo(subject *self, sam_text pattern) {
    sam_prices prices = {.read = 5, .scan = 1 << 20, .limit = 3000, .place_cost = 1};
    sam_narrowing found = {0};
    sam_typo typo;
    sam_status status = sam_typo_compile(self->env, pattern, SAM_UTF8, 2, 0, &typo);
    if (!status)
        status = sam_typo_narrow(&typo, self->part.automaton, &prices, &found);
    sam_typo_free(&typo);
    sam_narrowing_free(self->env, &found);
    return status;
}

static bool ends_well(subject *self, sam_status status) {
    self->answered += status == SAM_OK;
    self->refused += status == SAM_CORRUPT;
    return status == SAM_OK || status == SAM_CORRUPT;
}

static bool searches_end_well(subject *self) {
    sam_text letters = {(const uint8_t *)"abaabcbca", 9};
    sam_text pattern = sam_slice(letters, 0, 1 + random_below(&self->seed, 5));
    uint32_t value = random_below(&self->seed, (uint32_t)self->texts.values.count);
    if (random_below(&self->seed, 2))
        REQUIRE(ends_well(self, sam_part_kill(&self->part, self->texts.values.items[0].label.id)));
    REQUIRE(ends_well(self, find_all(self, pattern)));
    REQUIRE(ends_well(self, list_rows(self, pattern)));
    REQUIRE(ends_well(self, match(self, sam_texts_at(&self->texts, value))));
    REQUIRE(ends_well(self, complete(self, pattern)));
    return ends_well(self, narrow_typo(self, letters));
}

static void change_word(subject *self, size_t index) {
    uint64_t bit = (uint64_t)1 << random_below(&self->seed, 64);
    self->pages.image.items[index] ^=
        random_below(&self->seed, 3) ? bit : sam_hash_mix(self->seed, bit);
}

/* Even rounds change the words of the header in turn, and odd ones up to 64 words anywhere. */
static void damage(subject *self, size_t round) {
    sam_words *image = &self->pages.image;
    memcpy(image->items, self->sound.items, image->count * sizeof *image->items);
    if (round % 2 == 0)
        change_word(self, round / 2 % (SAM_FIELD_COUNT + SAM_SECTION_COUNT));
    for (uint32_t left = round % 2 ? 1U << random_below(&self->seed, 7) : 0; left > 0; left--)
        change_word(self, random_below(&self->seed, (uint32_t)image->count));
}

static bool damaged_images_end_well(subject *self) {
    const sam_words *image = &self->pages.image;
    REQUIRE(!sam_words_extend(self->env, &self->sound, image->count));
    memcpy(self->sound.items, image->items, image->count * sizeof *image->items);
    for (size_t round = 0; round < ROUNDS; round++) {
        sam_part_free(&self->part);
        damage(self, round);
        sam_status opened = reopen_stored(self->env, &self->pages, &self->part.automaton);
        REQUIRE(ends_well(self, opened));
        /* A table checks this count against its manifest. */
        if (!opened && self->part.automaton->value_count == self->texts.values.count)
            REQUIRE(searches_end_well(self));
    }
    return self->answered > ROUNDS && self->refused > ROUNDS / 4;
}

static void *(*plain_resize)(void *block, size_t size);
static size_t largest_block;

static void *resize_noting_size(void *block, size_t size) {
    largest_block = SAM_MAX(largest_block, size);
    return size > MAX_BLOCK ? NULL : plain_resize(block, size);
}

static bool each_packing(sam_env *env, const void *how) {
    plain_resize = env->resize;
    env->resize = resize_noting_size;
    largest_block = 0;
    for (sam_packing packing = SAM_PACK_FORMAT_1; packing <= SAM_PACK_COMPACT; packing++) {
        subject self = {.env = env, .seed = env->cpu * 3 + packing};
        sam_part *parts[] = {&self.part};
        self.corpus = (sam_corpus){env, SAM_UTF8, parts, 1};
        bool right = make_sample(env, *(const recipe *)how, &self.seed, &self.texts);
        self.part = (sam_part){.env = env, .totals = self.texts.totals};
        right = right &&
                open_stored(env, &self.texts, packing, &self.pages, &self.part.automaton) &&
                damaged_images_end_well(&self);
        sam_part_free(&self.part);
        sam_release(env, self.sound.items);
        free_stored(env, &self.pages);
        sam_texts_free(env, &self.texts);
        REQUIRE(right);
    }
    return largest_block <= MAX_BLOCK;
}

int main(void) {
    static const recipe few_letters = {RANDOM, 900, 60, 'a', 3, SAM_UTF8, false};
    static const recipe many_letters = {SKEWED, 300, 60, 'a', 200, SAM_UTF8, true};
    tally results = {0};
    run_on_each_cpu(&results, "few letters", each_packing, &few_letters);
    run_on_each_cpu(&results, "many letters", each_packing, &many_letters);
    return finish(&results);
}
