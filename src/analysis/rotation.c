#include "analysis/order.h"

#include "automaton/graph.h"

/* The graph is fed symbols, not bytes: a text written twice could join its last stray bytes to its
 * first. */
static sam_status add_twice(sam_graph *graph, sam_text text, sam_encoding encoding) {
    uint32_t state = 0;
    for (int round = 0; round < 2; round++) {
        for (size_t at = 0; at < text.size;) {
            uint32_t added;
            SAM_TRY(sam_graph_extend(graph, &state, sam_decode(text, &at, encoding), &added));
        }
    }
    return SAM_OK;
}

/* The rotations are the doubled text's substrings of one length, and any shorter substring extends
 * to one, so the smallest transition is always right. */
static sam_status follow_smallest(const sam_graph *graph, size_t length, sam_encoding encoding,
                                  sam_transitions *transitions, sam_bytes *out) {
    for (uint32_t state = 0; length > 0; length--) {
        transitions->count = 0;
        SAM_TRY(sam_graph_transitions(graph, state, transitions));
        SAM_TRY(sam_tick(graph->env, transitions->count));
        sam_transition smallest = {.symbol = SAM_NO_SYMBOL};
        for (size_t i = 0; i < transitions->count; i++)
            if (transitions->items[i].symbol < smallest.symbol)
                smallest = transitions->items[i];
        SAM_TRY(sam_append_symbol(graph->env, out, (uint32_t)smallest.symbol, encoding));
        state = smallest.target.low;
    }
    return SAM_OK;
}

sam_status sam_min_rotation(sam_env *env, sam_text text, sam_encoding encoding, sam_bytes *out) {
    size_t length = sam_measure(text, encoding, NULL);
    sam_transitions transitions = {0};
    sam_graph graph;
    sam_status status = sam_graph_init(env, &graph, 2 * (uint64_t)length);
    if (!status)
        status = add_twice(&graph, text, encoding);
    if (!status)
        status = follow_smallest(&graph, length, encoding, &transitions, out);
    sam_release(env, transitions.items);
    sam_graph_free(&graph);
    return status;
}
