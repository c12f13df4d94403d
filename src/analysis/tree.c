#include "analysis/tree.h"

#include "automaton/graph.h"
#include "base/sort.h"

#define NONE UINT32_MAX

typedef struct {
    uint32_t parent, first_child, sibling;
    uint32_t degree;
} links;

/* A node to visit, the neighbour it is reached from, and the state of the path up to there. */
typedef struct {
    uint32_t node, from, state;
} step;

typedef struct {
    sam_env *env;
    const sam_tree_node *nodes;
    uint32_t count;
    links *links;
    SAM_VECTOR(step) queue;
    sam_graph graph;
    sam_tree_result *result;
} tree;

static bool reject(const tree *self, sam_tree_flaw flaw, uint32_t node) {
    self->result->flaw = flaw;
    self->result->culprit = self->nodes[node];
    return false;
}

static bool link_nodes(tree *self) {
    bool rooted = false;
    for (uint32_t node = 0; node < self->count; node++)
        self->links[node] = (links){NONE, NONE, NONE, 0};
    for (uint32_t node = 0; node < self->count; node++) {
        const sam_tree_node *given = &self->nodes[node];
        if (node > 0 && given[-1].id == given->id)
            return reject(self, SAM_TREE_REPEATED_ID, node);
        if (given->is_root) {
            if (rooted)
                return reject(self, SAM_TREE_SECOND_ROOT, node);
            rooted = true;
            continue;
        }
        size_t parent = sam_lower_bound(self->nodes, self->count, sizeof *given, given->parent);
        if (parent == self->count || self->nodes[parent].id != given->parent)
            return reject(self, SAM_TREE_UNKNOWN_PARENT, node);
        self->links[node].parent = (uint32_t)parent;
        self->links[node].sibling = self->links[parent].first_child;
        self->links[parent].first_child = node;
        self->links[node].degree++;
        self->links[parent].degree++;
    }
    return true;
}

/* Climbs from each node until it meets a climbed one. If that is from the same climb, it is on a
 * cycle. `climb_of` starts zeroed. */
static bool has_no_cycle(const tree *self, uint32_t *climb_of) {
    for (uint32_t start = 0; start < self->count; start++) {
        uint32_t node = start;
        for (; node != NONE && !climb_of[node]; node = self->links[node].parent)
            climb_of[node] = start + 1;
        if (node != NONE && climb_of[node] == start + 1)
            return reject(self, SAM_TREE_CYCLE, node);
    }
    return true;
}

/* Breadth first, because the construction is linear in a trie only when shorter strings come first.
 */
static sam_status add_paths_from(tree *self, uint32_t leaf) {
    self->queue.count = 0;
    SAM_TRY(SAM_PUSH(self->env, &self->queue, ((step){leaf, NONE, 0})));
    for (size_t next = 0; next < self->queue.count; next++) {
        step at = self->queue.items[next];
        uint32_t added;
        SAM_TRY(sam_graph_extend(&self->graph, &at.state, self->nodes[at.node].symbol, &added));
        self->result->distinct += added;
        uint32_t parent = self->links[at.node].parent;
        if (parent != NONE && parent != at.from)
            SAM_TRY(SAM_PUSH(self->env, &self->queue, ((step){parent, at.node, at.state})));
        for (uint32_t child = self->links[at.node].first_child; child != NONE;
             child = self->links[child].sibling)
            if (child != at.from)
                SAM_TRY(SAM_PUSH(self->env, &self->queue, ((step){child, at.node, at.state})));
    }
    return SAM_OK;
}

static sam_status count_paths(tree *self) {
    for (uint32_t node = 0; node < self->count; node++)
        self->result->leaves += self->links[node].degree <= 1;
    if (self->result->leaves * self->count > SAM_MAX_TREE_WORK) {
        reject(self, SAM_TREE_TOO_LARGE, 0);
        return SAM_OK;
    }
    SAM_TRY(sam_graph_init(self->env, &self->graph, self->count));
    for (uint32_t node = 0; node < self->count; node++)
        if (self->links[node].degree <= 1)
            SAM_TRY(add_paths_from(self, node));
    return SAM_OK;
}

sam_status sam_tree_distinct(sam_env *env, sam_tree_node *nodes, size_t count,
                             sam_tree_result *out) {
    *out =
        (sam_tree_result){.flaw = count > SAM_MAX_TREE_WORK ? SAM_TREE_TOO_LARGE : SAM_TREE_SOUND};
    if (out->flaw)
        return SAM_OK;
    SAM_TRY(sam_sort(env, nodes, count, sizeof *nodes));
    tree self = {.env = env, .nodes = nodes, .count = (uint32_t)count, .result = out};
    self.links = sam_allocate(env, count, sizeof *self.links);
    uint32_t *climb_of = sam_allocate_zeroed(env, count, sizeof *climb_of);
    sam_status status = self.links && climb_of ? SAM_OK : SAM_NOMEM;
    if (!status && link_nodes(&self) && has_no_cycle(&self, climb_of))
        status = count_paths(&self);
    sam_release(env, climb_of);
    sam_release(env, self.links);
    sam_release(env, self.queue.items);
    sam_graph_free(&self.graph);
    return status;
}
