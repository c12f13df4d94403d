#include "query/auxiliary.h"

#include "base/bits.h"
#include "query/cursor.h"
#include "text/fold.h"

/* match(pattern, column) is how SQLite calls column MATCH pattern when the cursor did not take it.
 */
enum { PATTERN, SUBJECT };

static sam_status test_match(sqlite3_context *context, sam_env *env, unsigned folding,
                             sqlite3_value **values, sam_bytes *pattern, sam_bytes *scratch) {
    sam_cursor *cursor = sqlite3_value_pointer(values[SUBJECT], SAM_CURSOR_POINTER);
    sam_text text;
    bool holds = false;
    if (sqlite3_value_type(values[PATTERN]) == SQLITE_NULL ||
        (!cursor && sqlite3_value_type(values[SUBJECT]) == SQLITE_NULL))
        return SAM_OK;
    SAM_TRY(sam_value_text(values[PATTERN], &text));
    SAM_TRY(sam_fold(env, text, cursor ? cursor->table->options.folding : folding, pattern));
    if (cursor && cursor->at_end)
        return SAM_FAIL(cursor->table->connection, SQLITE_ERROR,
                        "MATCH on a whole table cannot be used after aggregation");
    if (cursor) {
        SAM_TRY(sam_table_explain(cursor->table, sam_cursor_read(cursor, &holds)));
        if (holds)
            SAM_TRY(sam_row_holds(&cursor->reader, SAM_ANY_COLUMN, sam_text_of(pattern), scratch,
                                  &holds));
    } else {
        SAM_TRY(sam_value_text(values[SUBJECT], &text));
        SAM_TRY(sam_text_holds(env, folding, text, sam_text_of(pattern), scratch, &holds));
    }
    sqlite3_result_int(context, holds);
    return SAM_OK;
}

static void match(sqlite3_context *context, sam_connection *connection, unsigned folding,
                  sqlite3_value **values) {
    sam_bytes pattern = {0};
    sam_bytes scratch = {0};
    sam_status status = test_match(context, &connection->env, folding, values, &pattern, &scratch);
    sam_release(&connection->env, pattern.items);
    sam_release(&connection->env, scratch.items);
    sam_report_to_function(connection, status, "sam", context);
}

/* How the subject's table folds, if the value came straight from one. */
static bool read_folding(sqlite3_value *subject, unsigned *folding) {
    unsigned carried = sqlite3_value_subtype(subject) - SAM_COLUMN_SUBTYPE;
    bool known = carried <= (SAM_FOLD_CASE | SAM_FOLD_DIACRITICS);
    *folding = known ? carried : *folding;
    return known;
}

/* For NOT MATCH the table that was asked is the pattern's, so the subject has the last word. */
static void match_function(sqlite3_context *context, int count, sqlite3_value **values) {
    const sam_table *table = sqlite3_user_data(context);
    unsigned folding = table->options.folding;
    (void)count;
    read_folding(values[SUBJECT], &folding);
    match(context, table->connection, folding, values);
}

/* SQLite does not offer column NOT MATCH pattern to the column's table, so the value says how it
 * folds. */
bool sam_match_any_table(sqlite3_context *context, sqlite3_value **values) {
    unsigned folding = 0;
    bool ours = read_folding(values[SUBJECT], &folding) ||
                sqlite3_value_pointer(values[SUBJECT], SAM_CURSOR_POINTER);
    if (ours)
        match(context, sqlite3_user_data(context), folding, values);
    return ours;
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
    self->cursor = sqlite3_value_pointer(values[TABLE], SAM_CURSOR_POINTER);
    if (count < required || count > required + 1 ||
        (!self->cursor && sqlite3_value_type(values[TABLE]) != SQLITE_NULL))
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "call it as %s(%s, column, open, close%s [, 'html'])",
                        self->is_snippet ? "snippet" : "highlight", self->table->name,
                        self->is_snippet ? ", ellipsis, chars" : "");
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
    sam_text mode = {(const uint8_t *)"html", 4};
    if (self->style.html)
        SAM_TRY(sam_value_text(values[required], &mode));
    if (mode.size != 4 || sqlite3_strnicmp((const char *)mode.bytes, "html", 4) != 0)
        return SAM_FAIL(connection, SQLITE_ERROR, "the last argument can only be 'html'");
    return SAM_OK;
}

static sam_status mark_column(const marker *self, int column, sam_window *window, bool *present) {
    sam_cursor *cursor = self->cursor;
    const sam_query *query = &cursor->query;
    sam_text text;
    SAM_TRY(sam_row_reader_text(&cursor->reader, column, &text, present));
    SAM_TRY(
        sam_markup_begin(self->table->env, &cursor->markup, text, self->table->options.folding));
    for (size_t i = 0; i < query->matches.count; i++)
        if (sam_piece_covers(&query->matches.items[i], column))
            SAM_TRY(
                sam_markup_add(&cursor->markup, sam_piece_text(query, &query->matches.items[i])));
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
        *function = match_function;
    else if (sqlite3_stricmp(name, "highlight") == 0)
        *function = highlight_function;
    else if (sqlite3_stricmp(name, "snippet") == 0)
        *function = snippet_function;
    else
        return 0;
    return 1;
}
