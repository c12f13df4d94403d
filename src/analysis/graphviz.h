/* The automaton itself, for people to look at. These need the online form, whose states have
 * numbers. */
#ifndef SAM_ANALYSIS_GRAPHVIZ_H
#define SAM_ANALYSIS_GRAPHVIZ_H

#include "automaton/online.h"

/* Whether an occurrence of the state ends a value. The automaton is prepared. `transitions` is left
 * holding the state's, by symbol. */
sam_status sam_is_terminal(sam_automaton *automaton, uint32_t number, sam_transitions *transitions,
                           bool *terminal);

/* Appends the automaton in Graphviz's language. Past `max_size` bytes it stops with SAM_STOP. */
sam_status sam_dot(sam_automaton *automaton, sam_encoding encoding, size_t max_size,
                   sam_bytes *out);

#endif
