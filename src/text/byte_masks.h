/* Tests on the eight bytes of a word at once. A mask has the top bit of each byte that passes. */
#ifndef SAM_TEXT_BYTE_MASKS_H
#define SAM_TEXT_BYTE_MASKS_H

#include <stdint.h>

#define SAM_EACH_BYTE 0x0101010101010101U
#define SAM_TOP_BITS 0x8080808080808080U

/* The bytes from `first` to `last`. Both are below 0x80, or neither is. */
static inline uint64_t sam_bytes_within(uint64_t word, uint64_t first, uint64_t last) {
    uint64_t low = word & ~SAM_TOP_BITS;
    return (low + SAM_EACH_BYTE * (0x80 - (first & 0x7F))) &
           ~(low + SAM_EACH_BYTE * (0x7F - (last & 0x7F))) & (first < 0x80 ? ~word : word) &
           SAM_TOP_BITS;
}

/* The bytes from 0xC0 up, which start the characters of several bytes. */
static inline uint64_t sam_lead_bytes(uint64_t word) {
    return word & word << 1 & SAM_TOP_BITS;
}

static inline uint64_t sam_lower_ascii(uint64_t word) {
    return word | sam_bytes_within(word, 'A', 'Z') >> 2;
}

#endif
