/* Fuzzes typos and regular expressions: the rows that a walk of the automaton leaves must include
 * every row that a direct test finds, and no other if the walk says that it is exact.
 *
 * An input is a byte of options, a pattern, and rows, each ended by 0xFF. Bytes from 0x80 to 0xF7
 * stand for whole words, so that no dictionary or corpus is needed. */
#include "base/bits.h"
#include "easy_host.h"
#include "packed/packed.h"
#include "regexp/narrow.h"
#include "regexp/regexp.h"
#include "text/fold.h"
#include "typos/narrow.h"
#include "typos/scan.h"

#include <stdio.h>
#include <stdlib.h>

enum { FIRST_WORD = 0x80, LAST_WORD = 0xF7, SEPARATOR = 0xFF, LONGEST_INPUT = 160, MAX_ROWS = 32 };

/* clang-format off */
static const char *const words[] = {
    "\\w", "\\d", "\\s", "\\W", "\\b", "\\B", "\\z", "\\Z", "\\A", "\\K", "\\Q", "\\E", "\\1", "\\R", "\\x",
    "(?i)", "(?m)", "(?s)", "(?x)", "(?:", "(?=", "(?!", "(?<=", "(?>", "(?#", "(?|", "{2}", "{1,3}", "{50}",
    "[^a]", "[a-z]", "[:alpha:]", "\\p{Lu}", "\\P{Ll}", ".*", "(a|b)", "é", "É", "\u0301", "\u0307",
    "\u0323", "\u0338", "\u212A", "ſ", "ß", "ẞ", "\u00AD", "\u00A0", "\u2028", "１", "中", "か", "カ",
    "\u3099", "ﾞ", "하", "\u1161", "\u11AB", "σ", "ς", "ﬁ", "İ", "ı", "ⓐ", "\u0345", "¨", "й", "ё", "ø",
    "\xC3", "\xA9", "\u2019", "\u2014"};
/* clang-format on */

/* As if the rows were many, so that walks go deep. */
static const sam_prices prices = {.read = 100, .scan = 1 << 20, .limit = 1500, .place_cost = 1};

static void insist(bool holds, const char *what) {
    if (holds)
        return;
    (void)fprintf(stderr, "not true: %s\n", what);
    abort();
}

/* Gives up on an input as soon as it is slow. */
static bool interrupted(void *host) {
    return *(const bool *)host;
}

typedef struct {
    sam_env env;
    bool impatient;
    unsigned folding;
    sam_bytes pattern;
    sam_texts stored, folded;
    sam_automaton *automaton;
    sam_narrowing found;
    uint32_t sets[MAX_ROWS], set; /* how many of the sets each row is in */
} trial;

static void read_field(sam_env *env, sam_text input, size_t *at, sam_bytes *out) {
    out->count = 0;
    for (uint8_t byte; *at < input.size && (byte = input.bytes[(*at)++]) != SEPARATOR;) {
        const char *word = words[(uint8_t)(byte - FIRST_WORD) % SAM_COUNT_OF(words)];
        insist(!(byte >= FIRST_WORD && byte <= LAST_WORD
                     ? sam_bytes_append(env, out, word, strlen(word))
                     : sam_bytes_append(env, out, &byte, 1)),
               "memory");
    }
}

static void read_rows(trial *self, sam_text input, size_t at) {
    sam_bytes row = {0};
    for (int64_t id = 0; id == 0 || (id < MAX_ROWS && at < input.size); id++) {
        sam_label label = {.id = id};
        read_field(&self->env, input, &at, &row);
        insist(
            !sam_texts_add(&self->env, &self->stored, label, sam_text_of(&row), 0) &&
                !sam_texts_add(&self->env, &self->folded, label, sam_text_of(&row), self->folding),
            "memory");
    }
    sam_release(&self->env, row.items);
    insist(!sam_packed_build(&self->env, &self->folded, &self->automaton), "it builds");
}

static sam_status note_places(void *context, const uint32_t *places, size_t count) {
    trial *self = context;
    for (size_t i = 0; i < count; i++) {
        uint32_t value;
        sam_label_at(self->automaton, places[i], &value);
        self->sets[value] += self->sets[value] == self->set;
    }
    return SAM_OK;
}

static void count_sets(trial *self) {
    sam_place_visitor visitor = {.places = note_places, .context = self};
    for (uint32_t i = 0; self->set < self->found.set_ends.count; self->set++) {
        for (; i < self->found.set_ends.items[self->set]; i++)
            insist(!self->automaton->form->places(self->automaton, self->found.ranges.items[i],
                                                  &visitor),
                   "it lists");
    }
}

static void compare(const trial *self, size_t row, bool matches) {
    bool covered = self->sets[row] == self->set;
    if (covered == matches || (covered && !self->found.exact))
        return;
    sam_text text = sam_texts_at(&self->stored, row);
    (void)fprintf(stderr, "/%.*s/ under folding %u, on '%.*s'\n", (int)self->pattern.count,
                  sam_text_of(&self->pattern).bytes, self->folding, (int)text.size, text.bytes);
    insist(false, matches ? "no row is lost" : "an exact set has no other row");
}

static void try_regexp(trial *self) {
    static sam_env lasting = {.resize = realloc, .release = free, .interrupted = never};
    static sam_unfolding unfoldings[SAM_FOLD_ALL + 1]; /* too slow to make for each input */
    sam_unfolding *unfolding = &unfoldings[self->folding];
    unfolding->env = &lasting;
    unfolding->folding = self->folding;
    sam_regexp *regexp;
    sam_regexp_error error;
    sam_dfa dfa = {0};
    sam_spans spans = {0};
    if (sam_regexp_compile(&self->env, sam_text_of(&self->pattern), &regexp, &error))
        return;
    insist(!sam_dfa_open(unfolding, sam_regexp_source(regexp), &dfa) &&
               !sam_regexp_narrow(&dfa, self->automaton, &prices, &self->found),
           "it narrows");
    count_sets(self);
    self->impatient = true;
    self->env.work = 0;
    for (size_t i = 0; i < self->stored.values.count; i++) {
        bool matches;
        spans.count = 0;
        if (sam_regexp_test(regexp, sam_texts_at(&self->stored, i), &matches) ||
            sam_regexp_spans(regexp, sam_texts_at(&self->stored, i), &spans))
            break;
        compare(self, i, matches);
    }
    sam_release(&self->env, spans.items);
    sam_dfa_close(&dfa);
    sam_regexp_destroy(regexp);
}

static void try_typo(trial *self, uint32_t edits) {
    sam_bytes folded = {0};
    sam_spans spans = {0};
    sam_typo typo;
    insist(!sam_fold(&self->env, sam_text_of(&self->pattern), self->folding, &folded) &&
               !sam_typo_compile(&self->env, sam_text_of(&folded), SAM_UTF8, edits, 0, &typo),
           "it compiles");
    if (typo.length > edits) {
        insist(!sam_typo_narrow(&typo, self->automaton, &prices, &self->found), "it narrows");
        count_sets(self);
    }
    for (size_t i = 0; typo.length > edits && i < self->folded.values.count; i++) {
        bool matches;
        spans.count = 0;
        insist(!sam_typo_test(&typo, sam_texts_at(&self->folded, i), &matches) &&
                   !sam_typo_spans(&typo, sam_texts_at(&self->folded, i), &spans) &&
                   matches == (spans.count > 0),
               "a row has spans if it matches");
        compare(self, i, matches);
    }
    sam_release(&self->env, spans.items);
    sam_release(&self->env, folded.items);
    sam_typo_free(&typo);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const unsigned foldings[] = {0, SAM_FOLD_DIACRITICS, SAM_FOLD_NORMALIZE,
                                        SAM_FOLD_NORMALIZE | SAM_FOLD_MARKS};
    if (size == 0)
        return 0;
    sam_text input = {bytes, SAM_MIN(size, LONGEST_INPUT)};
    uint32_t edits = bytes[0] >> 3;
    trial self = {.folding = foldings[bytes[0] >> 1 & 3] | (bytes[0] & 1 ? SAM_FOLD_CASE : 0U)};
    self.env = (sam_env){.resize = realloc,
                         .release = free,
                         .affordable = always,
                         .interrupted = interrupted,
                         .host = &self.impatient};
    size_t at = 1;
    read_field(&self.env, input, &at, &self.pattern);
    read_rows(&self, input, at);
    if (edits <= SAM_MAX_EDITS)
        try_typo(&self, edits);
    else
        try_regexp(&self);
    sam_narrowing_free(&self.env, &self.found);
    sam_automaton_destroy(self.automaton);
    sam_texts_free(&self.env, &self.stored);
    sam_texts_free(&self.env, &self.folded);
    sam_release(&self.env, self.pattern.items);
    return 0;
}
