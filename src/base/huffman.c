#include "base/huffman.h"

#include <stddef.h>

/* Nodes are made lightest first, so those that wait for a parent are a sorted queue too. */
void sam_huffman(const sam_weighted *leaves, uint32_t count, uint32_t radix, int64_t *weights,
                 sam_weighted *children) {
    uint32_t nodes = sam_huffman_nodes(count, radix);
    uint32_t unused = nodes * (radix - 1) + 1 - count;
    uint32_t leaf = 0;
    uint32_t queued = nodes - 1;
    for (uint32_t node = nodes; node-- > 0;) {
        weights[node] = 0;
        for (uint32_t digit = 0; digit < radix; digit++) {
            sam_weighted child = {0, SAM_NO_SUBTREE};
            if (unused > 0) {
                unused--;
            } else if (leaf < count && (queued == node || leaves[leaf].weight <= weights[queued])) {
                child = leaves[leaf++];
            } else {
                child = (sam_weighted){weights[queued], queued};
                queued--;
            }
            children[(size_t)node * radix + digit] = child;
            weights[node] += child.weight;
        }
    }
}
