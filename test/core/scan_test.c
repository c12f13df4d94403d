/* Direct search against trying every offset. */
#include "base/bits.h"
#include "samples.h"
#include "text/scan.h"

enum { MAX_TEXT = 1500 };

typedef struct {
    sam_env *env;
    uint64_t seed;
    int matches, fallbacks;
} searches;

/* With `skipping`, some occurrences are passed over, as a search for rows does. */
static bool finds_all(searches *self, sam_scanner *scanner, bool skipping) {
    sam_text text = scanner->text;
    sam_text pattern = scanner->pattern;
    bool between[MAX_TEXT + 1] = {true};
    size_t offset;
    for (size_t at = 0; at < text.size; between[at] = true)
        sam_decode(text, &at, scanner->encoding);
    for (size_t at = 0; at + pattern.size <= text.size; at++) {
        if (!between[at] || !between[at + pattern.size] ||
            memcmp(text.bytes + at, pattern.bytes, pattern.size) != 0)
            continue;
        REQUIRE(sam_scan_next(scanner, &offset) && offset == at);
        self->matches++;
        if (skipping && random_below(&self->seed, 8) == 0) {
            at += random_below(&self->seed, (uint32_t)SAM_MIN(text.size - at, 40));
            sam_scan_skip(scanner, at + 1);
        }
    }
    return !sam_scan_next(scanner, &offset);
}

/* In a block of its exact size, so that a sanitizer sees any read past the end. */
static uint8_t *exact_copy(sam_env *env, const uint8_t *bytes, size_t size) {
    uint8_t *copy = sam_allocate(env, size, 1);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

/* The pattern is cut from the text at any byte, and sometimes has one byte changed. */
static bool search_excerpt(searches *self, sam_text sample, uint32_t size) {
    size = SAM_MIN(size, (uint32_t)sample.size);
    uint32_t from = random_below(&self->seed, (uint32_t)sample.size - size + 1);
    uint8_t *text = exact_copy(self->env, sample.bytes, sample.size);
    uint8_t *pattern = exact_copy(self->env, sample.bytes + from, size);
    bool found = text && pattern;
    if (found) {
        if (size > 0 && random_below(&self->seed, 3) == 0)
            pattern[random_below(&self->seed, size)] ^= 1;
        sam_scanner scanner =
            sam_scan(self->env, (sam_text){text, sample.size}, (sam_text){pattern, size},
                     random_below(&self->seed, 3) ? SAM_UTF8 : SAM_BYTES);
        found = finds_all(self, &scanner, random_below(&self->seed, 2));
        self->fallbacks += scanner.borders != NULL;
        found &= sam_scan_finish(&scanner) == SAM_OK;
    }
    sam_release(self->env, text);
    sam_release(self->env, pattern);
    return found;
}

static bool search_sample(searches *self, recipe how, uint32_t shortest, uint32_t longest) {
    sam_texts texts = {0};
    how.rows = 1;
    bool found = make_sample(self->env, how, &self->seed, &texts);
    for (int i = 0; i < 4 && found; i++)
        found = search_excerpt(self, sam_texts_at(&texts, 0),
                               shortest + random_below(&self->seed, longest - shortest + 1));
    sam_texts_free(self->env, &texts);
    return found;
}

static bool short_patterns(sam_env *env, const void *unused) {
    searches self = {.env = env};
    (void)unused;
    for (int round = 0; round < 3000; round++)
        REQUIRE(search_sample(&self, random_recipe(&self.seed, 1, 200), 0, round % 2 ? 5 : 40));
    return self.matches > 0;
}

/* Random bytes from 0x80 up make every kind of broken sequence, and some whole ones. */
static bool broken_utf8(sam_env *env, const void *unused) {
    searches self = {.env = env};
    recipe how = {.length = 300, .first_letter = 0x80, .letters = 0x80, .encoding = SAM_BYTES};
    (void)unused;
    for (int round = 0; round < 1000; round++)
        REQUIRE(search_sample(&self, how, 0, 4));
    return self.matches > 0;
}

static bool periodic_patterns(sam_env *env, const void *unused) {
    searches self = {.env = env};
    (void)unused;
    for (int round = 0; round < 300; round++) {
        recipe how = random_recipe(&self.seed, 1, 0);
        how.shape = round % 2 ? PERIODIC : FIBONACCI;
        how.length = MAX_TEXT / (how.first_letter == 'a' ? 1 : SAM_MAX_SYMBOL_BYTES);
        REQUIRE(search_sample(&self, how, 65, 700));
    }
    return self.fallbacks > 100;
}

int main(void) {
    tally results = {0};
    run_on_each_cpu(&results, "short patterns", short_patterns, NULL);
    run_on_each_cpu(&results, "broken UTF-8", broken_utf8, NULL);
    run_on_each_cpu(&results, "periodic patterns, by the linear fallback", periodic_patterns, NULL);
    return finish(&results);
}
