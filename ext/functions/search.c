/* Functions about one pattern. */
#include "calls/call_search.h"
#include "functions/subjects.h"

#define SOURCE_AND_PATTERN {{SAM_SOURCE, "S"}, {SAM_PATTERN, "p"}}, 2
#define SOURCE_AND_ANY_PATTERN {{SAM_SOURCE, "S"}, {SAM_ANY_PATTERN, "p"}}, 2

static sam_status return_count(sam_call *call, uint64_t enough) {
    uint64_t count;
    SAM_TRY(sam_count(&call->source.corpus, call->pattern, enough, &count));
    sqlite3_result_int64(call->context, (sqlite3_int64)(count < enough ? count : enough));
    return SAM_OK;
}

static sam_status return_matches(sam_call *call, uint64_t enough) {
    sam_search *search;
    uint64_t rows = 0;
    SAM_TRY(sam_call_search(call, call->given_pattern, &search));
    sam_status status = sam_call_find_matches(call, search, enough, &rows, NULL);
    sam_search_release(search);
    sqlite3_result_int64(call->context, (sqlite3_int64)rows);
    return status;
}

/* That a literal occurs is known without listing any row. */
static sam_status contains(sam_call *call) {
    return call->given_pattern.kind == SAM_LITERAL_PATTERN ? return_count(call, 1)
                                                           : return_matches(call, 1);
}

static sam_status count(sam_call *call) {
    return return_count(call, UINT64_MAX);
}

static sam_status count_rows(sam_call *call) {
    return return_matches(call, UINT64_MAX);
}

static sam_status is_suffix(sam_call *call) {
    bool found;
    SAM_TRY(sam_is_suffix(&call->source.corpus, call->pattern, &found));
    sqlite3_result_int(call->context, found);
    return SAM_OK;
}

static sam_status first(sam_call *call) {
    bool found;
    sam_hit hit;
    int64_t position = 0;
    SAM_TRY(sam_first(&call->source.corpus, call->pattern, &found, &hit));
    if (found)
        SAM_TRY(sam_source_position(&call->source, hit, &position));
    sqlite3_result_int64(call->context, position);
    return SAM_OK;
}

typedef struct {
    sam_finder finder;
    sam_hit hit;
} found_hits;

static sam_status find_start(sam_rows *rows) {
    return sam_finder_begin(&((found_hits *)rows->state)->finder, &rows->call.source.corpus,
                            rows->call.pattern);
}

static sam_status find_next(sam_rows *rows, bool *found) {
    found_hits *self = rows->state;
    *found = sam_finder_next(&self->finder, &self->hit);
    return SAM_OK;
}

static sam_status find_column(sam_rows *rows, int column) {
    return sam_return_hit(rows, ((found_hits *)rows->state)->hit, column);
}

static void find_finish(sam_rows *rows) {
    sam_finder_free(rows->call.env, &((found_hits *)rows->state)->finder);
}

static const sam_rowset find_rowset = {
    .signature = {"sam_find", SOURCE_AND_PATTERN, SAM_NEEDS_PARTS},
    .columns = "id, col, pos",
    .state_size = sizeof(found_hits),
    .start = find_start,
    .next = find_next,
    .column = find_column,
    .finish = find_finish,
};

static sam_status followers_start(sam_rows *rows) {
    return sam_next(&rows->call.source.corpus, rows->call.pattern, rows->state);
}

static sam_status followers_next(sam_rows *rows, bool *found) {
    *found = rows->row < ((sam_followers *)rows->state)->count;
    return SAM_OK;
}

static sam_status followers_column(sam_rows *rows, int column) {
    const sam_follower *follower = &((sam_followers *)rows->state)->items[rows->row];
    if (column > 0)
        return sam_return_integer(rows, follower->count);
    sam_return_symbol(&rows->call, (uint32_t)follower->symbol);
    return SAM_OK;
}

static void followers_finish(sam_rows *rows) {
    sam_release(rows->call.env, ((sam_followers *)rows->state)->items);
}

static const sam_rowset next_rowset = {
    .signature = {"sam_next", SOURCE_AND_PATTERN, SAM_NEEDS_AUTOMATA},
    .columns = "symbol, count",
    .state_size = sizeof(sam_followers),
    .start = followers_start,
    .next = followers_next,
    .column = followers_column,
    .finish = followers_finish,
};

const sam_subject sam_search_functions = {
    .scalars =
        {
            {{"sam_contains", SOURCE_AND_ANY_PATTERN, SAM_NEEDS_PARTS}, contains, 0},
            {{"sam_count", SOURCE_AND_PATTERN, SAM_NEEDS_PARTS}, count, 0},
            {{"sam_rows", SOURCE_AND_ANY_PATTERN, SAM_NEEDS_PARTS}, count_rows, 0},
            {{"sam_is_suffix", SOURCE_AND_PATTERN, SAM_NEEDS_PARTS}, is_suffix, 0},
            {{"sam_first", SOURCE_AND_PATTERN, SAM_NEEDS_PARTS}, first, 0},
        },
    .rowsets = {&find_rowset, &next_rowset},
};
