/* Fuzzes the reader of a packed image, below the checksums that would stop any change.
 *
 * An input picks one of a few real images and lists changes to its words. The searches that a table
 * makes then run on it. Any answer or status will do; a crash, leak or hang will not. */
#include "check.h"
#include "packed/layout.h"
#include "packed/pack.h"
#include "packed/packed.h"
#include "query/literal.h"
#include "query/score.h"
#include "search/completion.h"
#include "search/matching.h"
#include "search/search.h"

#include <stdlib.h>
#include <string.h>

enum {
    HEADER_WORDS = SAM_FIELD_COUNT + SAM_SECTION_COUNT,
    PAGE_BYTES = SAM_PAGE_WORDS * sizeof(uint64_t),
    MAX_PATTERN = 9,
    MATCHED_BYTES = 400,
    QUESTIONS = 4,
    CHANGE_BYTES = 6
};

typedef struct {
    uint32_t rows;
    uint32_t spacing; /* one row in so many has text */
    uint32_t columns, longest, letters;
    int64_t id_step;
} shape;

/* Between them they have every section, both kinds of list, long shared lengths, a wide alphabet
 * and several pages of digits. Each is packed in every way. */
static const shape shapes[] = {{1, 1, 1, 20, 3, 1},   {12, 1, 2, 30, 4, (int64_t)1 << 33},
                               {200, 1, 1, 24, 2, 1}, {100, 1, 2, 8, 3, 3},
                               {3, 1, 1, 700, 1, 7},  {20, 1, 1, 60, 400, 1},
                               {400, 8, 1, 60, 2, 1}, {40, 1, 1, 800, 2, 1},
                               {40, 1, 1, 400, 70, 1}};
enum { SHAPES = sizeof shapes / sizeof *shapes, SAMPLES = SHAPES * (SAM_PACK_COMPACT + 1) };

typedef struct {
    sam_texts texts;
    sam_words image;
} sample;

static sample samples[SAMPLES];

static bool affordable(void *host, uint64_t size) {
    (void)host;
    return size < 1 << 30;
}

static bool interrupted(void *host) {
    (void)host;
    return false;
}

static sam_env env = {
    .resize = realloc, .release = free, .affordable = affordable, .interrupted = interrupted};

static void insist(bool holds) {
    if (!holds)
        abort();
}

static void add_value(const shape *form, uint64_t *seed, sam_label label, sam_texts *texts) {
    sam_bytes bytes = {0};
    uint32_t longest = texts->values.count % form->spacing ? 0 : form->longest;
    for (uint32_t left = random_below(seed, longest); left > 0; left--) {
        uint32_t letter = random_below(seed, form->letters);
        insist(!sam_append_symbol(&env, &bytes, letter < 26 ? 'a' + letter : 0x4E00 + letter,
                                  SAM_UTF8));
    }
    label.flags = bytes.count == 0 && form->columns > 1 ? SAM_VALUE_NULL : 0;
    insist(!sam_texts_add(&env, texts, label, sam_text_of(&bytes), 0));
    sam_release(&env, bytes.items);
}

static void make_sample(const shape *form, sam_packing packing, sample *out) {
    uint64_t seed = form->rows * 0x9E3779B97F4A7C15U;
    for (uint32_t row = 0; row < form->rows; row++)
        for (uint32_t column = 0; column < form->columns; column++)
            add_value(form, &seed,
                      (sam_label){.id = row * form->id_step - 5, .column = (uint16_t)column},
                      &out->texts);
    insist(!sam_pack(&env, &out->texts, packing, 0, &out->image, NULL));
}

/* Reads as zeros past its end. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
} input;

static uint32_t take(input *from, size_t bytes) {
    uint32_t number = 0;
    for (; bytes > 0 && from->size > 0; bytes--, from->size--)
        number = number << 8 | *from->bytes++;
    return number;
}

/* Most of an image is padding, so a change names a section, or the header, and a word in it. */
static void change_word(const sam_words *real, uint64_t *words, input *from) {
    uint32_t section = take(from, 1) % (SAM_SECTION_COUNT + 1);
    uint64_t start = section < SAM_SECTION_COUNT ? real->items[SAM_FIELD_COUNT + section] : 0;
    uint64_t end = real->count;
    for (size_t i = SAM_FIELD_COUNT; i < HEADER_WORDS; i++)
        if (real->items[i] > start && real->items[i] < end)
            end = real->items[i];
    while (end > start && real->items[end - 1] == 0)
        end--;
    uint64_t *word = &words[(start + take(from, 2) % (end - start + 1)) % real->count];
    uint32_t how = take(from, 1);
    uint64_t operand = take(from, CHANGE_BYTES - 4);
    uint32_t shift = how % 8 * 8;
    uint64_t results[] = {*word ^ operand << shift,
                          *word + (operand << shift),
                          *word - (operand << shift),
                          operand << shift,
                          ~(operand << shift),
                          *word | (uint64_t)UINT32_MAX << shift,
                          real->items[operand % real->count]};
    *word = results[how / 8 % (sizeof results / sizeof *results)];
}

/* A fuzzer keeps to short inputs for a long time, so those stand for a few random changes. */
static void change_at_random(const sam_words *real, uint64_t *words, uint64_t seed) {
    for (uint32_t changes = random_below(&seed, 6); changes > 0; changes--) {
        uint8_t bytes[CHANGE_BYTES];
        for (size_t i = 0; i < CHANGE_BYTES; i++)
            bytes[i] = (uint8_t)random_below(&seed, 256);
        change_word(real, words, &(input){bytes, CHANGE_BYTES});
    }
}

/* Each page is an allocation of its own, so that reading past one shows; so does keeping a pointer
 * into one, if fetching drops the others. */
typedef struct {
    const uint64_t *words;
    uint64_t **pages;
    uint32_t count, unreadable, drops_left;
} pager;

static void drop_pages(pager *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->pages[i]);
        self->pages[i] = NULL;
    }
}

static sam_status fetch(void *owner, uint32_t number) {
    pager *self = owner;
    insist(number < self->count);
    if (number == self->unreadable)
        return SAM_CORRUPT;
    if (self->drops_left > 0) {
        self->drops_left--;
        drop_pages(self);
    }
    self->pages[number] = malloc(PAGE_BYTES);
    insist(self->pages[number]);
    memcpy(self->pages[number], self->words + (size_t)number * SAM_PAGE_WORDS, PAGE_BYTES);
    return SAM_OK;
}

static const uint64_t *entry_of(void *owner, uint32_t number) {
    const pager *self = owner;
    insist(number < self->count);
    return self->pages[number];
}

/* A stretch of the real text, so that it leads somewhere. */
static sam_text pick_text(const sam_texts *texts, uint64_t *seed, size_t most) {
    sam_text text = sam_texts_at(texts, random_below(seed, (uint32_t)texts->values.count));
    size_t start = random_below(seed, (uint32_t)text.size + 1);
    size_t end = start + most < text.size ? start + most : text.size;
    while (!sam_is_boundary(text, start))
        start--;
    while (!sam_is_boundary(text, end))
        end++;
    return sam_slice(text, start, end);
}

typedef struct {
    sam_part *part;
    sam_corpus corpus;
    const sam_texts *texts;
    uint64_t seed;
    sam_lister lister;
} asker;

static sam_text pick_pattern(asker *self) {
    return pick_text(self->texts, &self->seed, random_below(&self->seed, MAX_PATTERN + 1));
}

static int pick_column(asker *self) {
    return (int)random_below(&self->seed, 3) + SAM_ANY_COLUMN;
}

static void count_hits(asker *self) {
    uint64_t found;
    uint64_t enough = random_below(&self->seed, 2) ? UINT64_MAX : 1;
    (void)sam_count(&self->corpus, pick_pattern(self), enough, &found);
}

static void find_first(asker *self) {
    bool found;
    sam_hit first;
    (void)sam_first(&self->corpus, pick_pattern(self), &found, &first);
}

static void find_all(asker *self) {
    sam_finder finder = {0};
    sam_hit hit;
    bool more = !sam_finder_begin(&finder, &self->corpus, pick_pattern(self));
    while (more)
        more = sam_finder_next(&finder, &hit);
    sam_finder_free(&env, &finder);
}

static void complete(asker *self) {
    sam_completer completer = {0};
    sam_completion completion;
    sam_hit hit;
    uint32_t length;
    bool more = !sam_completer_begin(&completer, &self->corpus, pick_pattern(self));
    for (int i = 0; more && i < 3; i++)
        if (sam_completer_next(&completer, &completion, &more) ||
            (more && sam_completion_hit(&completer, &completion, &hit, &length)))
            break;
    sam_completer_free(&env, &completer);
}

static void find_followers(asker *self) {
    bool found;
    sam_followers followers = {0};
    (void)sam_is_suffix(&self->corpus, pick_pattern(self), &found);
    (void)sam_next(&self->corpus, pick_pattern(self), &followers);
    sam_release(&env, followers.items);
}

static sam_status read_no_row(void *host, int64_t id, sam_row *row, bool *found) {
    (void)host;
    (void)id;
    (void)row;
    *found = false;
    return SAM_OK;
}

static void score_rows(const sam_workspace *space, sam_query *query,
                       const sam_matching_rows *rows) {
    sam_scorer scorer = {0};
    sam_score score;
    if (!sam_scorer_prepare(&scorer, space, query, 1) && rows->count > 0)
        (void)sam_score_row(&scorer, rows->items[0].id, NULL, (sam_weights){0}, &score);
    sam_scorer_free(&env, &scorer);
}

static void run_query(asker *self) {
    sam_query query = {.env = &env};
    for (uint32_t terms = 1 + random_below(&self->seed, 3); terms > 0; terms--) {
        sam_term term = {.column = pick_column(self)};
        term.role = random_below(&self->seed, 4) ? SAM_WANTED : SAM_EXCLUDED;
        term.joins = query.terms.count > 0 && random_below(&self->seed, 2);
        term.prefers_words = random_below(&self->seed, 2);
        unsigned edges = random_below(&self->seed, 2) ? 0 : random_below(&self->seed, 16);
        insist(!sam_query_add_literal(&query, term, pick_pattern(self), edges));
    }
    sam_listing listing = {0};
    sam_row row = {.env = &env};
    sam_workspace space = {&self->corpus, {read_no_row, NULL}, &self->lister, &listing, &row};
    sam_matching_rows rows = {0};
    uint64_t count;
    if (!sam_find_matches(&space, &query, UINT64_MAX, &count, &rows))
        score_rows(&space, &query, &rows);
    sam_release(&env, rows.items);
    sam_row_free(&row);
    sam_listing_free(&env, &listing);
    sam_query_free(&query);
}

static void locate_matches(asker *self, sam_text text, const sam_matches *matches) {
    sam_locator locator = {0};
    sam_first_so_far first;
    /* Positions are bytes where the text is ASCII. */
    for (uint32_t at = 0; matches->size == text.size && at < matches->size; at += 7)
        if (matches->lengths[at] > 0)
            (void)sam_locate(&locator, &self->corpus, text, at + 1 - matches->lengths[at], at + 1,
                             matches->lengths[at], &first);
    sam_locator_free(&env, &locator);
}

static void match(asker *self) {
    sam_bytes text = {0};
    for (int i = 0; i < 3; i++) {
        sam_text piece = pick_text(self->texts, &self->seed, i == 1 ? MAX_PATTERN : MATCHED_BYTES);
        insist(!sam_bytes_append(&env, &text, piece.bytes, piece.size));
    }
    sam_matches matches = {0};
    sam_stretch longest;
    if (!sam_match(&self->corpus, sam_text_of(&text), random_below(&self->seed, 2), &matches) &&
        !sam_longest_match(&env, &matches, matches.size / 3, matches.size, &longest)) {
        insist(longest.length == 0 || longest.start + longest.length <= matches.size);
        locate_matches(self, sam_text_of(&text), &matches);
    }
    sam_matches_free(&env, &matches);
    sam_release(&env, text.items);
}

static void kill_row(asker *self) {
    uint32_t value = random_below(&self->seed, (uint32_t)self->texts->values.count);
    (void)sam_part_kill(self->part, self->texts->values.items[value].label.id);
}

static void digest_dead(asker *self) {
    uint64_t digest;
    (void)sam_dead_digest(&self->part->dead, self->part->automaton, &digest);
}

/* Only a few for each input, which keeps runs short. */
static void ask_questions(sam_part *part, const sam_texts *texts, uint64_t seed) {
    static void (*const questions[])(asker *) = {
        count_hits, run_query, find_first, find_all, find_followers, run_query,   run_query,
        match,      match,     kill_row,   kill_row, kill_row,       digest_dead, complete};
    asker self = {.part = part, .corpus = {&env, SAM_UTF8, &part, 1}, .texts = texts, .seed = seed};
    for (int i = 0; i < QUESTIONS; i++)
        questions[random_below(&self.seed, sizeof questions / sizeof *questions)](&self);
    sam_lister_free(&env, &self.lister);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    input from = {bytes, size};
    uint32_t which = take(&from, 1) % SAMPLES;
    sample *real = &samples[which];
    if (!real->image.items)
        make_sample(&shapes[which % SHAPES], (sam_packing)(which / SHAPES), real);
    uint64_t seed = take(&from, 2) * 0x9E3779B97F4A7C15U;
    uint32_t mode = take(&from, 1);
    env.cpu = mode % 2 ? sam_cpu_features() : 0;

    uint32_t count = (uint32_t)(real->image.count / SAM_PAGE_WORDS);
    uint64_t *words = malloc((size_t)count * PAGE_BYTES);
    pager source = {words, calloc(count, sizeof(uint64_t *)), count, ~take(&from, 1) & 0xFF,
                    mode / 2 * 4};
    insist(words && source.pages);
    memcpy(words, real->image.items, (size_t)count * PAGE_BYTES);
    if (from.size < CHANGE_BYTES)
        change_at_random(&real->image, words, ~seed + mode);
    while (from.size >= CHANGE_BYTES)
        change_word(&real->image, words, &from);

    sam_part part = {.env = &env, .totals = real->texts.totals};
    sam_pages pages = {seed >> 62 ? (const uint64_t *const *)source.pages : NULL, count, fetch,
                       &source, entry_of};
    if (!sam_packed_open(&env, pages, &part.automaton))
        ask_questions(&part, &real->texts, seed);
    sam_part_free(&part);
    drop_pages(&source);
    free(source.pages);
    free(words);
    return 0;
}
