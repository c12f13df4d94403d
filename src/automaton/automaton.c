#include "automaton/automaton.h"

#include "base/bits.h"
#include "base/sort.h"

sam_status sam_sorted_transitions(sam_automaton *automaton, sam_state state, sam_transitions *out) {
    out->count = 0;
    SAM_TRY(automaton->form->transitions(automaton, state, out));
    SAM_TRY(sam_tick(automaton->env, out->count + 1));
    return SAM_SORT(automaton->env, out);
}

sam_status sam_read_prefixes(sam_automaton *automaton, uint32_t from, uint32_t end,
                             sam_prefix_batch *out) {
    out->count = SAM_MIN(end - from, SAM_BATCH);
    automaton->form->prefixes(automaton, from, out->count, out->items);
    return sam_tick(automaton->env, out->count);
}

sam_label sam_label_at(sam_automaton *automaton, uint32_t place, uint32_t *value) {
    automaton->form->values_at(automaton, &place, 1, value);
    return automaton->form->label(automaton, *value);
}
