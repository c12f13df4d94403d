/* A connection's cache: one list of everything that can be made again, least recently used last.
 *
 * An entry is embedded in what it describes, and its owner keeps it. The cache only decides when
 * the owner must let go. */
#ifndef SAM_EXT_HOST_CACHE_H
#define SAM_EXT_HOST_CACHE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct sam_entry sam_entry;

struct sam_entry {
    sam_entry *newer, *older; /* NULL while it is not listed */
    /* Frees the memory. The entry is already off the list, and may be freed with it. */
    void (*evict)(sam_entry *entry);
    const char *kind; /* this and the next three are the columns of sam_cache */
    uint64_t characters, bytes, hits;
    uint32_t pins; /* while there are any it is in use, and stays */
};

typedef struct {
    sam_entry ring; /* its `older` is the newest entry and its `newer` the oldest */
    uint64_t bytes, limit;
} sam_cache;

void sam_cache_init(sam_cache *cache, uint64_t limit);

/* Lists the entry as the newest, at this size. */
void sam_cache_put(sam_cache *cache, sam_entry *entry, uint64_t bytes);

/* Counts a hit and makes the entry the newest, if it is listed. */
void sam_cache_hit(sam_cache *cache, sam_entry *entry);

/* Takes the entry off the list, if it is on it. */
void sam_cache_remove(sam_cache *cache, sam_entry *entry);

/* Evicts the oldest entries not in use until at most `bytes` are listed. */
void sam_cache_shrink(sam_cache *cache, uint64_t bytes);

static inline void sam_cache_trim(sam_cache *cache) {
    if (cache->bytes > cache->limit)
        sam_cache_shrink(cache, cache->limit);
}

#endif
