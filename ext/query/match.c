#include "query/match.h"

#include "lookup/pattern_value.h"
#include "query/columns.h"

#include <string.h>

enum { PATTERN, SUBJECT };

/* A pattern of fewer bytes is compared sooner than auxiliary data is set. */
enum { SHORT_PATTERN = 256 };

typedef struct {
    sam_connection *connection;
    sqlite3_context *context;
    sqlite3_value **values;
    sam_origin origin;
} call;

static sam_status find_search(const call *self, sam_recent_searches *recent,
                              const sam_pattern_place *place, sam_search **out) {
    *out = sqlite3_get_auxdata(self->context, PATTERN);
    if (*out && sam_same_place(&(*out)->place, place))
        return SAM_OK;
    sam_pattern pattern;
    SAM_TRY(sam_value_pattern(self->connection, self->values[PATTERN], &pattern));
    if (!place->options && pattern.kind == SAM_TYPED_PATTERN &&
        memchr(pattern.text.bytes, ':', pattern.text.size))
        return SAM_FAIL(
            self->connection, SQLITE_ERROR,
            "a query with a colon may name a column, so cannot be used after aggregation");
    SAM_TRY(sam_recent_search(recent, self->connection, pattern, place, out));
    if (pattern.text.size > SHORT_PATTERN) {
        (*out)->references++;
        sqlite3_set_auxdata(self->context, PATTERN, *out, sam_search_release);
    }
    return SAM_OK;
}

static sam_status test_row(const call *self, bool *matches) {
    sam_cursor *cursor = self->origin.cursor;
    sam_pattern_place place = sam_place_in(cursor->table, self->origin.column);
    sam_search *search;
    if (!cursor->tested)
        cursor->tested = sam_allocate_zeroed(cursor->table->env, 1, sizeof *cursor->tested);
    if (!cursor->tested)
        return SAM_NOMEM;
    SAM_TRY(find_search(self, cursor->tested, &place, &search));
    return sam_table_explain(cursor->table, sam_cursor_test(cursor, search, matches));
}

static sam_status test_value(const call *self, bool *matches) {
    sam_query_state *state = sam_query_state_of(self->connection);
    sam_pattern_place place = {.column = SAM_ANY_COLUMN, .folding = self->origin.folding};
    sam_search *search;
    sam_text text;
    if (!state)
        return SAM_NOMEM;
    SAM_TRY(find_search(self, &state->recent, &place, &search));
    SAM_TRY(sam_value_text(self->values[SUBJECT], &text));
    search->row.folding = place.folding;
    sam_row_clear(&search->row);
    SAM_TRY(sam_row_add(&search->row, 0, text));
    return sam_query_test(&search->query, &search->row, matches);
}

static sam_status answer(const call *self) {
    sam_origin_kind kind = self->origin.kind;
    bool matches = false;
    if (kind == SAM_SCORE_VALUE)
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "MATCH cannot search rank or hits; give weights as in WHERE t MATCH ? AND "
                        "rank MATCH 'bm25(5, 1)', or for a LEFT JOIN in its ON");
    if (kind == SAM_WHOLE_ROW && !self->origin.cursor)
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "MATCH on a whole table cannot be used after aggregation");
    if (sqlite3_value_type(self->values[PATTERN]) == SQLITE_NULL ||
        (kind != SAM_WHOLE_ROW && sqlite3_value_type(self->values[SUBJECT]) == SQLITE_NULL))
        return SAM_OK;
    if (kind != SAM_UNINDEXED_VALUE)
        SAM_TRY(self->origin.cursor ? test_row(self, &matches) : test_value(self, &matches));
    sqlite3_result_int(self->context, matches);
    return SAM_OK;
}

/* For NOT MATCH the table that was asked is the pattern's, so the subject has the last word. */
void sam_match_function(sqlite3_context *context, int count, sqlite3_value **values) {
    const sam_table *table = sqlite3_user_data(context);
    call self = {.connection = table->connection, .context = context, .values = values};
    (void)count;
    sam_status status = sam_value_origin(self.connection, values[SUBJECT], &self.origin);
    if (self.origin.kind == SAM_FOREIGN_VALUE)
        self.origin.folding = table->options.folding;
    if (!status)
        status = answer(&self);
    if (status)
        sam_report_to_function(self.connection, status, "sam", context);
}

bool sam_match_any_table(sqlite3_context *context, sqlite3_value **values) {
    call self = {.connection = sqlite3_user_data(context), .context = context, .values = values};
    sam_status status = sam_value_origin(self.connection, values[SUBJECT], &self.origin);
    if (!status && self.origin.kind != SAM_FOREIGN_VALUE)
        status = answer(&self);
    if (status)
        sam_report_to_function(self.connection, status, "sam", context);
    return status || self.origin.kind != SAM_FOREIGN_VALUE;
}
