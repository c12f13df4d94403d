#include "analysis/order.h"

#include "automaton/online.h"

static uint64_t weight_of(sam_automaton *automaton, sam_state state, bool duplicates) {
    return duplicates ? automaton->form->count(automaton, state) : 1;
}

static sam_status sum_paths(sam_automaton *automaton, bool duplicates, const uint32_t *by_length,
                            sam_transitions *transitions, uint64_t *paths) {
    for (size_t i = (size_t)automaton->state_count; i-- > 0;) {
        sam_state state = sam_numbered_state(by_length[i]);
        uint64_t sum = weight_of(automaton, state, duplicates);
        transitions->count = 0;
        SAM_TRY(sam_tick(automaton->env, 1));
        SAM_TRY(automaton->form->transitions(automaton, state, transitions));
        for (size_t j = 0; j < transitions->count; j++)
            sum += paths[sam_state_number(transitions->items[j].target)];
        paths[by_length[i]] = sum;
    }
    return SAM_OK;
}

sam_status sam_count_paths(sam_automaton *automaton, bool duplicates, uint64_t **paths) {
    sam_env *env = automaton->env;
    sam_transitions transitions = {0};
    uint32_t *by_length;
    if (duplicates)
        SAM_TRY(sam_prepare(automaton));
    SAM_TRY(sam_graph_by_length(sam_online_graph(automaton), &by_length));
    uint64_t *table = sam_allocate(env, (size_t)automaton->state_count, sizeof *table);
    sam_status status =
        table ? sum_paths(automaton, duplicates, by_length, &transitions, table) : SAM_NOMEM;
    sam_release(env, by_length);
    sam_release(env, transitions.items);
    if (status)
        sam_release(env, table);
    else
        *paths = table;
    return status;
}

sam_status sam_kth(sam_automaton *automaton, const uint64_t *paths, bool duplicates, uint64_t k,
                   sam_encoding encoding, sam_bytes *out, bool *found) {
    sam_transitions transitions = {0};
    sam_state state = automaton->start;
    sam_status status = SAM_OK;
    *found =
        k >= 1 && k <= paths[sam_state_number(state)] - weight_of(automaton, state, duplicates);
    while (*found && !(status = sam_sorted_transitions(automaton, state, &transitions))) {
        const sam_transition *taken = transitions.items;
        for (; k > paths[sam_state_number(taken->target)]; taken++)
            k -= paths[sam_state_number(taken->target)];
        state = taken->target;
        status = sam_append_symbol(automaton->env, out, (uint32_t)taken->symbol, encoding);
        uint64_t here = weight_of(automaton, state, duplicates);
        if (status || k <= here)
            break;
        k -= here;
    }
    sam_release(automaton->env, transitions.items);
    return status;
}
