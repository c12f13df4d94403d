/* Huffman's code tree in any base. */
#ifndef SAM_BASE_HUFFMAN_H
#define SAM_BASE_HUFFMAN_H

#include <stdint.h>

#define SAM_LEAF 0x80000000U
#define SAM_NO_SUBTREE UINT32_MAX

typedef struct {
    int64_t weight;
    uint32_t subtree; /* a node's number, SAM_LEAF plus the caller's number, or SAM_NO_SUBTREE */
} sam_weighted;

static inline uint32_t sam_huffman_nodes(uint32_t leaves, uint32_t radix) {
    return leaves <= radix ? 1 : (leaves - 2) / (radix - 1) + 1;
}

/* Takes `count` leaves, lightest first. Gives each node's weight, and its `radix` children. The
 * root is node 0, and every node comes before its children. */
void sam_huffman(const sam_weighted *leaves, uint32_t count, uint32_t radix, int64_t *weights,
                 sam_weighted *children);

#endif
