/* Functions that show the automaton itself. */
#include "analysis/graphviz.h"
#include "functions/subjects.h"

static sam_status dot(sam_call *call) {
    enum { LEAST_BYTES_PER_EDGE = 24 };
    sam_connection *connection = call->functions->connection;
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

typedef struct {
    sam_transitions transitions;
    uint32_t next_state;
    size_t transition;
} viewer;

static void finish_viewer(sam_rows *rows) {
    sam_release(rows->call.env, ((viewer *)rows->state)->transitions.items);
}

static sam_status states_next(sam_rows *rows, bool *found) {
    *found = rows->row < rows->call.source.whole.automaton->state_count;
    return SAM_OK;
}

static sam_status states_column(sam_rows *rows, int column) {
    enum { STATE, LINK, MIN_LENGTH, MAX_LENGTH, COUNT, TERMINAL };
    sam_automaton *automaton = rows->call.source.whole.automaton;
    uint32_t number = (uint32_t)rows->row;
    const sam_node *nodes = sam_online_graph(automaton)->nodes.items;
    bool terminal;
    if (column >= COUNT)
        SAM_TRY(sam_prepare(automaton));
    switch (column) {
    case STATE:
        return sam_return_integer(rows, number);
    case LINK:
        return number ? sam_return_integer(rows, nodes[number].link) : SAM_OK;
    case MIN_LENGTH:
        return sam_return_integer(rows, number ? nodes[nodes[number].link].length + 1 : 0);
    case MAX_LENGTH:
        return sam_return_integer(rows, nodes[number].length);
    case COUNT:
        return sam_return_integer(rows,
                                  automaton->form->count(automaton, sam_numbered_state(number)));
    case TERMINAL:
        SAM_TRY(
            sam_is_terminal(automaton, number, &((viewer *)rows->state)->transitions, &terminal));
        return sam_return_integer(rows, terminal);
    default:
        return sam_return_substring(
            &rows->call, rows->call.source.whole.folded,
            (sam_substring){number ? sam_online_any_place(automaton, number) : 0,
                            nodes[number].length});
    }
}

static const sam_rowset states_rowset = {
    .signature = {"sam_states", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS},
    .columns = "state, link, min_length, max_length, count, terminal, longest",
    .state_size = sizeof(viewer),
    .next = states_next,
    .column = states_column,
    .finish = finish_viewer,
};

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

static const sam_rowset transitions_rowset = {
    .signature = {"sam_transitions", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS},
    .columns = "state, symbol, target",
    .state_size = sizeof(viewer),
    .next = transitions_next,
    .column = transitions_column,
    .finish = finish_viewer,
};

const sam_subject sam_states_functions = {
    .scalars =
        {
            {{"sam_dot", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_NUMBERS}, dot, 0},
        },
    .rowsets = {&states_rowset, &transitions_rowset},
};
