/* The online construction: explicit states and transitions, grown one symbol at a time.
 *
 * States are numbered from 0, the start, in the order they are made. Extending from the start again
 * adds another string, and extending from any earlier result adds a branch of a trie; neither makes
 * an empty or unreachable state. */
#ifndef SAM_AUTOMATON_GRAPH_H
#define SAM_AUTOMATON_GRAPH_H

#include "automaton/automaton.h"

#define SAM_NO_STATE UINT32_MAX

typedef struct {
    uint32_t symbol, target;
} sam_edge;

typedef struct {
    uint32_t length, link;
    sam_edge out; /* the only edge, or where the state's edges are: see graph.c */
} sam_node;

typedef struct {
    sam_env *env;
    SAM_VECTOR(sam_node) nodes;
    SAM_VECTOR(sam_edge) edges;
    uint64_t edge_count;
} sam_graph;

/* `symbols` is how many are expected, so that a graph too large for memory is refused at once.
 * The graph must be freed even if this fails, and can only be freed after any other failure. */
sam_status sam_graph_init(sam_env *env, sam_graph *graph, uint64_t symbols);
void sam_graph_free(sam_graph *graph);
uint64_t sam_graph_bytes(const sam_graph *graph);

/* Appends `symbol` to the string whose state is `*state`, and gives the longer string's state.
 * `added` is how many distinct substrings that makes. */
sam_status sam_graph_extend(sam_graph *graph, uint32_t *state, uint32_t symbol, uint32_t *added);

/* The transition's target, or SAM_NO_STATE. */
uint32_t sam_graph_step(const sam_graph *graph, uint32_t state, uint32_t symbol);
sam_status sam_graph_transitions(const sam_graph *graph, uint32_t state, sam_transitions *out);

/* All states by rising length, so each comes after its link and its predecessors. The caller
 * releases the array. */
sam_status sam_graph_by_length(const sam_graph *graph, uint32_t **out);

#endif
