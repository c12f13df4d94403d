/* Functions that show the automaton itself. */
#include "analysis/view.h"
#include "functions/rowset.h"
#include "functions/scalars.h"

static sam_status dot(sam_call *call) {
    enum { LEAST_BYTES_PER_EDGE = 24 };
    sam_connection *connection = call->library->connection;
    sam_automaton *automaton = call->source.whole.automaton;
    size_t limit = (size_t)sqlite3_limit(connection->db, SQLITE_LIMIT_LENGTH, -1);
    sam_bytes out = {0};
    sam_status status = SAM_STOP;
    if ((2 * automaton->state_count + automaton->transition_count) * LEAST_BYTES_PER_EDGE <= limit)
        status = sam_dot(automaton, call->encoding, limit, &out);
    if (status == SAM_STOP)
        status = SAM_FAIL(connection, SQLITE_TOOBIG,
                          "the graph is longer than SQLite's limit for a text; use sam_states and "
                          "sam_transitions");
    call->encoding = SAM_UTF8;
    return sam_return_bytes(call, &out, true, status);
}

const sam_scalar sam_view_scalars[] = {
    {{"sam_dot", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS}, dot, 0},
    {.run = NULL},
};

typedef struct {
    sam_transitions transitions;
    sam_state_view view;
    uint32_t next_state;
    size_t transition;
} viewer;

static sam_status start_viewer(sam_rows *rows) {
    (void)rows;
    return SAM_OK;
}

static void finish_viewer(sam_rows *rows) {
    sam_release(rows->call.env, ((viewer *)rows->state)->transitions.items);
}

static sam_status states_next(sam_rows *rows, bool *found) {
    viewer *self = rows->state;
    sam_automaton *automaton = rows->call.source.whole.automaton;
    *found = rows->row < automaton->state_count;
    return *found ? sam_view_state(automaton, (uint32_t)rows->row, &self->transitions, &self->view)
                  : SAM_OK;
}

static sam_status states_column(sam_rows *rows, int column) {
    enum { LINK = 1, LONGEST = 6 };
    const sam_state_view *view = &((viewer *)rows->state)->view;
    const uint64_t columns[] = {rows->row,   view->link,    view->min_length, view->longest.length,
                                view->count, view->terminal};
    if (column == LONGEST)
        return sam_return_substring(&rows->call, rows->call.source.whole.folded, view->longest);
    return column == LINK && view->link == SAM_NO_STATE ? SAM_OK
                                                        : sam_return_integer(rows, columns[column]);
}

const sam_rowset sam_states_rowset = {
    {"sam_states", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS},
    "state, link, min_length, max_length, count, terminal, longest",
    sizeof(viewer),
    start_viewer,
    states_next,
    states_column,
    finish_viewer};

static sam_status transitions_next(sam_rows *rows, bool *found) {
    viewer *self = rows->state;
    sam_automaton *automaton = rows->call.source.whole.automaton;
    for (self->transition++; self->transition >= self->transitions.count; self->transition = 0) {
        if (self->next_state == automaton->state_count)
            return SAM_OK;
        SAM_TRY(sam_sorted_transitions(automaton, sam_numbered_state(self->next_state++),
                                       &self->transitions));
    }
    *found = true;
    return SAM_OK;
}

static sam_status transitions_column(sam_rows *rows, int column) {
    enum { STATE, SYMBOL };
    const viewer *self = rows->state;
    const sam_transition *transition = &self->transitions.items[self->transition];
    if (column != SYMBOL)
        return sam_return_integer(rows, column == STATE ? self->next_state - 1
                                                        : sam_state_number(transition->target));
    sam_return_symbol(&rows->call, (uint32_t)transition->symbol);
    return SAM_OK;
}

const sam_rowset sam_transitions_rowset = {
    {"sam_transitions", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS},
    "state, symbol, target",
    sizeof(viewer),
    start_viewer,
    transitions_next,
    transitions_column,
    finish_viewer};
