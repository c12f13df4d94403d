#include "index/segment.h"

#include "base/sort.h"
#include "packed/packed.h"

enum {
    LINE_BYTES = SAM_LINE_WORDS * sizeof(uint64_t),
    PAGE_BYTES = SAM_PAGE_WORDS * sizeof(uint64_t),
    SMALL_SLAB_PAGES = 8,
    LARGE_SLAB_PAGES = 2048,
    WORKING_PAGES = 512 /* kept while a search runs, however small the cache */
};

/* Pages are allocated several at a time so that they can start on a cache line with little waste.
 */
struct sam_slab {
    sam_slab *next;
    uint32_t capacity, used;
    uint8_t space[];
};

static size_t slab_bytes(uint32_t pages) {
    return sizeof(sam_slab) + (size_t)pages * PAGE_BYTES + LINE_BYTES;
}

static void drop_pages(sam_entry *entry) {
    sam_segment *segment = (sam_segment *)entry;
    sam_env *env = segment->table->env;
    sam_cache_remove(&segment->table->connection->cache, entry);
    while (segment->slabs) {
        sam_slab *next = segment->slabs->next;
        sam_release(env, segment->slabs);
        segment->slabs = next;
    }
    if (segment->pages)
        memset((void *)segment->pages, 0, (size_t)segment->record.pages * sizeof *segment->pages);
    segment->loaded = 0;
    segment->slab_bytes = 0;
    sam_dead_drop_marks(env, &segment->part.dead);
}

/* A segment in heavy use gets slabs large enough for huge pages, if the cache has room
 * to spare even for the whole index. */
static uint32_t slab_pages(const sam_segment *segment, uint64_t budget) {
    uint64_t left = segment->record.pages - SAM_MIN(segment->record.pages - 1, segment->loaded);
    bool large =
        segment->loaded >= WORKING_PAGES / 2 && segment->index_symbols <= budget / 6 &&
        segment->table->connection->cache.bytes + slab_bytes(LARGE_SLAB_PAGES) <= budget / 2;
    return (uint32_t)SAM_MIN(left, large ? LARGE_SLAB_PAGES : SMALL_SLAB_PAGES);
}

static sam_status add_slab(sam_segment *segment) {
    sam_cache *cache = &segment->table->connection->cache;
    uint64_t budget = sam_cache_budget(segment->table->connection);
    uint32_t pages = slab_pages(segment, budget);
    uint64_t room = budget - SAM_MIN(budget, slab_bytes(pages));
    segment->entry.pins++;
    sam_cache_shrink(cache, room);
    segment->entry.pins--;
    if (cache->bytes > room && segment->loaded >= WORKING_PAGES)
        drop_pages(&segment->entry);
    sam_slab *slab = sam_allocate(segment->table->env, 1, slab_bytes(pages));
    if (!slab)
        return SAM_NOMEM;
    *slab = (sam_slab){segment->slabs, pages, 0};
    segment->slabs = slab;
    segment->slab_bytes += slab_bytes(pages);
    sam_cache_put(cache, &segment->entry, segment->slab_bytes + sam_part_bytes(&segment->part));
    return SAM_OK;
}

static sam_status fetch_page(void *owner, uint32_t number) {
    sam_segment *segment = owner;
    if (!segment->slabs || segment->slabs->used == segment->slabs->capacity)
        SAM_TRY(add_slab(segment));
    uint8_t *space = segment->slabs->space;
    space += -(uintptr_t)space % LINE_BYTES;
    void *page = space + (size_t)segment->slabs->used++ * PAGE_BYTES;
    segment->loaded++;
    segment->entry.pins++;
    sam_status status = sam_page_read(segment->table, &segment->record, number, page);
    segment->entry.pins--;
    if (!status)
        segment->pages[number] = page;
    return status;
}

static sam_segment *new_segment(sam_table *table, const sam_record *record) {
    sam_segment *segment = sam_allocate(table->env, 1, sizeof *segment);
    if (segment)
        *segment = (sam_segment){
            .entry = {.evict = drop_pages, .kind = "segment", .characters = record->totals.symbols},
            .table = table,
            .record = *record,
            .part = {.env = table->env}};
    return segment;
}

void sam_segment_close(sam_segment *segment) {
    sam_part_free(&segment->part);
}

static void free_segment(sam_segment *segment) {
    if (!segment)
        return;
    sam_segment_close(segment);
    drop_pages(&segment->entry);
    sam_release(segment->table->env, (void *)segment->pages);
    sam_release(segment->table->env, segment);
}

static sam_status open_part(sam_segment *segment) {
    const sam_record *record = &segment->record;
    sam_part *part = &segment->part;
    if (!segment->pages)
        segment->pages =
            sam_allocate_zeroed(part->env, (size_t)record->pages, sizeof *segment->pages);
    if (!segment->pages)
        return SAM_NOMEM;
    sam_pages pages = {segment->pages, (uint32_t)record->pages, fetch_page, segment};
    SAM_TRY(sam_packed_open(part->env, pages, &part->automaton));
    if (part->automaton->value_count != record->value_count)
        return SAM_CORRUPT;
    part->totals = record->totals;
    if (!record->dead_number)
        return SAM_OK;
    part->dead.totals = record->dead_totals;
    part->dead.values =
        sam_allocate(part->env, sam_bitmap_words((size_t)record->value_count), sizeof(uint64_t));
    return part->dead.values ? sam_dead_read(segment->table, record, part->dead.values) : SAM_NOMEM;
}

sam_status sam_segment_open(sam_segment *segment) {
    sam_cache_hit(&segment->table->connection->cache, &segment->entry);
    if (segment->part.automaton)
        return SAM_OK;
    sam_status status = open_part(segment);
    if (status)
        sam_segment_close(segment);
    return status;
}

sam_status sam_segment_verify(const sam_segment *segment) {
    for (uint32_t page = 0; page < segment->record.pages; page++) {
        uint64_t words[SAM_PAGE_WORDS];
        SAM_TRY(sam_page_read(segment->table, &segment->record, page, words));
    }
    return SAM_OK;
}

sam_status sam_segment_digest(sam_segment *segment, uint64_t *digest) {
    uint64_t dead;
    SAM_TRY(sam_segment_open(segment));
    SAM_TRY(sam_dead_digest(&segment->part.dead, segment->part.automaton, &dead));
    *digest = segment->record.digest - dead;
    return SAM_OK;
}

sam_status sam_segments_kill(const sam_segments *segments, const sam_ids *ids) {
    for (size_t i = 0; i < segments->count; i++) {
        sam_segment *segment = segments->items[i];
        size_t next = SAM_LOWER_BOUND(ids, segment->record.first_id);
        for (; next < ids->count && ids->items[next] <= segment->record.last_id; next++) {
            SAM_TRY(sam_tick(segment->table->env, 4));
            if (!segment->part.automaton)
                SAM_TRY(sam_segment_open(segment));
            SAM_TRY(sam_part_kill(&segment->part, ids->items[next]));
        }
    }
    return SAM_OK;
}

/* Takes a segment's cached pages over from the old list if they are the same pages. */
static sam_segment *reuse_segment(const sam_segments *old, size_t *next, const sam_record *record) {
    while (*next < old->count && old->items[*next]->record.number < record->number)
        ++*next;
    sam_segment *segment = *next < old->count ? old->items[*next] : NULL;
    if (!segment || segment->record.fingerprint != record->fingerprint ||
        segment->record.pages != record->pages)
        return NULL;
    old->items[(*next)++] = NULL;
    sam_segment_close(segment);
    segment->record = *record;
    return segment;
}

void sam_segments_free(sam_env *env, sam_segments *segments) {
    for (size_t i = 0; i < segments->count; i++)
        free_segment(segments->items[i]);
    sam_release(env, (void *)segments->items);
    *segments = (sam_segments){0};
}

sam_status sam_segments_list(sam_table *table, const sam_manifest *manifest,
                             sam_segments *segments) {
    sam_segments old = *segments;
    *segments = (sam_segments){0};
    sam_status status = SAM_RESERVE(table->env, segments, manifest->records.count);
    for (size_t next = 0; !status && segments->count < manifest->records.count;) {
        const sam_record *record = &manifest->records.items[segments->count];
        sam_segment *segment = reuse_segment(&old, &next, record);
        if (segment || (segment = new_segment(table, record)))
            segments->items[segments->count++] = segment;
        else
            status = SAM_NOMEM;
    }
    sam_segments_free(table->env, &old);
    return status;
}
