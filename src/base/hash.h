/* A 64-bit hash for checksums and cache keys. It is part of the stored format, and is the same on
 * every machine. It finds accidents; it is no defence against forgery. */
#ifndef SAM_BASE_HASH_H
#define SAM_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Folds `word` into `hash`. With either argument fixed it is one-to-one in the other. */
static inline uint64_t sam_hash_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32) * 0xD1B54A32D192ED03U;
    return hash ^ hash >> 29;
}

uint64_t sam_hash(const void *bytes, size_t size, uint64_t seed);

#endif
