/* A hash table from 64-bit keys to numbers above 0. Zeroed, it is empty; its owner releases
 * `slots`. */
#ifndef SAM_BASE_MAP_H
#define SAM_BASE_MAP_H

#include "base/env.h"

typedef struct {
    uint64_t key;
    uint32_t value; /* 0 in a free slot */
} sam_map_slot;

typedef struct {
    sam_map_slot *slots;
    size_t count, capacity; /* the capacity is 0 or a power of two */
} sam_map;

/* The slot that holds `key`, or the free one where it belongs. The map has some capacity. */
static inline sam_map_slot *sam_map_find(const sam_map *map, uint64_t key) {
    size_t at = (size_t)((key ^ key >> 29) * 0x9E3779B97F4A7C15U >> 32) & (map->capacity - 1);
    while (map->slots[at].value && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

/* 0 if the key is absent. */
static inline uint32_t sam_map_get(const sam_map *map, uint64_t key) {
    return map->count ? sam_map_find(map, key)->value : 0;
}

sam_status sam_map_put(sam_env *env, sam_map *map, uint64_t key, uint32_t value);

#endif
