#include "base/map.h"

static sam_status grow(sam_env *env, sam_map *map) {
    sam_map grown = {.count = map->count, .capacity = map->capacity ? 4 * map->capacity : 64};
    grown.slots = sam_allocate_zeroed(env, grown.capacity, sizeof *grown.slots);
    if (!grown.slots)
        return SAM_NOMEM;
    for (size_t i = 0; i < map->capacity; i++) {
        if (map->slots[i].value)
            *sam_map_find(&grown, map->slots[i].key) = map->slots[i];
    }
    sam_release(env, map->slots);
    *map = grown;
    return SAM_OK;
}

sam_status sam_map_put(sam_env *env, sam_map *map, uint64_t key, uint32_t value) {
    if (2 * map->count >= map->capacity)
        SAM_TRY(grow(env, map));
    sam_map_slot *slot = sam_map_find(map, key);
    map->count += !slot->value;
    *slot = (sam_map_slot){key, value};
    return SAM_OK;
}
