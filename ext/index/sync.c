#include "index/sync.h"

#include "base/sort.h"
#include "follow/schema.h"
#include "index/build.h"
#include "index/merge.h"

/* A new connection reads the pending rows before its first answer, which these keep to about a
 * millisecond. */
enum { AUTOSYNC_ENTRIES = 512, AUTOSYNC_BYTES = 512 << 10, MAX_WEIGHED_BYTES = 1 << 20 };

typedef struct {
    sam_table *table;
    sam_ids ids; /* the rows to pack */
    bool *chosen;
    sam_manifest manifest;
} syncer;

static sam_status add_live_ids(syncer *self, sam_segment *segment) {
    const sam_part *part = &segment->part;
    SAM_TRY(sam_segment_open(segment));
    for (uint32_t value = 0; value < sam_part_size(part); value++)
        if (!part->dead.values || !sam_bit(part->dead.values, value))
            SAM_TRY(SAM_PUSH(part->env, &self->ids, sam_part_name(part, value).id));
    return sam_part_fault(part, SAM_OK);
}

static sam_status keep_segment(syncer *self, const sam_segment *segment) {
    sam_record record = segment->record;
    if (sam_segment_dead(segment)->rows != record.dead_totals.rows) {
        record.dead_totals = *sam_segment_dead(segment);
        record.dead_number = self->manifest.next_number++;
        SAM_TRY(sam_dead_write(self->table, &record, segment->part.dead.values));
    }
    return SAM_PUSH(self->table->env, &self->manifest.records, record);
}

/* Exact when it is small. A long log is taken as large enough to deserve the small segments. */
static sam_status weigh_pending(sam_table *table, uint64_t *weight) {
    bool loaded = false;
    if (table->snapshot->tail.seq <= MAX_WEIGHED_BYTES / 16)
        SAM_TRY(sam_snapshot_catch_up(table, MAX_WEIGHED_BYTES, &loaded));
    *weight = loaded ? sam_weight(&table->snapshot->pending.texts.totals)
                     : SAM_MIN(MAX_WEIGHED_BYTES, table->options.segment_size / 4);
    return SAM_OK;
}

/* Logged rows count as dead in every segment, the new ones too, until the log is cleared. So each
 * step leaves an index that gives the right answers. */
static sam_status fold_log(syncer *self, sam_merge_effort effort) {
    sam_table *table = self->table;
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t pending;
    SAM_TRY(weigh_pending(table, &pending));
    SAM_TRY(sam_snapshot_mark_logged(table, &self->ids));
    SAM_TRY(sam_choose_merge(table, effort, pending, self->chosen));
    bool changes = snapshot->tail.seq > 0;
    for (size_t i = 0; i < snapshot->segments.count; i++)
        changes |= self->chosen[i];
    if (!changes)
        return SAM_OK;
    self->manifest.next_number = snapshot->manifest.next_number;
    SAM_TRY(sam_storage_clear_from(table, self->manifest.next_number)); /* left by a failed sync */
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_segment *segment = snapshot->segments.items[i];
        SAM_TRY(self->chosen[i] ? add_live_ids(self, segment) : keep_segment(self, segment));
    }
    SAM_TRY(sam_sort_distinct(table->env, &self->ids));
    SAM_TRY(sam_build(table, &self->ids, &self->manifest));
    SAM_TRY(sam_manifest_write(table, &self->manifest));
    SAM_TRY(sam_table_run(table, SAM_CLEAR_LOG, 0, NULL));
    return sam_storage_sweep(table, &self->manifest);
}

static sam_status sync(sam_table *table, sam_merge_effort effort) {
    sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_snapshot_refresh(table));
    syncer self = {.table = table,
                   .chosen =
                       sam_allocate_zeroed(table->env, snapshot->segments.count, sizeof(bool))};
    sam_status status = self.chosen ? fold_log(&self, effort) : SAM_NOMEM;
    sam_release(table->env, self.ids.items);
    sam_release(table->env, self.chosen);
    sam_release(table->env, self.manifest.records.items);
    if (status || snapshot->doubt == SAM_TRUSTED)
        return status;
    /* The refresh has settled the doubt. Recording that spares later connections the check. */
    if (snapshot->doubt == SAM_DOUBT_TEXT && effort != SAM_MERGE_ONCE)
        SAM_TRY(sam_schema_follow(table));
    snapshot->doubt = SAM_TRUSTED;
    return sam_schema_vouch(table);
}

sam_status sam_sync(sam_table *table) {
    return sync(table, SAM_MERGE_AS_DUE);
}

sam_status sam_optimize(sam_table *table) {
    return sync(table, SAM_MERGE_ALL);
}

sam_status sam_autosync(sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t max_bytes = SAM_MIN(AUTOSYNC_BYTES, table->options.segment_size / 4);
    bool small = false;
    SAM_TRY(sam_snapshot_refresh_uncounted(table));
    if (snapshot->tail.seq < AUTOSYNC_ENTRIES &&
        (snapshot->doubt == SAM_TRUSTED || snapshot->tail.seq == 0))
        SAM_TRY(sam_snapshot_catch_up(table, max_bytes, &small));
    /* Deleting a few long rows leaves a short log, and much to give back. */
    uint64_t newly_dead = 0;
    for (size_t i = 0; i < snapshot->segments.count; i++)
        newly_dead += sam_segment_dead(snapshot->segments.items[i])->symbols -
                      snapshot->segments.items[i]->record.dead_totals.symbols;
    return small && snapshot->pending.texts.bytes.count + newly_dead <= max_bytes
               ? SAM_OK
               : sync(table, SAM_MERGE_ONCE);
}

sam_status sam_rebuild(sam_table *table) {
    sam_manifest manifest = {.next_number = 1};
    sam_snapshot_forget(table);
    sam_status status = sam_schema_install(table);
    if (!status)
        status = sam_build(table, NULL, &manifest);
    if (!status)
        status = sam_manifest_write(table, &manifest);
    sam_release(table->env, manifest.records.items);
    return status ? status : sam_schema_vouch(table);
}
