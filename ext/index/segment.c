#include "index/segment.h"

#include "base/sort.h"
#include "host/process.h"
#include "packed/packed.h"

enum {
    SMALL_TABLE = 512,   /* pages */
    MAX_LOOK_UPS = 2048, /* without a table */
    PAGES_AT_A_TIME = 8, /* are accounted for */
    WORKING_PAGES = 512  /* kept while a search runs, however small the cache */
};

static void drop_pages(sam_entry *entry) {
    sam_segment *segment = (sam_segment *)entry;
    sam_cache_remove(&segment->table->connection->cache, entry);
    if (segment->held > 0)
        sam_page_set_release(segment->pages ? segment->pages : segment->first_pages, segment->held);
    segment->held = 0;
    sam_dead_drop_marks(segment->table->env, &segment->part.dead);
}

static void make_room(sam_segment *segment) {
    sam_cache *cache = &segment->table->connection->cache;
    uint64_t budget = sam_cache_budget(segment->table->connection);
    uint64_t room = budget - SAM_MIN(budget, (uint64_t)PAGES_AT_A_TIME * SAM_SHARED_PAGE_BYTES);
    segment->entry.pins++;
    sam_cache_shrink(cache, room);
    segment->entry.pins--;
    if (cache->bytes > room && segment->held >= WORKING_PAGES)
        drop_pages(&segment->entry);
    uint64_t pages = SAM_MIN(segment->held + PAGES_AT_A_TIME, segment->record.pages);
    sam_cache_put(cache, &segment->entry,
                  pages * SAM_SHARED_PAGE_BYTES + sam_part_bytes(&segment->part));
}

/* SQLite keeps a copy of each page that sam reads, which is never wanted again. In a new process,
 * the fresh memory for those copies costs more than the reads. So SQLite's cache is emptied now and
 * then, as long as the application has next to nothing in it. The whole process counts, since some
 * builds of SQLite empty all connections' caches together. */
static void recycle_host_pages(sam_connection *connection) {
    enum { READS_BETWEEN = 16, SMALL_CACHE_BYTES = 256 << 10 };
    sqlite3_int64 process, process_peak;
    int own, own_peak;
    if (++connection->pages_read % READS_BETWEEN != 0 ||
        sqlite3_status64(SQLITE_STATUS_PAGECACHE_OVERFLOW, &process, &process_peak, 0) !=
            SQLITE_OK ||
        sqlite3_db_status(connection->db, SQLITE_DBSTATUS_CACHE_USED, &own, &own_peak, 0) !=
            SQLITE_OK)
        return;
    if (SAM_MAX(process, own) <= SMALL_CACHE_BYTES)
        (void)sqlite3_db_release_memory(connection->db); /* which cannot fail */
}

static sam_status read_page(sam_segment *segment, uint32_t number, const uint64_t **out) {
    uint64_t words[SAM_PAGE_WORDS];
    segment->entry.pins++;
    sam_status status = sam_page_read(segment->table, &segment->record, number, words);
    segment->entry.pins--;
    SAM_TRY(status);
    recycle_host_pages(segment->table->connection);
    *out = sam_page_set_add(segment->shared, number, words);
    return *out ? SAM_OK : SAM_NOMEM;
}

static sam_pages pages_of(sam_segment *segment);

static sam_status make_table(sam_segment *segment) {
    segment->pages = sam_allocate_zeroed(segment->table->env, (size_t)segment->record.pages,
                                         sizeof *segment->pages);
    if (!segment->pages)
        return SAM_NOMEM;
    for (uint32_t i = 0; i < segment->held; i++)
        segment->pages[segment->first_numbers[i]] = segment->first_pages[i];
    if (segment->part.automaton)
        sam_packed_set_pages(segment->part.automaton, pages_of(segment));
    return SAM_OK;
}

/* After many look-ups it finds nothing, so that fetch_page makes the table. */
static const uint64_t *find_page(void *owner, uint32_t number) {
    sam_segment *segment = owner;
    if (segment->pages)
        return segment->pages[number];
    if (++segment->look_ups > MAX_LOOK_UPS)
        return NULL;
    for (uint32_t i = segment->held; i-- > 0;)
        if (segment->first_numbers[i] == number)
            return segment->first_pages[i];
    return NULL;
}

static sam_status fetch_page(void *owner, uint32_t number) {
    sam_segment *segment = owner;
    if (!segment->pages && (segment->held == SAM_FIRST_PAGES || segment->look_ups >= MAX_LOOK_UPS))
        SAM_TRY(make_table(segment));
    if (segment->pages && segment->pages[number])
        return SAM_OK;
    if (segment->held % PAGES_AT_A_TIME == 0)
        make_room(segment);
    const uint64_t *page = sam_page_set_hold(segment->shared, number);
    if (!page)
        SAM_TRY(read_page(segment, number, &page));
    if (segment->pages) {
        segment->pages[number] = page;
    } else {
        segment->first_numbers[segment->held] = number;
        segment->first_pages[segment->held] = page;
    }
    segment->held++;
    return SAM_OK;
}

static sam_pages pages_of(sam_segment *segment) {
    return (sam_pages){segment->pages, (uint32_t)segment->record.pages, fetch_page, segment,
                       find_page};
}

/* Pages are shared only within one table of one file, and only with a connection that has read
 * their fingerprint from its own manifest. So no database can read or feed another's. This writes
 * their key, with room at its end for the fingerprint; or nothing, if they cannot be shared. */
static sam_status write_key(const sam_table *table, sam_bytes *key) {
    SAM_TRY(sam_append_file_identity(table->connection, table->schema, key));
    if (key->count == 0)
        return SAM_OK;
    SAM_TRY(sam_bytes_append(table->env, key, table->name, strlen(table->name)));
    return sam_bytes_append(table->env, key, &(uint64_t){0}, sizeof(uint64_t));
}

static sam_segment *new_segment(sam_table *table, const sam_record *record, const sam_bytes *key) {
    if (key->count > 0)
        sam_store_word(key->items + key->count - sizeof(uint64_t), record->fingerprint);
    sam_segment *segment = sam_allocate(table->env, 1, sizeof *segment);
    sam_page_set *shared =
        segment ? sam_page_set_open(sam_text_of(key), (uint32_t)record->pages) : NULL;
    if (!shared) {
        sam_release(table->env, segment);
        return NULL;
    }
    *segment = (sam_segment){
        .entry = {.evict = drop_pages, .kind = "segment", .characters = record->totals.symbols},
        .table = table,
        .part = {.env = table->env},
        .shared = shared};
    return segment;
}

static void set_record(sam_segment *segment, const sam_record *record) {
    segment->record = *record;
    segment->part.totals = record->totals;
    segment->part.filter = (sam_gram_filter){pages_of(segment), record->filter_pages};
}

void sam_segment_close(sam_segment *segment) {
    sam_part_free(&segment->part);
}

static void free_segment(sam_segment *segment, bool obsolete) {
    if (!segment)
        return;
    sam_segment_close(segment);
    drop_pages(&segment->entry);
    sam_page_set_close(segment->shared, obsolete);
    sam_release(segment->table->env, (void *)segment->pages);
    sam_release(segment->table->env, segment);
}

static sam_status open_part(sam_segment *segment) {
    const sam_record *record = &segment->record;
    sam_part *part = &segment->part;
    if (!segment->pages && record->pages <= SMALL_TABLE)
        SAM_TRY(make_table(segment));
    SAM_TRY(sam_packed_open(part->env, pages_of(segment), &part->automaton));
    if (part->automaton->value_count != record->value_count)
        return SAM_CORRUPT;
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
    return segment;
}

void sam_segments_free(sam_env *env, sam_segments *segments, bool obsolete) {
    for (size_t i = 0; i < segments->count; i++)
        free_segment(segments->items[i], obsolete);
    sam_release(env, (void *)segments->items);
    *segments = (sam_segments){0};
}

sam_status sam_segments_list(sam_table *table, const sam_manifest *manifest,
                             sam_segments *segments) {
    sam_segments old = *segments;
    *segments = (sam_segments){0};
    sam_status status = SAM_RESERVE(table->env, segments, manifest->records.count);
    sam_bytes key = {0};
    if (!status && manifest->records.count > 0)
        status = write_key(table, &key);
    for (size_t next = 0; !status && segments->count < manifest->records.count;) {
        const sam_record *record = &manifest->records.items[segments->count];
        sam_segment *segment = reuse_segment(&old, &next, record);
        if (segment || (segment = new_segment(table, record, &key))) {
            set_record(segment, record);
            segments->items[segments->count++] = segment;
        } else {
            status = SAM_NOMEM;
        }
    }
    sam_release(table->env, key.items);
    sam_segments_free(table->env, &old, true);
    return status;
}
