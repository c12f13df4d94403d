/* The automaton itself, for people to look at. These need the online form, whose states have
 * numbers. */
#ifndef SAM_ANALYSIS_VIEW_H
#define SAM_ANALYSIS_VIEW_H

#include "analysis/walk.h"
#include "automaton/online.h"

typedef struct {
    uint32_t link; /* SAM_NO_STATE for the start */
    uint32_t min_length, count;
    sam_substring longest;
    bool terminal;
} sam_state_view;

/* `transitions` is left holding the state's, by symbol. */
sam_status sam_view_state(sam_automaton *automaton, uint32_t number, sam_transitions *transitions,
                          sam_state_view *out);

/* Appends the automaton in Graphviz's language. Past `max_size` bytes it stops with SAM_STOP. */
sam_status sam_dot(sam_automaton *automaton, sam_encoding encoding, size_t max_size,
                   sam_bytes *out);

#endif
