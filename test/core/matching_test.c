/* Matching against stored parts, with links and without, agrees with a table of common suffixes. */
#include "samples.h"
#include "search/matching.h"
#include "stored.h"

enum { PARTS = 3 };

typedef struct {
    uint32_t length;
    uint64_t count;
    sam_hit first;
} answer;

typedef struct {
    sam_env *env;
    uint64_t seed;
    sam_texts texts[PARTS];
    stored pages[PARTS];
    sam_part parts[PARTS];
    sam_bytes text;
    answer *answers;  /* by position in the text */
    uint32_t *shared; /* by position too: the suffix shared with one prefix of one value */
    sam_matches matches;
    sam_locator locator;
} subject;

static bool add_part(subject *self, size_t index, recipe how, sam_packing packing) {
    sam_texts *texts = &self->texts[index];
    sam_part *part = &self->parts[index];
    REQUIRE(make_sample(self->env, how, &self->seed, texts));
    for (size_t i = 0; i < texts->values.count; i++)
        texts->values.items[i].label.id = (int64_t)(i * PARTS + index);
    *part = (sam_part){.env = self->env, .totals = texts->totals};
    REQUIRE(open_stored(self->env, texts, packing, &self->pages[index], &part->automaton));
    for (uint32_t kills = random_below(&self->seed, 3); kills > 0; kills--)
        REQUIRE(!sam_part_kill(part, random_below(&self->seed, how.rows) * (int64_t)PARTS +
                                         (int64_t)index));
    return true;
}

/* Pieces of the values, dead ones too, that often follow each other. */
static bool make_text(subject *self, size_t size) {
    while (self->text.count < size) {
        const sam_texts *texts = &self->texts[random_below(&self->seed, PARTS)];
        sam_text value =
            sam_texts_at(texts, random_below(&self->seed, (uint32_t)texts->values.count));
        value =
            sam_slice(value, random_below(&self->seed, (uint32_t)value.size / 2 + 1), value.size);
        for (uint32_t times = 1 + random_below(&self->seed, 3); times > 0; times--)
            REQUIRE(!sam_bytes_append(self->env, &self->text, value.bytes, value.size));
        if (random_below(&self->seed, 4) == 0)
            REQUIRE(
                !SAM_PUSH(self->env, &self->text, (uint8_t)('a' + random_below(&self->seed, 6))));
    }
    return true;
}

static void compare_value(subject *self, sam_text value, int64_t id) {
    memset(self->shared, 0, (self->text.count + 1) * sizeof *self->shared);
    for (uint32_t end = 1; end <= value.size; end++) {
        for (size_t at = self->text.count; at > 0; at--) {
            answer *best = &self->answers[at - 1];
            uint32_t length = self->shared[at] =
                value.bytes[end - 1] == self->text.items[at - 1] ? self->shared[at - 1] + 1 : 0;
            if (length == 0 || length < best->length)
                continue;
            if (length > best->length || id < best->first.id)
                best->first = (sam_hit){.id = id, .position = end - length};
            best->count = length == best->length ? best->count + 1 : 1;
            best->length = length;
        }
    }
}

static bool work_out_answers(subject *self) {
    self->answers = sam_allocate_zeroed(self->env, self->text.count, sizeof *self->answers);
    self->shared = sam_allocate(self->env, self->text.count + 1, sizeof *self->shared);
    REQUIRE(self->answers && self->shared);
    for (size_t part = 0; part < PARTS; part++) {
        const sam_texts *texts = &self->texts[part];
        const uint64_t *dead = self->parts[part].dead.values;
        for (size_t i = 0; i < texts->values.count; i++)
            if (!dead || !sam_bit(dead, i))
                compare_value(self, sam_texts_at(texts, i), texts->values.items[i].label.id);
    }
    return true;
}

static bool agrees(subject *self, bool with_counts) {
    sam_part *parts[] = {&self->parts[0], &self->parts[1], &self->parts[2]};
    sam_corpus corpus = {self->env, SAM_UTF8, parts, PARTS};
    sam_text text = sam_text_of(&self->text);
    REQUIRE(!sam_match(&corpus, text, with_counts, &self->matches));
    for (uint32_t at = 0; at < text.size; at++) {
        const answer *right = &self->answers[at];
        REQUIRE(self->matches.lengths[at] == right->length);
        REQUIRE(!with_counts || self->matches.counts[at] == right->count);
        if (right->length == 0 || !sam_match_is_maximal(&self->matches, at))
            continue;
        sam_first_so_far first;
        REQUIRE(!sam_locate(&self->locator, &corpus, text, at + 1 - right->length, at + 1,
                            right->length, &first));
        REQUIRE(first.found && first.hit.id == right->first.id &&
                first.hit.position == right->first.position);
    }
    return true;
}

static void free_subject(subject *self) {
    for (size_t i = 0; i < PARTS; i++) {
        sam_part_free(&self->parts[i]);
        free_stored(self->env, &self->pages[i]);
        sam_texts_free(self->env, &self->texts[i]);
    }
    sam_release(self->env, self->text.items);
    sam_release(self->env, self->answers);
    sam_release(self->env, self->shared);
    sam_matches_free(self->env, &self->matches);
    sam_locator_free(self->env, &self->locator);
}

static bool nothing_is_affordable(void *host, uint64_t size) {
    (void)host;
    (void)size;
    return false;
}

/* In every fourth round there is no memory for an extract. */
static bool random_sources(sam_env *host_env, const void *argument) {
    for (uint32_t round = 0; round < 12; round++) {
        sam_env env = *host_env;
        subject self = {.env = &env, .seed = round * 8 + env.cpu};
        bool right = true;
        for (size_t i = 0; i < PARTS && right; i++) {
            recipe how = {*(const shape *)argument,
                          2 + random_below(&self.seed, 4),
                          round % 3 ? 260 : 30,
                          'a',
                          1 + random_below(&self.seed, 3),
                          SAM_UTF8,
                          false};
            right = add_part(&self, i, how, (sam_packing)random_below(&self.seed, 3));
        }
        if (round % 4 == 3)
            env.affordable = nothing_is_affordable;
        right =
            right && make_text(&self, 600) && work_out_answers(&self) && agrees(&self, round % 2);
        free_subject(&self);
        REQUIRE(right);
    }
    return true;
}

/* Each value is a window of the text, so each position has a long match and a mismatch of its own,
 * and only an extract helps. */
static bool sliding_windows(sam_env *env, const void *unused) {
    enum { SIZE = 260, WINDOW = 100 };
    (void)unused;
    for (int round = 0; round < 2; round++) {
        subject self = {.env = env, .seed = env->cpu};
        bool right = true;
        for (size_t i = 0; i < SIZE && right; i++)
            right = !SAM_PUSH(env, &self.text, (uint8_t)('a' + random_below(&self.seed, 3)));
        for (size_t i = 0; i + WINDOW < SIZE - 20 && right; i++)
            right = !sam_texts_add(env, &self.texts[i % 7 ? 0 : 1], (sam_label){.id = (int64_t)i},
                                   sam_slice(sam_text_of(&self.text), i, i + WINDOW), 0);
        right = right && !sam_bytes_append(env, &self.text, "abcabd", 6) &&
                !sam_texts_add(env, &self.texts[2], (sam_label){.id = SIZE},
                               sam_slice(sam_text_of(&self.text), 0, 70), 0);
        for (size_t i = 0; i < PARTS && right; i++) {
            self.parts[i] = (sam_part){.env = env, .totals = self.texts[i].totals};
            right = open_stored(env, &self.texts[i], SAM_PACK_DEFAULT, &self.pages[i],
                                &self.parts[i].automaton);
        }
        right = right && !sam_part_kill(&self.parts[0], 100) && work_out_answers(&self) &&
                agrees(&self, round);
        free_subject(&self);
        REQUIRE(right);
    }
    return true;
}

static bool count_work(void *host) {
    ++*(uint64_t *)host;
    return false;
}

/* Walking each match again would take LENGTH squared steps, and ask the host thousands of times. */
static bool stays_linear(sam_env *env, const void *unused) {
    enum { LENGTH = 40000 };
    uint64_t asked = 0;
    (void)unused;
    env->interrupted = count_work;
    env->host = &asked;
    subject self = {.env = env};
    sam_part *part = &self.parts[0];
    sam_corpus corpus = {env, SAM_UTF8, &part, 1};
    *part = (sam_part){.env = env};
    bool right =
        make_sample(env, (recipe){PERIODIC, 1, LENGTH, 'a', 2, SAM_UTF8, false}, &self.seed,
                    &self.texts[0]) &&
        make_sample(env, (recipe){PERIODIC, 1, 2 * LENGTH, 'a', 2, SAM_UTF8, false}, &self.seed,
                    &self.texts[1]) &&
        open_stored(env, &self.texts[0], SAM_PACK_COMPACT, &self.pages[0], &part->automaton);
    part->totals = self.texts[0].totals;
    right = right && !sam_match(&corpus, sam_texts_at(&self.texts[1], 0), true, &self.matches);
    for (uint32_t end = LENGTH; right && end <= 2 * LENGTH; end += 2) {
        sam_first_so_far first;
        right = self.matches.lengths[end - 1] == LENGTH && self.matches.counts[end - 1] == 1 &&
                !sam_locate(&self.locator, &corpus, sam_texts_at(&self.texts[1], 0), end - LENGTH,
                            end, LENGTH, &first) &&
                first.found && first.hit.position == 0;
    }
    free_subject(&self);
    return right && asked < 100;
}

int main(void) {
    static const shape shapes[] = {RANDOM, PERIODIC, FIBONACCI, EQUAL_ROWS};
    static const char *const names[] = {"random", "periodic", "Fibonacci", "equal rows"};
    tally results = {0};
    for (size_t i = 0; i < SAM_COUNT_OF(shapes); i++)
        run_on_each_cpu(&results, names[i], random_sources, &shapes[i]);
    run_on_each_cpu(&results, "sliding windows", sliding_windows, NULL);
    run_on_each_cpu(&results, "a periodic text takes linear time", stays_linear, NULL);
    return finish(&results);
}
