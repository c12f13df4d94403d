#include "index/pending.h"

#include "follow/row_reader.h"

enum { SCANS_PER_BUILD = 512 };

static void evict(sam_entry *entry) {
    sam_pending_clear((sam_pending *)entry);
}

void sam_pending_init(sam_pending *pending, sam_table *table) {
    *pending = (sam_pending){
        .entry = {.evict = evict, .kind = "pending"}, .table = table, .part = {.env = table->env}};
}

void sam_pending_clear(sam_pending *pending) {
    sam_cache_remove(&pending->table->connection->cache, &pending->entry);
    sam_part_free(&pending->part);
    sam_texts_free(pending->table->env, &pending->texts);
    pending->seq = 0;
}

static void account(sam_pending *pending) {
    pending->entry.characters = pending->texts.totals.symbols;
    if (pending->texts.values.count > 0)
        sam_cache_put(&pending->table->connection->cache, &pending->entry,
                      sam_texts_bytes(&pending->texts) + sam_part_bytes(&pending->part));
}

/* Merges the `old` values of rows not listed with the present values of those that are. */
static sam_status merge(sam_pending *pending, const sam_texts *old, const sam_ids *ids,
                        sam_row_reader *reader, uint64_t max_bytes) {
    const sam_table *table = pending->table;
    size_t next = 0;
    for (size_t i = 0; i < ids->count; i++) {
        bool found;
        for (; next < old->values.count && old->values.items[next].label.id <= ids->items[i];
             next++)
            if (old->values.items[next].label.id < ids->items[i])
                SAM_TRY(sam_texts_copy(table->env, &pending->texts, old, next));
        SAM_TRY(sam_row_reader_find(reader, ids->items[i], &found));
        if (found)
            SAM_TRY(sam_row_reader_collect(reader, table->options.folding, true, &pending->texts,
                                           NULL));
        if (pending->texts.bytes.count > max_bytes)
            return SAM_STOP;
    }
    for (; next < old->values.count; next++)
        SAM_TRY(sam_texts_copy(table->env, &pending->texts, old, next));
    return SAM_OK;
}

static sam_status read_all(sam_pending *pending, sam_row_reader *reader, uint64_t max_bytes) {
    SAM_TRY(sam_row_reader_seek(reader, INT64_MIN));
    while (reader->on_row) {
        SAM_TRY(sam_row_reader_collect(reader, pending->table->options.folding, true,
                                       &pending->texts, NULL));
        if (pending->texts.bytes.count > max_bytes)
            return SAM_STOP;
        SAM_TRY(sam_row_reader_next(reader));
    }
    return SAM_OK;
}

sam_status sam_pending_update(sam_pending *pending, const sam_ids *ids, int64_t seq,
                              uint64_t max_bytes) {
    sam_env *env = pending->table->env;
    sam_row_reader reader = {.table = pending->table};
    sam_texts old = {0};
    size_t count = pending->texts.values.count;
    sam_cache_remove(&pending->table->connection->cache, &pending->entry);
    sam_part_free(&pending->part);
    /* New rows usually come last, and then the rest stay where they are. */
    if (count > 0 && (!ids || (ids->count > 0 &&
                               ids->items[0] <= pending->texts.values.items[count - 1].label.id))) {
        old = pending->texts;
        pending->texts = (sam_texts){0};
    }
    sam_status status =
        ids ? merge(pending, &old, ids, &reader, max_bytes) : read_all(pending, &reader, max_bytes);
    sam_row_reader_close(&reader);
    sam_texts_free(env, &old);
    if (status) {
        sam_pending_clear(pending);
        return sam_unless_stopped(status);
    }
    pending->part = sam_part_of(env, &pending->texts);
    pending->seq = seq;
    pending->scans = 0;
    account(pending);
    return SAM_OK;
}

sam_status sam_pending_part(sam_pending *pending, sam_part **out) {
    sam_cache *cache = &pending->table->connection->cache;
    *out = pending->texts.values.count > 0 ? &pending->part : NULL;
    sam_cache_hit(cache, &pending->entry);
    if (!*out || ++pending->scans != SCANS_PER_BUILD ||
        sam_part_memory(&pending->texts) > cache->limit / 2)
        return SAM_OK;
    return sam_part_build(*out);
}

void sam_pending_unpin(sam_pending *pending) {
    pending->entry.pins--;
    account(pending);
}
