/* Typos against a plain table of edit distances: the scan, its spans, and the automaton's walk. */
#include "occurrences.h"
#include "samples.h"

#include "base/bits.h"
#include "packed/packed.h"
#include "text/words.h"
#include "typos/narrow.h"
#include "typos/scan.h"

enum { LONGEST = 450 };

typedef struct {
    uint32_t symbols[LONGEST];
    uint32_t offsets[LONGEST + 1];
    uint32_t length;
    uint8_t bytes[LONGEST * SAM_MAX_SYMBOL_BYTES];
} string;

static void append(string *to, uint32_t symbol) {
    if (to->length == LONGEST)
        return;
    uint32_t at = to->offsets[to->length];
    to->symbols[to->length++] = symbol;
    to->offsets[to->length] = at + (uint32_t)sam_encode(symbol, SAM_UTF8, to->bytes + at);
}

static void clear(string *text) {
    text->length = text->offsets[0] = 0;
}

static sam_text text_of(const string *text) {
    return (sam_text){text->bytes, text->offsets[text->length]};
}

static void decode(sam_text text, string *out) {
    clear(out);
    for (size_t at = 0; at < text.size;)
        append(out, sam_decode(text, &at, SAM_UTF8));
}

/* The distance from the pattern to text[from, end) for each end, or to any stretch that ends there.
 */
static void distances(const string *pattern, const string *text, uint32_t from, bool any_start,
                      uint32_t *by_end) {
    static uint32_t table[LONGEST + 1][LONGEST + 1];
    const uint32_t *p = pattern->symbols;
    const uint32_t *t = text->symbols;
    for (uint32_t j = from; j <= text->length; j++) {
        table[j][0] = any_start ? 0 : j - from;
        for (uint32_t i = 1; i <= pattern->length; i++) {
            uint32_t best = table[j][i - 1] + 1;
            if (j > from)
                best = SAM_MIN(best, SAM_MIN(table[j - 1][i] + 1,
                                             table[j - 1][i - 1] + (p[i - 1] != t[j - 1])));
            if (j > from + 1 && i > 1 && p[i - 1] == t[j - 2] && p[i - 2] == t[j - 1])
                best = SAM_MIN(best, table[j - 2][i - 2] + 1);
            table[j][i] = best;
        }
        by_end[j] = table[j][pattern->length];
    }
}

static uint32_t fewest(const string *pattern, const string *text) {
    uint32_t by_end[LONGEST + 1];
    uint32_t least = UINT32_MAX;
    distances(pattern, text, 0, true, by_end);
    for (uint32_t j = 0; j <= text->length; j++)
        least = SAM_MIN(least, by_end[j]);
    return least;
}

static uint32_t random_letter(uint64_t *seed, uint32_t letters) {
    static const uint32_t alphabet[] = {'a',    'b', ' ',     0xE9, 'c',
                                        0x4E2D, 0,   0x1F600, 'd',  SAM_STRAY_BYTE + 0xFF};
    return alphabet[random_below(seed, SAM_MIN(letters, SAM_COUNT_OF(alphabet)))];
}

static void append_random(string *to, uint32_t count, uint32_t letters, uint64_t *seed) {
    for (uint32_t i = 0; i < count; i++)
        append(to, random_letter(seed, letters));
}

/* Appends source[from, end) with about `edits` edits, of which many are swaps. */
static void append_edited(string *to, const string *source, uint32_t from, uint32_t end,
                          uint32_t edits, uint64_t *seed) {
    for (uint32_t i = from; i < end; i++) {
        uint32_t how = random_below(seed, end - from) < edits ? random_below(seed, 5) : 5;
        if (how < 2)
            append(to, source->symbols[random_below(seed, source->length)]);
        if (how > 2 && how < 5 && i + 1 < end) {
            append(to, source->symbols[i + 1]);
            append(to, source->symbols[i++]);
        } else if (how != 0 && how != 2) {
            append(to, source->symbols[i]);
        }
    }
}

static bool meets(const sam_typo *typo, unsigned edge, const string *text, uint32_t at) {
    return !(typo->edges & edge) || sam_is_word_edge(text_of(text), text->offsets[at]);
}

/* Each span is a true stretch, and each true stretch overlaps a span that is no worse. */
static bool check_spans(sam_typo *typo, const string *pattern, const string *text,
                        const sam_spans *spans) {
    size_t confirmed = 0;
    for (uint32_t from = 0; from < text->length; from++) {
        uint32_t by_end[LONGEST + 1];
        distances(pattern, text, from, false, by_end);
        for (uint32_t end = from + 1; end <= text->length; end++) {
            if (by_end[end] > typo->edits || !meets(typo, SAM_STARTS_WORD, text, from) ||
                !meets(typo, SAM_ENDS_WORD, text, end))
                continue;
            bool beaten = false;
            for (size_t i = 0; i < spans->count; i++) {
                sam_span span = spans->items[i];
                REQUIRE(i == 0 || spans->items[i - 1].end <= span.start);
                beaten |= span.start < text->offsets[end] && text->offsets[from] < span.end &&
                          span.edits <= by_end[end];
                confirmed += span.start == text->offsets[from] && span.end == text->offsets[end] &&
                             span.edits == by_end[end];
            }
            REQUIRE(beaten);
        }
    }
    return confirmed == spans->count;
}

static bool scan_case(sam_env *env, uint32_t longest, uint64_t *seed) {
    static string pattern;
    static string text;
    uint32_t letters = 1 + random_below(seed, 10);
    clear(&pattern);
    clear(&text);
    append_random(&pattern, 1 + random_below(seed, longest), letters, seed);
    uint32_t edits = random_below(seed, SAM_MIN(pattern.length, SAM_MAX_EDITS + 1));
    for (uint32_t copies = random_below(seed, 3); copies > 0; copies--) {
        append_random(&text, random_below(seed, 4), letters, seed);
        append_edited(&text, &pattern, 0, pattern.length, random_below(seed, edits + 2), seed);
    }
    append_random(&text, random_below(seed, 8), letters, seed);

    sam_typo typo;
    sam_spans spans = {0};
    uint32_t distance;
    bool matches;
    unsigned edges = random_below(seed, 2) ? 0 : random_below(seed, 4);
    REQUIRE(sam_typo_compile(env, text_of(&pattern), SAM_UTF8, edits, edges, &typo) == SAM_OK);
    REQUIRE(sam_typo_distance(&typo, text_of(&text), &distance) == SAM_OK);
    uint32_t expected = fewest(&pattern, &text);
    REQUIRE(distance == SAM_MIN(expected, edits + 1));
    REQUIRE(sam_typo_test(&typo, text_of(&text), &matches) == SAM_OK);
    REQUIRE(sam_typo_spans(&typo, text_of(&text), &spans) == SAM_OK);
    REQUIRE(matches == (spans.count > 0) && (edges || matches == (expected <= edits)));
    if (pattern.length < 30 || random_below(seed, 100) == 0)
        REQUIRE(check_spans(&typo, &pattern, &text, &spans));
    sam_release(env, spans.items);
    sam_typo_free(&typo);
    return true;
}

static bool scans_agree(sam_env *env, const void *longest) {
    uint64_t seed = *(const uint32_t *)longest;
    for (uint32_t i = 0; i < 60000 / *(const uint32_t *)longest; i++)
        REQUIRE(scan_case(env, *(const uint32_t *)longest, &seed));
    return true;
}

typedef struct {
    uint32_t exact, rough;
} outcomes;

static bool mark_covered(sam_automaton *automaton, const sam_narrowing *found, bool *covered) {
    sam_ids values = {0};
    for (size_t i = 0; i < found->ranges.count; i++) {
        REQUIRE(list_values(automaton, found->ranges.items[i], &values));
        for (size_t j = 0; j < values.count; j++)
            covered[values.items[j]] = true;
    }
    sam_release(automaton->env, values.items);
    return true;
}

enum { ROWS = 150 };

static bool walk_case(sam_automaton *automaton, const sam_texts *texts, uint64_t *seed,
                      outcomes *seen) {
    static string pattern;
    static string row;
    decode(sam_texts_at(texts, random_below(seed, ROWS)), &row);
    uint32_t from = random_below(seed, row.length / 2 + 1);
    uint32_t edits = random_below(seed, 1 + random_below(seed, SAM_MAX_EDITS + 1));
    clear(&pattern);
    append_edited(&pattern, &row, from, from + random_below(seed, row.length - from + 1),
                  random_below(seed, edits + 2), seed);
    if (pattern.length <= edits)
        return true;
    sam_typo typo;
    sam_narrowing found = {0};
    bool covered[ROWS] = {0};
    sam_prices prices = {.read = 1 + random_below(seed, 200), .scan = 1 << 20, .place_cost = 1};
    prices.limit = random_below(seed, 2) ? 20000 : random_below(seed, 3000);
    REQUIRE(sam_typo_compile(automaton->env, text_of(&pattern), SAM_UTF8, edits, 0, &typo) ==
            SAM_OK);
    REQUIRE(sam_typo_narrow(&typo, automaton, &prices, &found) == SAM_OK);
    REQUIRE(mark_covered(automaton, &found, covered));
    for (size_t i = 0; i < ROWS && found.set_ends.count > 0; i++) {
        decode(sam_texts_at(texts, i), &row);
        bool matches = fewest(&pattern, &row) <= edits;
        REQUIRE(found.exact ? covered[i] == matches : covered[i] >= matches);
    }
    seen->exact += found.exact;
    seen->rough += found.set_ends.count > 0 && !found.exact;
    sam_narrowing_free(automaton->env, &found);
    sam_typo_free(&typo);
    return true;
}

/* Rows are edited copies of a few, so that near matches abound. */
static bool make_rows(sam_env *env, uint32_t letters, uint32_t longest, uint64_t *seed,
                      sam_texts *texts) {
    static string original;
    static string row;
    for (int64_t id = 0; id < ROWS; id++) {
        if (id % 25 == 0) {
            clear(&original);
            append_random(&original, longest, letters, seed);
        }
        clear(&row);
        append_edited(&row, &original, 0, longest, random_below(seed, 9), seed);
        REQUIRE(sam_texts_add(env, texts, (sam_label){.id = id}, text_of(&row), 0) == SAM_OK);
    }
    return true;
}

static bool walks_agree(sam_env *env, const void *unused) {
    uint64_t seed = 12 + env->cpu;
    outcomes seen = {0};
    (void)unused;
    for (uint32_t letters = 2; letters <= 10; letters += 2) {
        sam_texts texts = {0};
        sam_automaton *automaton;
        bool is_long = letters == 6;
        REQUIRE(make_rows(env, letters, is_long ? 150 : 30, &seed, &texts));
        REQUIRE(sam_packed_build(env, &texts, &automaton) == SAM_OK);
        for (uint32_t i = 0; i < (is_long ? 30 : 200); i++)
            REQUIRE(walk_case(automaton, &texts, &seed, &seen));
        sam_automaton_destroy(automaton);
        sam_texts_free(env, &texts);
    }
    return seen.exact > 100 && seen.rough > 50;
}

int main(void) {
    static const uint32_t lengths[] = {12, 70, 200};
    tally results = {0};
    for (size_t i = 0; i < SAM_COUNT_OF(lengths); i++)
        run_on_each_cpu(&results, "scans and spans", scans_agree, &lengths[i]);
    run_on_each_cpu(&results, "walks", walks_agree, NULL);
    return finish(&results);
}
