/* A state's occurrences, in terms that do not depend on the automaton's form. */
#ifndef SAM_TEST_CORE_OCCURRENCES_H
#define SAM_TEST_CORE_OCCURRENCES_H

#include "automaton/automaton.h"

/* Replaces `ends` with the state's places, sorted and numbered as in `texts`. */
bool list_ends(sam_automaton *automaton, const sam_texts *texts, sam_state state, sam_ids *ends);

/* Replaces `values` with those that hold the state, each once, using any ready lists. */
bool list_values(sam_automaton *automaton, sam_state state, sam_ids *values);

#endif
