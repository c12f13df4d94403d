#include "automaton/graph.h"

#include "base/bits.h"

/* Most states have one edge, kept in the node. For more, `out.symbol` is MANY plus their number and
 * `out.target` is where their block starts in `edges`: a list up to LISTED edges, then a hash table
 * at most half full. An outgrown block is not reused, which at most doubles the space. */
#define MANY 0x80000000U
enum { LISTED = 8, TYPICAL_BYTES_PER_SYMBOL = 40 };

static const sam_edge no_edge = {SAM_NO_SYMBOL, SAM_NO_STATE};

static uint32_t block_size(uint32_t degree) {
    uint32_t size = 1U << sam_bit_width(degree - 1);
    return degree <= LISTED ? size : 2 * size;
}

/* The slot that holds `symbol`, or the free one where it belongs; NULL if a list has neither. */
static inline sam_edge *probe(sam_edge *block, uint32_t degree, uint32_t symbol) {
    if (degree <= LISTED) {
        for (uint32_t i = 0; i < degree; i++)
            if (block[i].symbol == symbol)
                return &block[i];
        return NULL;
    }
    uint32_t size = block_size(degree);
    uint32_t slot = (uint32_t)((uint64_t)(symbol * 0x9E3779B1U) * size >> 32);
    while (block[slot].symbol != symbol && block[slot].symbol != SAM_NO_SYMBOL)
        slot = (slot + 1) & (size - 1);
    return &block[slot];
}

/* Whoever misses an edge goes on to the link, so that starts loading meanwhile. */
static inline sam_edge *find_edge(const sam_graph *graph, uint32_t state, uint32_t symbol) {
    sam_node *node = &graph->nodes.items[state];
    sam_edge *edge = &node->out;
    SAM_PREFETCH(&graph->nodes.items[state ? node->link : 0]);
    if (edge->symbol & MANY)
        edge = probe(graph->edges.items + edge->target, edge->symbol & ~MANY, symbol);
    return edge && edge->symbol == symbol ? edge : NULL;
}

/* A state's slots, of which the free ones have SAM_NO_SYMBOL. */
static const sam_edge *slots_of(const sam_graph *graph, const sam_edge *out, uint32_t *count) {
    bool many = out->symbol & MANY;
    *count = many ? block_size(out->symbol & ~MANY) : 1;
    return many ? graph->edges.items + out->target : out;
}

static uint32_t degree_of(sam_edge out) {
    return out.symbol & MANY ? out.symbol & ~MANY : out.symbol != SAM_NO_SYMBOL;
}

static sam_status new_block(sam_graph *graph, uint32_t size, uint32_t *start) {
    if (graph->edges.count + size > UINT32_MAX)
        return SAM_NOMEM;
    SAM_TRY(SAM_RESERVE(graph->env, &graph->edges, graph->edges.count + size));
    *start = (uint32_t)graph->edges.count;
    graph->edges.count += size;
    return SAM_OK;
}

/* Stores the edge numbered `index` of a block that is laid out for `degree`. */
static void put_edge(sam_edge *block, uint32_t degree, uint32_t index, sam_edge edge) {
    *(degree <= LISTED ? &block[index] : probe(block, degree, edge.symbol)) = edge;
}

static sam_status move_to_larger_block(sam_graph *graph, sam_edge *out, uint32_t degree) {
    uint32_t start;
    uint32_t size = block_size(degree);
    SAM_TRY(new_block(graph, size, &start));
    sam_edge *block = graph->edges.items + start;
    for (uint32_t i = 0; i < size; i++)
        block[i] = no_edge;
    uint32_t old_size;
    const sam_edge *old = slots_of(graph, out, &old_size);
    for (uint32_t i = 0; i < old_size; i++)
        if (old[i].symbol != SAM_NO_SYMBOL)
            put_edge(block, degree, i, old[i]);
    out->target = start;
    return SAM_OK;
}

static inline sam_status add_edge(sam_graph *graph, uint32_t state, sam_edge edge) {
    sam_edge *out = &graph->nodes.items[state].out;
    uint32_t before = degree_of(*out);
    graph->edge_count++;
    if (before == 0) {
        *out = edge;
        return SAM_OK;
    }
    if ((before & (before - 1)) == 0)
        SAM_TRY(move_to_larger_block(graph, out, before + 1));
    put_edge(graph->edges.items + out->target, before + 1, before, edge);
    out->symbol = MANY | (before + 1);
    return SAM_OK;
}

/* Gives the strings of `target` that are no longer than `from`'s plus one a state of their own. */
static sam_status split(sam_graph *graph, uint32_t from, uint32_t symbol, uint32_t *target) {
    sam_node *nodes = graph->nodes.items;
    uint32_t original = *target;
    sam_node clone = nodes[original];
    clone.length = nodes[from].length + 1;
    if (clone.out.symbol & MANY) {
        uint32_t size = block_size(degree_of(clone.out));
        SAM_TRY(new_block(graph, size, &clone.out.target));
        memcpy(graph->edges.items + clone.out.target,
               graph->edges.items + nodes[original].out.target, size * sizeof(sam_edge));
    }
    graph->edge_count += degree_of(clone.out);
    *target = (uint32_t)graph->nodes.count++;
    nodes[*target] = clone;
    nodes[original].link = *target;
    for (; from != SAM_NO_STATE; from = nodes[from].link) {
        sam_edge *edge = find_edge(graph, from, symbol);
        if (!edge || edge->target != original)
            break;
        edge->target = *target;
        graph->env->work++;
    }
    return SAM_OK;
}

sam_status sam_graph_extend(sam_graph *graph, uint32_t *state, uint32_t symbol, uint32_t *added) {
    SAM_TRY(sam_tick(graph->env, 1));
    if (graph->nodes.count >= MANY)
        return SAM_NOMEM;
    SAM_TRY(SAM_RESERVE(graph->env, &graph->nodes, graph->nodes.count + 2));
    sam_node *nodes = graph->nodes.items;
    uint32_t from = *state;
    uint32_t fresh = SAM_NO_STATE;
    const sam_edge *edge = find_edge(graph, from, symbol);
    if (!edge) {
        fresh = (uint32_t)graph->nodes.count++;
        nodes[fresh] = (sam_node){nodes[from].length + 1, 0, no_edge};
        do {
            SAM_TRY(add_edge(graph, from, (sam_edge){symbol, fresh}));
            from = nodes[from].link;
        } while (from != SAM_NO_STATE && !(edge = find_edge(graph, from, symbol)));
    }
    uint32_t known = 0; /* the state of the longest suffix that was there before */
    if (edge) {
        known = edge->target;
        if (nodes[known].length != nodes[from].length + 1)
            SAM_TRY(split(graph, from, symbol, &known));
    }
    if (fresh != SAM_NO_STATE)
        nodes[fresh].link = known;
    *state = fresh != SAM_NO_STATE ? fresh : known;
    *added = nodes[*state].length - nodes[known].length;
    return SAM_OK;
}

sam_status sam_graph_init(sam_env *env, sam_graph *graph, uint64_t symbols) {
    *graph = (sam_graph){.env = env};
    SAM_TRY(sam_afford(env, symbols * TYPICAL_BYTES_PER_SYMBOL));
    SAM_TRY(SAM_RESERVE(env, &graph->nodes, (size_t)(symbols + symbols / 2 + 3)));
    graph->nodes.items[graph->nodes.count++] = (sam_node){0, SAM_NO_STATE, no_edge};
    return SAM_OK;
}

void sam_graph_free(sam_graph *graph) {
    sam_release(graph->env, graph->nodes.items);
    sam_release(graph->env, graph->edges.items);
    *graph = (sam_graph){0};
}

uint64_t sam_graph_bytes(const sam_graph *graph) {
    return SAM_VECTOR_BYTES(&graph->nodes) + SAM_VECTOR_BYTES(&graph->edges);
}

uint32_t sam_graph_step(const sam_graph *graph, uint32_t state, uint32_t symbol) {
    const sam_edge *edge = find_edge(graph, state, symbol);
    return edge ? edge->target : SAM_NO_STATE;
}

sam_status sam_graph_transitions(const sam_graph *graph, uint32_t state, sam_transitions *out) {
    uint32_t size;
    const sam_edge *slots = slots_of(graph, &graph->nodes.items[state].out, &size);
    SAM_TRY(SAM_RESERVE(graph->env, out, out->count + size));
    for (uint32_t i = 0; i < size; i++)
        if (slots[i].symbol != SAM_NO_SYMBOL)
            out->items[out->count++] = (sam_transition){slots[i].symbol, {slots[i].target, 0}};
    return SAM_OK;
}

static sam_status sort_by_length(const sam_graph *graph, uint32_t longest, uint32_t *next,
                                 uint32_t *order) {
    const sam_node *nodes = graph->nodes.items;
    for (size_t state = 0; state < graph->nodes.count; state++) {
        SAM_TRY(sam_tick(graph->env, 1));
        next[nodes[state].length + 1]++;
    }
    for (uint32_t length = 1; length <= longest; length++)
        next[length] += next[length - 1];
    for (uint32_t state = 0; state < graph->nodes.count; state++) {
        SAM_TRY(sam_tick(graph->env, 1));
        order[next[nodes[state].length]++] = state;
    }
    return SAM_OK;
}

sam_status sam_graph_by_length(const sam_graph *graph, uint32_t **out) {
    uint32_t longest = 0;
    for (size_t state = 0; state < graph->nodes.count; state++)
        longest = SAM_MAX(longest, graph->nodes.items[state].length);
    uint32_t *next = sam_allocate_zeroed(graph->env, (size_t)longest + 2, sizeof *next);
    uint32_t *order = sam_allocate(graph->env, graph->nodes.count, sizeof *order);
    sam_status status = next && order ? sort_by_length(graph, longest, next, order) : SAM_NOMEM;
    sam_release(graph->env, next);
    if (status)
        sam_release(graph->env, order);
    *out = status ? NULL : order;
    return status;
}
