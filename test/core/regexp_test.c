/* Random expressions against PCRE2 run plainly on every row, under each folding; the folding run
 * backwards, on all of Unicode; and long texts, which are searched a window at a time. */
#include "occurrences.h"
#include "samples.h"

#include "base/bits.h"
#include "packed/packed.h"
#include "regexp/narrow.h"
#include "regexp/regexp.h"
#include "text/fold.h"

#include <stdlib.h>

enum { ROWS = 250 };

static const unsigned foldings[] = {0,
                                    SAM_FOLD_CASE,
                                    SAM_FOLD_DIACRITICS,
                                    SAM_FOLD_CASE | SAM_FOLD_DIACRITICS,
                                    SAM_FOLD_NORMALIZE,
                                    SAM_FOLD_CASE | SAM_FOLD_NORMALIZE,
                                    SAM_FOLD_NORMALIZE | SAM_FOLD_MARKS,
                                    SAM_FOLD_CASE | SAM_FOLD_NORMALIZE | SAM_FOLD_MARKS};

/* The commoner come first. The rest are what some folding changes, drops or joins. */
static const char *const letters[] = {
    "a",      "b", " ", "A",      "1",      "\n", "k",  "s",      "e",  "é",  "\u0301", "É",
    "\u212A", "ſ", "ß", "\u00AD", "\u00A0", "\t", "１", "中",     "か", "カ", "\u3099", "하",
    "\u11AB", "σ", "ς", "Σ",      "ﬁ",      "İ",  "I",  "\u0307", "_",  "-",  "ⓐ",      "\u0345"};

/* clang-format off */
static const char *const classes[] = {
    ".", "\\w", "\\d", "\\s", "\\W", "\\S", "\\D", "[ab]", "[^a]", "[a-z]", "[A-Z]", "[^\\n]", "\\h",
    "\\p{Lu}", "\\pL", "\\p{Han}", "[[:alpha:]]", "[]a]", "[^]\\]]", "\\x61", "\\x{e9}", "\\n", "\\N",
    "\\R", "\\X", "\\-", "\\Qa.\\E", "\\Qab\\E", "[é-ü]", "\\1"};
static const char *const conditions[] = {
    "^", "$", "\\b", "\\B", "\\A", "\\z", "\\Z", "(?i)", "(?m)", "(?s)", "(?x)", "(?-i)", "(?^)", "\\K",
    "\\G", "(?#b)", "\\E", "#a\n", "|", "|", "|", "(*ACCEPT)"};
static const char *const openings[] = {
    "(", "(", "(?:", "(?i:", "(?m:", "(?>", "(?=", "(?!", "(?<=", "(?<!", "(?|", "(?<n>"};
static const char *const quantifiers[] = {
    "*", "+", "?", "*?", "+?", "++", "?+", "{2}", "{0}", "{1,3}", "{0,2}", "{2,}", "{,2}", "{2,50}"};
/* clang-format on */

#define ANY_OF(seed, array) ((array)[random_below(seed, SAM_COUNT_OF(array))])

static const char *random_letter(uint64_t *seed) {
    return letters[random_below(seed, random_below(seed, 3) ? 6 : SAM_COUNT_OF(letters))];
}

static bool add(sam_env *env, sam_bytes *to, const char *more) {
    return sam_bytes_append(env, to, more, strlen(more)) == SAM_OK;
}

static bool random_expression(sam_env *env, uint64_t *seed, sam_bytes *out) {
    uint32_t depth = 0;
    out->count = 0;
    REQUIRE(add(env, out, random_below(seed, 4) ? "" : random_below(seed, 2) ? "(?i)" : "(?m)"));
    for (uint32_t left = 1 + random_below(seed, 7); left > 0 || depth > 0; left -= left > 0) {
        uint32_t kind = random_below(seed, 12);
        if (depth > 0 && (left == 0 || kind == 0)) {
            REQUIRE(add(env, out, ")"));
            depth--;
        } else if (kind < 4) {
            REQUIRE(add(env, out, kind == 1 ? ANY_OF(seed, openings) : ANY_OF(seed, conditions)));
            depth += kind == 1;
            continue;
        } else {
            REQUIRE(add(env, out, kind < 7 ? ANY_OF(seed, classes) : random_letter(seed)));
        }
        if (random_below(seed, 4) == 0)
            REQUIRE(add(env, out, ANY_OF(seed, quantifiers)));
    }
    return true;
}

/* PCRE2's interpreter, with none of sam's settings. */
typedef struct {
    pcre2_code *code;
    pcre2_match_data *match;
} oracle;

static oracle open_oracle(sam_text expression) {
    int error;
    size_t offset;
    return (oracle){pcre2_compile(expression.bytes, expression.size, PCRE2_UTF | PCRE2_UCP, &error,
                                  &offset, NULL),
                    pcre2_match_data_create(1, NULL)};
}

static void close_oracle(oracle plain) {
    pcre2_code_free(plain.code);
    pcre2_match_data_free(plain.match);
}

static bool oracle_finds(oracle plain, sam_text text, size_t from, uint32_t options) {
    return pcre2_match(plain.code, text.bytes, text.size, from, options | PCRE2_NO_UTF_CHECK,
                       plain.match, NULL) >= 0;
}

typedef struct {
    sam_env *env;
    unsigned folding;
    sam_unfolding unfolding;
    sam_texts stored, folded;
    sam_automaton *automaton;
    uint32_t exact, rough, several, excluded;
} corpus;

static bool make_corpus(corpus *self, uint64_t *seed) {
    sam_bytes row = {0};
    for (int64_t id = 0; id < ROWS; id++) {
        row.count = 0;
        for (uint32_t left = random_below(seed, 12); left > 0; left--)
            REQUIRE(add(self->env, &row, random_letter(seed)));
        sam_label label = {.id = id};
        REQUIRE(!sam_texts_add(self->env, &self->stored, label, sam_text_of(&row), 0));
        REQUIRE(!sam_texts_add(self->env, &self->folded, label, sam_text_of(&row), self->folding));
    }
    sam_release(self->env, row.items);
    return sam_packed_build(self->env, &self->folded, &self->automaton) == SAM_OK;
}

/* Counts the sets that each value is in. */
static bool count_sets(corpus *self, const sam_narrowing *found, uint32_t *sets) {
    sam_ids values = {0};
    for (uint32_t set = 0, i = 0; set < found->set_ends.count; set++) {
        for (; i < found->set_ends.items[set]; i++) {
            REQUIRE(list_values(self->automaton, found->ranges.items[i], &values));
            for (size_t j = 0; j < values.count; j++)
                sets[values.items[j]] += sets[values.items[j]] == set;
        }
    }
    sam_release(self->env, values.items);
    return true;
}

static bool narrows_soundly(corpus *self, sam_text expression, oracle plain, sam_prices prices) {
    sam_dfa dfa = {0};
    sam_narrowing found = {0};
    uint32_t sets[ROWS] = {0};
    REQUIRE(sam_dfa_open(&self->unfolding, expression, &dfa) == SAM_OK);
    REQUIRE(sam_regexp_narrow(&dfa, self->automaton, &prices, &found) == SAM_OK);
    REQUIRE(count_sets(self, &found, sets));
    for (size_t i = 0; i < ROWS && found.set_ends.count > 0; i++) {
        sam_text row = sam_texts_at(&self->stored, i);
        bool covered = sets[i] == found.set_ends.count;
        self->excluded += !covered;
        if ((covered && !found.exact) || covered == oracle_finds(plain, row, 0, 0))
            continue;
        printf("/%.*s/ under folding %u %s '%.*s'\n", (int)expression.size, expression.bytes,
               self->folding, covered ? "adds" : "loses", (int)row.size, row.bytes);
        return false;
    }
    self->exact += found.exact;
    self->rough += found.set_ends.count > 0 && !found.exact;
    self->several += found.set_ends.count > 1;
    sam_narrowing_free(self->env, &found);
    sam_dfa_close(&dfa);
    return true;
}

static bool tests_alike(const corpus *self, sam_text expression, oracle plain) {
    sam_regexp *regexp;
    sam_regexp_error error;
    REQUIRE(sam_regexp_compile(self->env, expression, &regexp, &error) == SAM_OK);
    for (size_t i = 0; i < ROWS; i++) {
        bool matches;
        REQUIRE(sam_regexp_test(regexp, sam_texts_at(&self->stored, i), &matches) == SAM_OK);
        REQUIRE(matches == oracle_finds(plain, sam_texts_at(&self->stored, i), 0, 0));
    }
    sam_regexp_destroy(regexp);
    return true;
}

static bool narrowing_agrees(sam_env *env, const void *folding) {
    corpus self = {.env = env, .folding = *(const unsigned *)folding};
    uint64_t seed = self.folding * 8 + env->cpu;
    const uint32_t rounds = 600;
    self.unfolding = (sam_unfolding){.env = env, .folding = self.folding};
    sam_bytes expression = {0};
    REQUIRE(make_corpus(&self, &seed));
    for (uint32_t i = 0; i < rounds; i++) {
        REQUIRE(random_expression(env, &seed, &expression));
        oracle plain = open_oracle(sam_text_of(&expression));
        sam_prices prices = {
            .read = 1 + random_below(&seed, 500), .scan = 1 << 20, .place_cost = 1};
        prices.limit = random_below(&seed, 4) ? 5000 : random_below(&seed, 200);
        REQUIRE(!plain.code || narrows_soundly(&self, sam_text_of(&expression), plain, prices));
        REQUIRE(!plain.code || self.folding || tests_alike(&self, sam_text_of(&expression), plain));
        close_oracle(plain);
    }
    sam_release(env, expression.items);
    sam_unfolding_free(&self.unfolding);
    sam_automaton_destroy(self.automaton);
    sam_texts_free(env, &self.stored);
    sam_texts_free(env, &self.folded);
    REQUIRE(self.rough > rounds / 8 && self.several > 0 && self.excluded > rounds * ROWS / 8);
    return (self.exact > 0) == sam_keeps_positions(self.folding);
}

static bool unfolding_is_whole(sam_env *env, unsigned folding) {
    sam_unfolding unfolding = {.env = env, .folding = folding};
    sam_text irregular;
    size_t at = 0;
    REQUIRE(sam_irregular_characters(&unfolding, &irregular) == SAM_OK);
    for (uint32_t character = 0; character < SAM_STRAY_BYTE; character++) {
        uint32_t symbol = sam_fold_alone(character, folding);
        if (symbol == character || (character >= 0xD800 && character <= 0xDFFF))
            continue;
        if (symbol == SAM_NO_SYMBOL) {
            REQUIRE(at < irregular.size && sam_decode(irregular, &at, SAM_UTF8) == character);
            continue;
        }
        bool listed = false;
        REQUIRE(sam_unfold(&unfolding, symbol) == SAM_OK);
        for (size_t i = 0; i < unfolding.characters.count; i++)
            listed |= unfolding.characters.items[i] == character;
        REQUIRE(listed);
    }
    bool lists_no_others = at == irregular.size;
    sam_unfolding_free(&unfolding);
    return lists_no_others;
}

static bool spans_agree(sam_env *env, const char *source, sam_text text) {
    sam_text expression = {(const uint8_t *)source, strlen(source)};
    oracle plain = open_oracle(expression);
    const size_t *match = pcre2_get_ovector_pointer(plain.match);
    sam_regexp *regexp;
    sam_regexp_error error;
    sam_spans spans = {0};
    bool matches;
    size_t count = 0;
    REQUIRE(sam_regexp_compile(env, expression, &regexp, &error) == SAM_OK);
    REQUIRE(sam_regexp_test(regexp, text, &matches) == SAM_OK);
    REQUIRE(matches == oracle_finds(plain, text, 0, 0));
    REQUIRE(sam_regexp_spans(regexp, text, &spans) == SAM_OK);
    /* As Perl does: after an empty match, the next may not be empty in the same place. */
    for (bool more = matches; more;
         more = oracle_finds(plain, text, match[1],
                             match[0] == match[1] ? PCRE2_NOTEMPTY_ATSTART : 0)) {
        if (match[0] == match[1])
            continue;
        REQUIRE(count < spans.count);
        REQUIRE(spans.items[count].start == match[0] && spans.items[count++].end == match[1]);
    }
    sam_release(env, spans.items);
    sam_regexp_destroy(regexp);
    close_oracle(plain);
    return count == spans.count;
}

static bool long_texts_agree(sam_env *env, const void *unused) {
    /* clang-format off */
    static const char *const expressions[] = {
        "ß中", "中[^中]*中", "(?<=é)a*", "|b", "\\Ga", "^\\X", "(?m)^1.*1$", "(?s).*中", "\\bab\\b",
        "中(*COMMIT)σ", "ß(?:.|\\n){1500}", "a\\Kb", "\\z", "zebra", "(?s)^(.)*\\z"};
    /* clang-format on */
    uint64_t seed = env->cpu;
    sam_bytes text = {0};
    (void)unused;
    while (text.count < 100000)
        REQUIRE(add(env, &text, random_letter(&seed)));
    for (size_t i = 0; i < SAM_COUNT_OF(expressions); i++)
        REQUIRE(spans_agree(env, expressions[i], sam_text_of(&text)));
    sam_release(env, text.items);
    return true;
}

static bool stays_inside_the_text(sam_env *env, const void *unused) {
    sam_regexp *regexp;
    sam_regexp_error error;
    bool matches;
    (void)unused;
    REQUIRE(sam_regexp_compile(env, (sam_text){(const uint8_t *)"\\b", 2}, &regexp, &error) ==
            SAM_OK);
    REQUIRE(sam_regexp_test(regexp, (sam_text){(const uint8_t *)"-\xC3z", 2}, &matches) == SAM_OK);
    sam_regexp_destroy(regexp);
    return !matches;
}

/* The JIT compiler allocates as it recurses, so the allocator sees how deep the stack goes. */
static void *(*plain_resize)(void *block, size_t size);
static uintptr_t lowest_frame;

static void *resize_noting_frame(void *block, size_t size) {
    lowest_frame = SAM_MIN(lowest_frame, (uintptr_t)__builtin_frame_address(0));
    return plain_resize(block, size);
}

static bool repeated_groups_fit_a_small_stack(sam_env *env, const void *unused) {
    enum { MUSL_THREAD_STACK = 128 << 10 };
    static const char *const expressions[] = {"(\\w+ ){0,1000}c", "(?=ab){0,3000}a"};
    static const char text[] = "ababc ab ab c cab";
    uintptr_t own_frame = lowest_frame = (uintptr_t)__builtin_frame_address(0);
    (void)unused;
    plain_resize = env->resize;
    env->resize = resize_noting_frame;
    for (size_t i = 0; i < SAM_COUNT_OF(expressions); i++)
        REQUIRE(spans_agree(env, expressions[i], (sam_text){(const uint8_t *)text, strlen(text)}));
    return lowest_frame < own_frame && own_frame - lowest_frame < MUSL_THREAD_STACK * 3 / 4;
}

static int large_stack_runs;

static void count_large_stack_run(void (*run)(void *), void *context) {
    large_stack_runs++;
    run(context);
}

/* It has no group, so only the JIT compiler recurses: 140 KiB deep, and without allocating. */
static bool optional_items_get_a_large_stack(sam_env *env, const void *unused) {
    sam_text text = {(const uint8_t *)"bcb", 3};
    char expression[2002] = {[2000] = 'c'};
    (void)unused;
    for (size_t i = 0; i < 2000; i++)
        expression[i] = "a?"[i % 2];
    env->run_on_large_stack = count_large_stack_run;
    large_stack_runs = 0;
    REQUIRE(spans_agree(env, "a?a?c", text) && large_stack_runs == 0);
    return spans_agree(env, expression, text) && large_stack_runs > 0;
}

static bool never(void *host) {
    (void)host;
    return false;
}

int main(void) {
    tally results = {0};
    sam_env env = {.resize = realloc, .release = free, .interrupted = never};
    for (size_t i = 0; i < SAM_COUNT_OF(foldings); i++) {
        run_on_each_cpu(&results, "narrowing", narrowing_agrees, &foldings[i]);
        record(&results, "unfolding", unfolding_is_whole(&env, foldings[i]));
    }
    run_on_each_cpu(&results, "long texts", long_texts_agree, NULL);
    run_on_each_cpu(&results, "a cut character", stays_inside_the_text, NULL);
    run_on_each_cpu(&results, "repeated groups", repeated_groups_fit_a_small_stack, NULL);
    run_on_each_cpu(&results, "optional items", optional_items_get_a_large_stack, NULL);
    return finish(&results);
}
