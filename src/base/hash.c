#include "base/hash.h"

#include "base/bits.h"

enum { LANES = 4, STRIDE = LANES * 8 };

uint64_t sam_hash(const void *bytes, size_t size, uint64_t seed) {
    const uint8_t *at = bytes;
    uint64_t hash = sam_hash_mix(seed + 1, size);
    if (size >= STRIDE) {
        /* Independent lanes keep the multiplier busy. */
        uint64_t lanes[LANES] = {hash, hash + 1, hash + 2, hash + 3};
        for (; size >= STRIDE; size -= STRIDE, at += STRIDE) {
#pragma GCC unroll 4
            for (size_t i = 0; i < LANES; i++)
                lanes[i] = sam_hash_mix(lanes[i], sam_load_word(at + 8 * i));
        }
        for (size_t i = 0; i < LANES; i++)
            hash = sam_hash_mix(hash, lanes[i]);
    }
    for (; size >= 8; size -= 8, at += 8)
        hash = sam_hash_mix(hash, sam_load_word(at));
    uint64_t tail = 0;
    for (size_t i = 0; i < size; i++)
        tail |= (uint64_t)at[i] << (8 * i);
    return sam_hash_mix(hash, tail);
}
