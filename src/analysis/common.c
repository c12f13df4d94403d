#include "analysis/common.h"

/* The substrings that tie for the best length so far. */
typedef struct {
    const sam_whole *whole;
    bool longest_wins;
    SAM_VECTOR(sam_substring) tied;
} contest;

static sam_status enter(contest *self, sam_substring entrant) {
    if (self->tied.count > 0 && entrant.length != self->tied.items[0].length) {
        if ((entrant.length > self->tied.items[0].length) != self->longest_wins)
            return SAM_OK;
        self->tied.count = 0;
    }
    return SAM_PUSH(self->whole->automaton->env, &self->tied, entrant);
}

static sam_status decide(contest *self, sam_status status, sam_substring *out) {
    *out = (sam_substring){0, 0};
    if (!status && self->tied.count > 0)
        status = sam_smallest(self->whole, self->tied.items, self->tied.count, out);
    sam_release(self->whole->automaton->env, self->tied.items);
    return status;
}

static sam_status enter_states(contest *self, uint64_t min_rows) {
    sam_walk walk;
    sam_status status = sam_walk_begin(self->whole->automaton, true, &walk);
    while (!status) {
        sam_visited_state state;
        bool found;
        status = sam_walk_next(&walk, &state, &found);
        if (!found)
            break;
        if (state.rows >= min_rows && self->longest_wins)
            status = enter(self, state.longest);
        else if (state.rows >= min_rows && state.count == min_rows)
            status = enter(self, (sam_substring){state.longest.place, state.link_length + 1});
    }
    sam_walk_free(&walk);
    return status;
}

/* The walk leaves out what occurs once, and the longest substring of one row is a whole value. */
static sam_status enter_values(contest *self) {
    sam_automaton *automaton = self->whole->automaton;
    SAM_TRY(sam_prepare(automaton));
    for (uint32_t value = 0; value < automaton->value_count; value++) {
        sam_label label = automaton->form->label(automaton, value);
        SAM_TRY(enter(self, (sam_substring){label.start + label.length, label.length}));
    }
    return SAM_OK;
}

sam_status sam_common(const sam_whole *whole, uint64_t min_rows, sam_substring *out) {
    contest self = {.whole = whole, .longest_wins = true};
    return decide(&self, min_rows <= 1 ? enter_values(&self) : enter_states(&self, min_rows), out);
}

sam_status sam_unique_common(const sam_whole *whole, sam_substring *out) {
    contest self = {.whole = whole, .longest_wins = false};
    return decide(&self, enter_states(&self, 2), out);
}
