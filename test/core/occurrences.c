#include "occurrences.h"

#include "base/sort.h"
#include "check.h"

typedef struct {
    sam_automaton *automaton;
    const sam_texts *texts;
    sam_ids *out;
} listing;

static sam_status add_ends(void *context, const uint32_t *places, size_t count) {
    const listing *self = context;
    for (size_t i = 0; i < count; i++) {
        uint32_t value;
        uint32_t length = places[i] - sam_label_at(self->automaton, places[i], &value).start;
        SAM_TRY(SAM_PUSH(self->automaton->env, self->out,
                         self->texts->values.items[value].label.start + length));
    }
    return SAM_OK;
}

bool list_ends(sam_automaton *automaton, const sam_texts *texts, sam_state state, sam_ids *ends) {
    listing self = {automaton, texts, ends};
    sam_place_visitor visitor = {.places = add_ends, .context = &self};
    ends->count = 0;
    REQUIRE(automaton->form->places(automaton, state, &visitor) == SAM_OK);
    return SAM_SORT(automaton->env, ends) == SAM_OK;
}

static sam_status add_values(void *context, const uint32_t *values, size_t count) {
    const listing *self = context;
    for (size_t i = 0; i < count; i++)
        SAM_TRY(SAM_PUSH(self->automaton->env, self->out, values[i]));
    return SAM_OK;
}

static sam_status add_values_at(void *context, const uint32_t *places, size_t count) {
    sam_automaton *automaton = ((listing *)context)->automaton;
    uint32_t values[SAM_BATCH];
    automaton->form->values_at(automaton, places, count, values);
    return add_values(context, values, count);
}

bool list_values(sam_automaton *automaton, sam_state state, sam_ids *values) {
    listing self = {.automaton = automaton, .out = values};
    sam_place_visitor visitor = {.places = add_values_at, .values = add_values, .context = &self};
    values->count = 0;
    REQUIRE(automaton->form->places(automaton, state, &visitor) == SAM_OK);
    return sam_sort_distinct(automaton->env, values) == SAM_OK;
}
