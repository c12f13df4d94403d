/* The functions that make patterns, sam_distance, and sam_spans, which says where any pattern
 * matches. */
#include "base/bits.h"
#include "calls/call_search.h"
#include "functions/subjects.h"
#include "lookup/row_source.h"
#include "query/distance.h"
#include "typos/typo.h"

static sam_status read_flag(const sam_call *call, sam_text word, unsigned *flags) {
    static const struct {
        const char *name;
        unsigned flags;
    } known[] = {{"any", SAM_ANY_TERM},
                 {"prefix", SAM_STARTS_WORD},
                 {"whole", SAM_WHOLE_WORD},
                 {"typos", SAM_TYPOS},
                 {"plain", SAM_PLAIN_WORDS}};
    for (size_t i = 0; i < SAM_COUNT_OF(known); i++) {
        if (sam_text_is(word, known[i].name)) {
            *flags |= known[i].flags;
            return SAM_OK;
        }
    }
    return SAM_FAIL(call->functions->connection, SQLITE_ERROR,
                    "unknown flag \"%.*s\"; the flags are any, prefix, whole, typos and plain, "
                    "separated by spaces",
                    (int)SAM_MIN(word.size, 60), (const char *)word.bytes);
}

/* sam_query(text [, flags]) */
static sam_status query(sam_call *call) {
    sam_pattern pattern = {SAM_TYPED_PATTERN, 0, call->texts[0]};
    sam_search_box flags = {.typed = call->texts[1], .plain = true};
    for (sam_typed_term word; sam_search_box_next(&flags, &word);)
        SAM_TRY(read_flag(call, word.text, &pattern.flags));
    return sam_call_return_pattern(call, pattern);
}

/* sam_fuzzy(text [, edits]) */
static sam_status fuzzy(sam_call *call) {
    if (sam_call_integer(call, 1, 0) < 0 || sam_call_integer(call, 1, 0) > SAM_MAX_EDITS)
        return SAM_FAIL(call->functions->connection, SQLITE_ERROR,
                        "edits must be an integer from 0 to %d", SAM_MAX_EDITS);
    unsigned edits = (unsigned)sam_call_integer(call, 1, SAM_DEFAULT_EDITS);
    return sam_call_return_pattern(call, (sam_pattern){SAM_FUZZY_PATTERN, edits, call->texts[0]});
}

/* sam_regexp(text) */
static sam_status regexp(sam_call *call) {
    return sam_call_return_pattern(call, (sam_pattern){SAM_REGEXP_PATTERN, 0, call->texts[0]});
}

/* sam_distance(S, text [, most]) */
static sam_status distance(sam_call *call) {
    sam_source *source = &call->source;
    uint32_t most =
        (uint32_t)SAM_MIN(sam_call_integer(call, 2, SAM_MAX_EDITS), SAM_MAX_TYPO_LENGTH);
    if (sam_measure(call->pattern, call->encoding, NULL) > SAM_MAX_TYPO_LENGTH)
        return SAM_FAIL(call->functions->connection, SQLITE_ERROR, "text has at most %d characters",
                        SAM_MAX_TYPO_LENGTH);
    sam_lister lister = {0};
    sam_listing listing = {0};
    sam_row row = {.env = call->env};
    sam_workspace space = {&source->corpus, sam_row_source_of(&source->reader), &lister, &listing,
                           &row};
    uint32_t edits;
    sam_status status = sam_fewest_edits(&space, call->pattern, most, &edits);
    sam_lister_free(call->env, &lister);
    sam_listing_free(call->env, &listing);
    sam_row_free(&row);
    if (!status && edits <= most)
        sqlite3_result_int64(call->context, edits);
    return status;
}

/* sam_spans(S, pattern): the matching rows are found at once, and each is marked when it is
 * reached. */
typedef struct {
    sam_search *search;
    sam_matching_rows matches;
    size_t next_match;
    int64_t id;
    sam_row row;
    size_t next_value;
    sam_markup markup;
    size_t next_mark;
} spans;

static sam_status spans_start(sam_rows *rows) {
    spans *self = rows->state;
    uint64_t count;
    self->row.env = rows->call.env;
    SAM_TRY(sam_call_search(&rows->call, rows->call.given_pattern, &self->search));
    return sam_call_find_matches(&rows->call, self->search, UINT64_MAX, &count, &self->matches);
}

static sam_status load_match(sam_source *source, spans *self) {
    const sam_matching_row *match = &self->matches.items[self->next_match++];
    bool found; /* a row deleted meanwhile has no spans */
    self->id = match->id;
    self->next_value = 0;
    sam_row_clear(&self->row);
    return source->table
               ? sam_read_row(&source->reader, match->id, &self->row, &found)
               : sam_row_from_part(&self->row, source->corpus.parts[match->part], match->row);
}

static sam_status spans_next(sam_rows *rows, bool *found) {
    spans *self = rows->state;
    for (;;) {
        const sam_mark *marks = self->markup.marks.items;
        while (self->next_mark < self->markup.marks.count) {
            size_t mark = self->next_mark++;
            *found =
                mark == 0 || marks[mark - 1].key != marks[mark].key; /* two terms, one stretch */
            if (*found)
                return SAM_OK;
        }
        if (self->next_value < self->row.values.count) {
            const sam_row_value *value = &self->row.values.items[self->next_value++];
            self->next_mark = 0;
            SAM_TRY(
                sam_query_mark(&self->search->query, value->column, value->stored, &self->markup));
        } else if (self->next_match < self->matches.count) {
            SAM_TRY(load_match(&rows->call.source, self));
        } else {
            return SAM_OK;
        }
    }
}

static sam_status spans_column(sam_rows *rows, int column) {
    enum { ID, COL, POS, LENGTH };
    const spans *self = rows->state;
    const sam_mark *mark = &self->markup.marks.items[self->next_mark - 1];
    const sam_ruler *ruler = &self->markup.ruler;
    if (column == POS || column == LENGTH)
        return sam_return_integer(rows, column == POS ? mark->start + 1 : mark->end - mark->start);
    if (column == ID)
        sqlite3_result_int64(rows->call.context, self->id);
    else if (column == COL)
        sam_source_return_column(&rows->call.source,
                                 (uint32_t)self->row.values.items[self->next_value - 1].column,
                                 rows->call.context);
    else
        sam_return_text(&rows->call, sam_slice(ruler->text, sam_ruler_byte_at(ruler, mark->start),
                                               sam_ruler_byte_at(ruler, mark->end)));
    return SAM_OK;
}

static void spans_finish(sam_rows *rows) {
    spans *self = rows->state;
    sam_search_release(self->search);
    sam_release(rows->call.env, self->matches.items);
    sam_row_free(&self->row);
    sam_markup_free(&self->markup);
}

static const sam_rowset spans_rowset = {
    .signature = {"sam_spans",
                  {{SAM_SOURCE, "S"}, {SAM_ANY_PATTERN, "pattern"}},
                  2,
                  SAM_NEEDS_PARTS},
    .columns = "id, col, pos, length, substring",
    .state_size = sizeof(spans),
    .start = spans_start,
    .next = spans_next,
    .column = spans_column,
    .finish = spans_finish,
};

/* A pattern is good for one statement, so what makes it is not deterministic. */
const sam_subject sam_pattern_functions = {
    .scalars = {{{"sam_query", {{SAM_TEXT, "text"}, {SAM_TEXT, "flags"}}, 1, SAM_NEEDS_PARTS},
                 query,
                 SQLITE_INNOCUOUS},
                {{"sam_fuzzy", {{SAM_TEXT, "text"}, {SAM_INTEGER, "edits"}}, 1, SAM_NEEDS_PARTS},
                 fuzzy,
                 SQLITE_INNOCUOUS},
                {{"sam_regexp", {{SAM_TEXT, "text"}}, 1, SAM_NEEDS_PARTS},
                 regexp,
                 SQLITE_INNOCUOUS},
                {{"sam_distance",
                  {{SAM_SOURCE, "S"}, {SAM_PATTERN, "text"}, {SAM_NATURAL, "most"}},
                  2,
                  SAM_NEEDS_PARTS},
                 distance,
                 0}},
    .rowsets = {&spans_rowset},
};
