#include "host/cache.h"

#include <stddef.h>

void sam_cache_init(sam_cache *cache, uint64_t limit) {
    *cache = (sam_cache){.ring = {.newer = &cache->ring, .older = &cache->ring}, .limit = limit};
}

void sam_cache_remove(sam_cache *cache, sam_entry *entry) {
    if (!entry->newer)
        return;
    entry->newer->older = entry->older;
    entry->older->newer = entry->newer;
    entry->newer = entry->older = NULL;
    cache->bytes -= entry->bytes;
    entry->bytes = 0;
}

void sam_cache_put(sam_cache *cache, sam_entry *entry, uint64_t bytes) {
    sam_cache_remove(cache, entry);
    entry->newer = &cache->ring;
    entry->older = cache->ring.older;
    entry->older->newer = entry;
    cache->ring.older = entry;
    entry->bytes = bytes;
    cache->bytes += bytes;
}

void sam_cache_hit(sam_cache *cache, sam_entry *entry) {
    if (entry->newer) {
        entry->hits++;
        sam_cache_put(cache, entry, entry->bytes);
    }
}

void sam_cache_shrink(sam_cache *cache, uint64_t bytes) {
    /* An eviction may free other entries too, so each search starts again past the pinned ones. */
    for (sam_entry *kept = &cache->ring; cache->bytes > bytes && kept->newer != &cache->ring;) {
        sam_entry *oldest = kept->newer;
        if (oldest->pins > 0) {
            kept = oldest;
        } else {
            sam_cache_remove(cache, oldest);
            oldest->evict(oldest);
        }
    }
}
