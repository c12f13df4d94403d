/* Fuzzes what is typed into a search box. Any text must be a query, and the rows that an automaton
 * lists for it must be those that pass a test of their text, with a tally and marks to match.
 *
 * Bytes from 0x80 to 0x9F stand for whole words, so that no dictionary or corpus is needed. */
#include "base/bits.h"
#include "easy_host.h"
#include "packed/packed.h"
#include "query/pattern.h"
#include "query/score.h"
#include "text/fold.h"

#include <stdlib.h>

enum {
    FIRST_WORD = 0x80,
    LAST_WORD = 0x9F,
    MAX_INPUT = 120,
    ROWS = 160,
    COLUMNS = 2,
    FOLDINGS = 3
};

/* The first are in the rows too. */
enum { WORDS_IN_ROWS = 12 };
static const char *const words[] = {
    "art",       "art ", "Party", "sea salt", " ",       "_",     "是",           "é",
    "e\xCC\x81", "ß",    "-",     "\xFF",     " OR ",    " AND ", " NOT ",        " -",
    "\"",        "“",    "”",     "* ",       " title:", "body:", "\xE3\x80\x80", "\xC2\xAD"};
static const unsigned foldings[FOLDINGS] = {0, SAM_FOLD_CASE,
                                            SAM_FOLD_CASE | SAM_FOLD_NORMALIZE | SAM_FOLD_MARKS};

static void insist(bool holds) {
    if (!holds)
        abort();
}

static sam_env env = {
    .resize = realloc, .release = free, .affordable = always, .interrupted = never};

static void append(sam_bytes *text, const char *word) {
    insist(!sam_bytes_append(&env, text, word, strlen(word)));
}

/* A table, as a host would keep it: the text, and a part that has only an automaton. */
typedef struct {
    sam_texts stored, folded;
    sam_part part;
    unsigned folding;
} table;

static void make_table(table *out, unsigned folding) {
    sam_bytes text = {0};
    uint32_t seed = 1;
    for (int value = 0; value < ROWS * COLUMNS; value++) {
        sam_label label = {.id = value / COLUMNS, .column = (uint16_t)(value % COLUMNS)};
        text.count = 0;
        for (int left = value % 7; left > 0; left--) {
            seed = seed * 1664525U + 1013904223U;
            append(&text, words[(seed >> 16) % WORDS_IN_ROWS]);
        }
        insist(!sam_texts_add(&env, &out->stored, label, sam_text_of(&text), 0));
        insist(!sam_texts_add(&env, &out->folded, label, sam_text_of(&text), folding));
    }
    free(text.items);
    out->folding = folding;
    out->part = (sam_part){.env = &env, .totals = out->folded.totals};
    insist(!sam_packed_build(&env, &out->folded, &out->part.automaton));
}

static sam_status read_row(void *host, int64_t id, sam_row *row, bool *found) {
    const table *self = host;
    *found = true;
    sam_row_clear(row);
    for (int column = 0; column < COLUMNS; column++)
        SAM_TRY(
            sam_row_add(row, column, sam_texts_at(&self->stored, (size_t)(id * COLUMNS + column))));
    return SAM_OK;
}

static int64_t count_spans(sam_query *query, const sam_row *row) {
    sam_markup markup = {0};
    int64_t spans = 0;
    for (int column = 0; column < COLUMNS; column++) {
        insist(!sam_query_mark(query, column, row->values.items[column].stored, &markup));
        for (size_t i = 0; i < markup.marks.count; i++)
            insist(markup.marks.items[i].start < markup.marks.items[i].end &&
                   markup.marks.items[i].end <= markup.ruler.end.character);
        spans += (int64_t)markup.marks.count;
    }
    sam_markup_free(&markup);
    return spans;
}

static void check(table *source, sam_query *query) {
    sam_part *part = &source->part;
    sam_corpus corpus = {&env, SAM_UTF8, &part, 1};
    sam_lister lister = {0};
    sam_listing listing = {0};
    sam_row row = {.env = &env, .folding = source->folding};
    sam_workspace space = {&corpus, {read_row, source}, &lister, &listing, &row};
    sam_matching_rows listed = {0};
    sam_scorer scorer = {0};
    uint64_t count;
    size_t next = 0;
    insist(!sam_find_matches(&space, query, UINT64_MAX, &count, &listed));
    insist(!sam_scorer_prepare(&scorer, &space, query, 1));
    for (int64_t id = 0; id < ROWS; id++) {
        bool matches;
        sam_score score;
        insist(!read_row(source, id, &row, &matches) && !sam_query_test(query, &row, &matches));
        insist(matches == (next < listed.count && listed.items[next].id == id));
        next += matches;
        if (matches && next % 16 == 1 && !query->terms.items[0].leaf->empty)
            insist(!sam_score_row(&scorer, id, &row, (sam_weights){0}, &score) &&
                   score.hits == count_spans(query, &row));
    }
    insist(next == count);
    free(listed.items);
    sam_scorer_free(&env, &scorer);
    sam_listing_free(&env, &listing);
    sam_lister_free(&env, &lister);
    sam_row_free(&row);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    enum { FOLDING, FLAGS, TYPED };
    static table tables[FOLDINGS];
    static char *const names[COLUMNS] = {"title", "body"};
    if (size < TYPED)
        return 0;
    table *source = &tables[bytes[FOLDING] % FOLDINGS];
    if (!source->part.automaton)
        make_table(source, foldings[bytes[FOLDING] % FOLDINGS]);
    sam_bytes typed = {0};
    for (size_t i = TYPED; i < size && i < MAX_INPUT; i++) {
        if (bytes[i] >= FIRST_WORD && bytes[i] <= LAST_WORD)
            append(&typed, words[bytes[i] % SAM_COUNT_OF(words)]);
        else
            insist(!SAM_PUSH(&env, &typed, bytes[i]));
    }
    sam_query query = {.env = &env, .folding = source->folding};
    sam_refusal refusal;
    sam_pattern pattern = {SAM_TYPED_PATTERN, bytes[FLAGS] % 32, sam_text_of(&typed)};
    insist(!sam_query_add_pattern(&query, pattern, bytes[FOLDING] / FOLDINGS % 3 + SAM_ANY_COLUMN,
                                  (sam_column_names){names, COLUMNS}, &refusal));
    insist(!refusal.text[0]);
    check(source, &query);
    sam_query_free(&query);
    free(typed.items);
    return 0;
}
