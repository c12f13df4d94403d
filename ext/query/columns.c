#include "query/columns.h"

#include "query/stray_weights.h"
#include "text/fold.h"

#include <string.h>

#define TICKET_POINTER "sam_row"

/* An indexed value's subtype is the first plus its folding. */
enum {
    INDEXED_SUBTYPE = 0x90,
    UNINDEXED_SUBTYPE = INDEXED_SUBTYPE + SAM_FOLD_ALL + 1,
    SCORE_SUBTYPE
};

/* The pointer is never followed. */
typedef union {
    uintptr_t number;
    void *pointer;
} ticket;

static void return_ticket(sam_cursor *cursor, sqlite3_context *context) {
    sam_query_state *state = cursor->state;
    while (!cursor->ticket)
        cursor->ticket = ++state->last_ticket;
    state->unclaimed_tickets++;
    sqlite3_result_pointer(context, (ticket){cursor->ticket}.pointer, TICKET_POINTER, NULL);
}

static sam_status return_text(sam_cursor *cursor, sqlite3_context *context, int column) {
    const sam_options *options = &cursor->table->options;
    bool found;
    SAM_TRY(sam_cursor_read(cursor, &found));
    if (found)
        sqlite3_result_value(context, sam_row_reader_value(sam_cursor_reader(cursor), column));
    sqlite3_result_subtype(context, options->unindexed[column]
                                        ? UNINDEXED_SUBTYPE
                                        : INDEXED_SUBTYPE + options->folding);
    cursor->state->last_read = cursor;
    cursor->state->last_column = column;
    return SAM_OK;
}

static sam_status return_score(sam_cursor *cursor, sqlite3_context *context, int hidden) {
    sam_score score;
    bool scored;
    if (hidden == SAM_COLUMN_RANK && !cursor->rank_was_read) {
        cursor->rank_was_read = true;
        if (!cursor->constraints.has_weights)
            SAM_TRY(sam_refuse_stray_weights(cursor->table));
    }
    SAM_TRY(sam_cursor_score(cursor, NULL, &score, &scored));
    if (scored && hidden == SAM_COLUMN_HITS)
        sqlite3_result_int64(context, score.hits);
    else if (scored)
        sqlite3_result_double(context, score.rank);
    sqlite3_result_subtype(context, SCORE_SUBTYPE);
    return SAM_OK;
}

int sam_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    sam_cursor *cursor = (sam_cursor *)base;
    int hidden = column - cursor->table->options.column_count;
    if (cursor->at_end || !cursor->constraints.search ||
        (hidden >= 0 && sqlite3_vtab_nochange(context)))
        return SQLITE_OK;
    if (hidden == SAM_COLUMN_TABLE) {
        return_ticket(cursor, context);
        return SQLITE_OK;
    }
    return sam_table_report(cursor->table, hidden < 0 ? return_text(cursor, context, column)
                                                      : return_score(cursor, context, hidden));
}

sam_status sam_refuse_whole_row(sam_connection *connection, sqlite3_value *value) {
    if (!sqlite3_value_pointer(value, TICKET_POINTER))
        return SAM_OK;
    return SAM_FAIL(connection, SQLITE_ERROR,
                    "a table's name is not a value; give one of its columns, or sam_table('name')");
}

/* A function's last argument is read just before the call, unless it is a copy from an earlier row.
 * Then it differs from what the cursor has, or else it matches the same. */
static sam_status find_cursor_of_text(const sam_query_state *state, sqlite3_value *value,
                                      sam_origin *out) {
    sam_cursor *cursor = state->last_read;
    if (!cursor || cursor->at_end || !sam_cursor_reader(cursor)->on_row ||
        sam_cursor_reader(cursor)->id != cursor->id ||
        cursor->table->options.folding != out->folding ||
        cursor->table->options.unindexed[state->last_column])
        return SAM_OK;
    sam_text given;
    sam_text present;
    bool is_value;
    SAM_TRY(sam_value_text(value, &given));
    SAM_TRY(
        sam_row_reader_text(sam_cursor_reader(cursor), state->last_column, &present, &is_value));
    if (is_value && given.size == present.size &&
        memcmp(given.bytes, present.bytes, given.size) == 0) {
        out->cursor = cursor;
        out->column = state->last_column;
    }
    return SAM_OK;
}

sam_status sam_value_origin(sam_connection *connection, sqlite3_value *value, sam_origin *out) {
    sam_query_state *state = connection->queries;
    unsigned subtype = sqlite3_value_subtype(value);
    ticket given = {.pointer = sqlite3_value_pointer(value, TICKET_POINTER)};
    *out = (sam_origin){.column = SAM_ANY_COLUMN, .folding = subtype - INDEXED_SUBTYPE};
    if (!state)
        return SAM_OK;
    if (given.pointer) {
        out->kind = SAM_WHOLE_ROW;
        for (sam_cursor *cursor = state->open_cursors; cursor; cursor = cursor->next_open)
            if (cursor->ticket == given.number)
                out->cursor = cursor;
        state->unclaimed_tickets -= out->cursor && state->unclaimed_tickets > 0;
    } else if (out->folding <= SAM_FOLD_ALL) {
        out->kind = SAM_INDEXED_VALUE;
        return find_cursor_of_text(state, value, out);
    } else if (subtype == UNINDEXED_SUBTYPE || subtype == SCORE_SUBTYPE) {
        out->kind = subtype == SCORE_SUBTYPE ? SAM_SCORE_VALUE : SAM_UNINDEXED_VALUE;
    } else if (sqlite3_value_type(value) == SQLITE_NULL && state->open_cursors &&
               state->unclaimed_tickets == 0) {
        out->kind =
            SAM_MISSING_ROW; /* a ticket that has been through a sorter is a plain NULL too */
    }
    return SAM_OK;
}
