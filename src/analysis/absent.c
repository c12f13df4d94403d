#include "analysis/order.h"

#include "base/sort.h"

typedef SAM_VECTOR(sam_state) states;

typedef struct {
    sam_automaton *automaton;
    sam_ids alphabet;
    sam_transitions transitions;
    states level, next_level;
} search;

static sam_status read_alphabet(search *self, const sam_text *given, sam_encoding encoding) {
    sam_automaton *automaton = self->automaton;
    if (!given && automaton->value_count > 0)
        SAM_TRY(automaton->form->transitions(automaton, automaton->start, &self->transitions));
    for (size_t i = 0; i < self->transitions.count; i++)
        SAM_TRY(SAM_PUSH(automaton->env, &self->alphabet, self->transitions.items[i].symbol));
    for (size_t at = 0; given && at < given->size;)
        SAM_TRY(SAM_PUSH(automaton->env, &self->alphabet, sam_decode(*given, &at, encoding)));
    return sam_sort_distinct(automaton->env, &self->alphabet);
}

/* Lists the states of all strings one longer, in order, and stops at the first that has none. */
static sam_status next_level(search *self, bool *complete) {
    sam_automaton *automaton = self->automaton;
    self->next_level.count = 0;
    *complete = false;
    for (size_t i = 0; i < self->level.count; i++) {
        SAM_TRY(sam_tick(automaton->env, self->alphabet.count));
        for (size_t letter = 0; letter < self->alphabet.count; letter++) {
            sam_state state = self->level.items[i];
            if (!automaton->form->step(automaton, &state, (uint32_t)self->alphabet.items[letter]))
                return SAM_OK;
            SAM_TRY(SAM_PUSH(automaton->env, &self->next_level, state));
        }
    }
    states filled = self->next_level;
    self->next_level = self->level;
    self->level = filled;
    *complete = true;
    return SAM_OK;
}

/* Every string of a complete level occurs, so no level outgrows the text, and a string's index in
 * its level spells it in the alphabet's base. */
static sam_status find_absent(search *self, sam_encoding encoding, sam_bytes *out) {
    sam_env *env = self->automaton->env;
    size_t length = 0;
    SAM_TRY(SAM_PUSH(env, &self->level, self->automaton->start));
    for (bool complete = true; complete; length++)
        SAM_TRY(next_level(self, &complete));
    size_t index = self->next_level.count;
    for (size_t unit = self->level.count; length-- > 0;
         unit = (unit + self->alphabet.count - 1) / self->alphabet.count) {
        SAM_TRY(
            sam_append_symbol(env, out, (uint32_t)self->alphabet.items[index / unit], encoding));
        index %= unit;
    }
    return SAM_OK;
}

sam_status sam_absent(sam_automaton *automaton, const sam_text *alphabet, sam_encoding encoding,
                      sam_bytes *out, bool *found) {
    search self = {.automaton = automaton};
    sam_status status = read_alphabet(&self, alphabet, encoding);
    *found = self.alphabet.count > 0;
    if (!status && *found)
        status = find_absent(&self, encoding, out);
    sam_release(automaton->env, self.alphabet.items);
    sam_release(automaton->env, self.transitions.items);
    sam_release(automaton->env, self.level.items);
    sam_release(automaton->env, self.next_level.items);
    return status;
}
