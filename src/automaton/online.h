/* The online form: a graph of explicit states behind the common interface. Quick to build for short
 * texts and to walk, and about 40 bytes a symbol.
 *
 * Its states are numbered, so it is also the form for tables that hold something for each state. */
#ifndef SAM_AUTOMATON_ONLINE_H
#define SAM_AUTOMATON_ONLINE_H

#include "automaton/graph.h"

/* About what a symbol takes once the automaton is prepared. */
enum { SAM_ONLINE_BYTES = 72 };

/* The automaton borrows `texts`, which must not change while it lives. The caller destroys it. */
sam_status sam_online_build(sam_env *env, const sam_texts *texts, sam_automaton **out);

/* The automaton's graph, or NULL if it has another form. */
const sam_graph *sam_online_graph(const sam_automaton *automaton);

static inline sam_state sam_numbered_state(uint32_t number) {
    return (sam_state){number, 0};
}

static inline uint32_t sam_state_number(sam_state state) {
    return state.low;
}

/* (p) One of the state's places. */
uint32_t sam_online_any_place(const sam_automaton *automaton, uint32_t number);

#endif
