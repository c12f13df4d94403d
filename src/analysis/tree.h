/* The distinct strings that the paths of a labelled tree spell.
 *
 * Every path is part of one that starts at a leaf, so the tree is added to one automaton as a trie
 * from each leaf in turn. That costs leaves times nodes. */
#ifndef SAM_ANALYSIS_TREE_H
#define SAM_ANALYSIS_TREE_H

#include "base/env.h"

enum { SAM_MAX_TREE_WORK = 25000000 };

typedef struct {
    int64_t id, parent;
    uint32_t symbol;
    bool is_root;
} sam_tree_node;

typedef enum {
    SAM_TREE_SOUND,
    SAM_TREE_REPEATED_ID,
    SAM_TREE_UNKNOWN_PARENT,
    SAM_TREE_CYCLE,
    SAM_TREE_SECOND_ROOT,
    SAM_TREE_TOO_LARGE
} sam_tree_flaw;

typedef struct {
    sam_tree_flaw flaw;
    sam_tree_node culprit; /* a node that shows the flaw */
    uint64_t leaves, distinct;
} sam_tree_result;

/* Reorders `nodes`. */
sam_status sam_tree_distinct(sam_env *env, sam_tree_node *nodes, size_t count,
                             sam_tree_result *out);

#endif
