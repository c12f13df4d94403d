#include "query/auxiliary.h"

#include "base/bits.h"
#include "query/columns.h"
#include "query/match.h"

/* The cursor behind a first argument, which is NULL on the empty side of an outer join. `usage` is
 * the rest of the call, for the error if it is not the column named after the table. */
static sam_status find_cursor(const sam_table *table, sqlite3_value *value, bool well_formed,
                              const char *name, const char *usage, sam_cursor **out) {
    sam_origin origin;
    SAM_TRY(sam_value_origin(table->connection, value, &origin));
    *out = origin.cursor;
    if (!well_formed || sqlite3_value_type(value) != SQLITE_NULL)
        return SAM_FAIL(table->connection, SQLITE_ERROR, "call it as %s(%s%s)", name, table->name,
                        usage);
    if (origin.kind == SAM_WHOLE_ROW && !origin.cursor)
        return SAM_FAIL(table->connection, SQLITE_ERROR, "it cannot be used after aggregation");
    return SAM_OK;
}

typedef struct {
    const sam_table *table;
    sam_cursor *cursor;
    bool is_snippet;
    int64_t column, width;
    sam_style style;
    sam_bytes out;
} marker;

static sam_status read_arguments(marker *self, int count, sqlite3_value **values) {
    enum { TABLE, COLUMN, OPEN, CLOSE, ELLIPSIS, WIDTH };
    sam_connection *connection = self->table->connection;
    int required = self->is_snippet ? WIDTH + 1 : CLOSE + 1;
    int columns = self->table->options.column_count;
    SAM_TRY(find_cursor(self->table, values[TABLE], count >= required && count <= required + 1,
                        self->is_snippet ? "snippet" : "highlight",
                        self->is_snippet ? ", column, open, close, ellipsis, chars [, 'html']"
                                         : ", column, open, close [, 'html']",
                        &self->cursor));
    if (!sam_value_integer(values[COLUMN], &self->column) || self->column < -self->is_snippet ||
        self->column >= columns)
        return SAM_FAIL(connection, SQLITE_ERROR, "column must be a number from %d to %d",
                        -self->is_snippet, columns - 1);
    if (self->is_snippet && (!sam_value_integer(values[WIDTH], &self->width) || self->width < 1))
        return SAM_FAIL(connection, SQLITE_ERROR, "chars must be a positive integer");
    SAM_TRY(sam_value_text(values[OPEN], &self->style.open));
    SAM_TRY(sam_value_text(values[CLOSE], &self->style.close));
    if (self->is_snippet)
        SAM_TRY(sam_value_text(values[ELLIPSIS], &self->style.ellipsis));
    self->style.html = count > required;
    if (!self->style.html)
        return SAM_OK;
    sam_text mode;
    SAM_TRY(sam_value_text(values[required], &mode));
    if (!sam_text_is(mode, "html"))
        return SAM_FAIL(connection, SQLITE_ERROR, "the last argument can only be 'html'");
    return SAM_OK;
}

static sam_status mark_column(const marker *self, int column, sam_window *window, bool *present) {
    sam_cursor *cursor = self->cursor;
    sam_text text;
    SAM_TRY(sam_row_reader_text(sam_cursor_reader(cursor), column, &text, present));
    if (self->table->options.unindexed[column])
        SAM_TRY(sam_markup_begin(self->table->env, &cursor->markup, text, SAM_UTF8, 0));
    else
        SAM_TRY(sam_query_mark(&cursor->constraints.search->query, column, text, &cursor->markup));
    *window = (sam_window){0, cursor->markup.ruler.end.character, 0};
    if (self->is_snippet)
        *window =
            sam_markup_window(&cursor->markup, (uint32_t)SAM_MIN(self->width, SAM_MAX_LENGTH));
    return SAM_OK;
}

static sam_status choose_column(marker *self) {
    uint64_t best = 0;
    self->column = 0;
    for (int column = 0;
         self->table->options.column_count > 1 && column < self->table->options.column_count;
         column++) {
        sam_window window;
        bool present;
        SAM_TRY(mark_column(self, column, &window, &present));
        if (present && window.score + 1 > best) {
            best = window.score + 1;
            self->column = column;
        }
    }
    return SAM_OK;
}

static sam_status write_marked(marker *self, sqlite3_context *context, int count,
                               sqlite3_value **values) {
    sam_window window;
    bool present = false;
    SAM_TRY(read_arguments(self, count, values));
    if (self->cursor) /* there is none on the empty side of an outer join */
        SAM_TRY(sam_cursor_read(self->cursor, &present));
    if (present && self->column < 0)
        SAM_TRY(choose_column(self));
    if (present)
        SAM_TRY(mark_column(self, (int)self->column, &window, &present));
    if (!present)
        return SAM_OK;
    SAM_TRY(sam_markup_write(&self->cursor->markup, window, &self->style, &self->out));
    sam_result_text(context, sam_text_of(&self->out), SAM_UTF8);
    return SAM_OK;
}

static void mark(sqlite3_context *context, int count, sqlite3_value **values, bool is_snippet) {
    marker self = {.table = sqlite3_user_data(context), .is_snippet = is_snippet};
    sam_status status = sam_table_explain(self.table, write_marked(&self, context, count, values));
    sam_release(self.table->env, self.out.items);
    sam_report_to_function(self.table->connection, status, is_snippet ? "snippet" : "highlight",
                           context);
}

/* highlight(t, column, open, close [, 'html']) */
static void highlight_function(sqlite3_context *context, int count, sqlite3_value **values) {
    mark(context, count, values, false);
}

/* snippet(t, column, open, close, ellipsis, chars [, 'html']) */
static void snippet_function(sqlite3_context *context, int count, sqlite3_value **values) {
    mark(context, count, values, true);
}

static sam_status return_bm25(const sam_table *table, sqlite3_context *context, int count,
                              sqlite3_value **values, double *weights) {
    sam_cursor *cursor;
    sam_score score;
    bool scored = false;
    SAM_TRY(find_cursor(table, values[0], true, "bm25", " [, weight, ...]", &cursor));
    for (int i = 1; i < count; i++) {
        int type = sqlite3_value_numeric_type(values[i]);
        if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
            return SAM_FAIL(table->connection, SQLITE_ERROR, "each weight must be a number");
        weights[i - 1] = sqlite3_value_double(values[i]);
    }
    if (cursor)
        SAM_TRY(
            sam_cursor_score(cursor, &(sam_weights){weights, (size_t)count - 1}, &score, &scored));
    if (scored)
        sqlite3_result_double(context, score.rank);
    return SAM_OK;
}

/* bm25(t [, weight...]) */
static void bm25_function(sqlite3_context *context, int count, sqlite3_value **values) {
    enum { FEW_WEIGHTS = 16 };
    const sam_table *table = sqlite3_user_data(context);
    double few[FEW_WEIGHTS];
    double *weights =
        count <= FEW_WEIGHTS ? few : sam_allocate(table->env, (size_t)count, sizeof *few);
    sam_status status = weights ? return_bm25(table, context, count, values, weights) : SAM_NOMEM;
    if (weights != few)
        sam_release(table->env, weights);
    if (status)
        sam_report_to_function(table->connection, sam_table_explain(table, status), "bm25",
                               context);
}

int sam_table_find_function(sqlite3_vtab *vtab, int count, const char *name,
                            sam_sql_function *function, void **data) {
    const sam_connection *connection = ((sam_table *)vtab)->connection;
    *data = vtab;
    if (count == 2 && sqlite3_stricmp(name, "sam_contains") == 0 && connection->contains) {
        *function = connection->contains;
        *data = connection->contains_data;
        return SQLITE_INDEX_CONSTRAINT_FUNCTION;
    }
    if (count == 2 && sqlite3_stricmp(name, "match") == 0)
        *function = sam_match_function;
    else if (sqlite3_stricmp(name, "highlight") == 0)
        *function = highlight_function;
    else if (sqlite3_stricmp(name, "snippet") == 0)
        *function = snippet_function;
    else if (sqlite3_stricmp(name, "bm25") == 0)
        *function = bm25_function;
    else
        return 0;
    return 1;
}
