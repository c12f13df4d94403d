#include "index/sync.h"

#include "base/sort.h"
#include "follow/catalog.h"
#include "follow/schema.h"
#include "follow/visibility.h"
#include "index/build.h"
#include "index/merge.h"
#include "index/verify.h"
#include "packed/pack.h"

enum { MAX_WEIGHED_BYTES = 1 << 20 };

typedef struct {
    sam_table *table;
    sam_merge_effort effort;
    sam_ids ids;            /* the rows to pack */
    bool *chosen, *differs; /* by segment */
    sam_manifest manifest;
} syncer;

static sam_status add_live_ids(syncer *self, sam_segment *segment) {
    const sam_part *part = &segment->part;
    SAM_TRY(sam_segment_open(segment));
    for (uint32_t value = 0; value < sam_part_size(part); value++)
        if (sam_segment_is_live(segment, value))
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

/* What a log that is too long to weigh is taken for: enough to deserve the small segments. */
static uint64_t long_log_weight(const sam_table *table) {
    return SAM_MIN(MAX_WEIGHED_BYTES, table->options.segment_size / 4);
}

static sam_status weigh_pending(sam_table *table, uint64_t *weight) {
    bool loaded = false;
    if (table->snapshot->tail.seq <= MAX_WEIGHED_BYTES / 16)
        SAM_TRY(sam_snapshot_catch_up(table, MAX_WEIGHED_BYTES, &loaded));
    *weight = loaded ? sam_weight(&table->snapshot->pending.texts.totals) : long_log_weight(table);
    return SAM_OK;
}

static sam_status choose(syncer *self, uint64_t pending) {
    sam_table *table = self->table;
    self->chosen = sam_allocate_zeroed(table->env, table->snapshot->segments.count, sizeof(bool));
    return self->chosen ? sam_choose_merge(table, self->effort, pending, self->chosen) : SAM_NOMEM;
}

static bool any_chosen(const syncer *self) {
    bool any = false;
    for (size_t i = 0; i < self->table->snapshot->segments.count; i++)
        any |= self->chosen[i];
    return any;
}

/* Leaves out the largest segments until the rest can be packed in half of the room under the heap
 * limit. Otherwise one merge that is due would fail every sync. */
static void fit_heap_limit(syncer *self) {
    const sam_segments *segments = &self->table->snapshot->segments;
    for (;;) {
        uint64_t memory = 0;
        uint64_t most = 0;
        size_t largest = 0;
        for (size_t i = 0; i < segments->count; i++) {
            sam_totals live = segments->items[i]->record.totals;
            sam_totals_subtract(&live, sam_segment_dead(segments->items[i]));
            uint64_t needed = self->chosen[i] && live.rows ? sam_pack_memory(&live) : 0;
            memory += needed;
            largest = needed > most ? i : largest;
            most = SAM_MAX(most, needed);
        }
        if (memory == 0 || sam_within_heap_limit(2 * memory))
            return;
        self->chosen[largest] = false;
    }
}

/* Finds out before the first write whether an authorizer would refuse or falsify any step. */
static sam_status need_permission(sam_table *table) {
    if (table->text_hidden)
        sam_table_finalize(table);
    SAM_TRY(sam_need_visible_text(table));
    for (sam_statement which = SAM_WRITE_BLOCK; which <= SAM_CLEAR_LOG; which++) {
        sqlite3_stmt *statement;
        SAM_TRY(sam_table_statement(table, which, 0, NULL, &statement));
    }
    return sam_need_visible_shadows(table);
}

/* An authorizer can also make an update skip a column, so the manifest is read back. */
static sam_status replace_manifest(syncer *self) {
    uint64_t written = self->manifest.next_number;
    SAM_TRY(sam_manifest_write(self->table, &self->manifest));
    SAM_TRY(sam_manifest_read(self->table, &self->manifest));
    return self->manifest.next_number == written ? SAM_OK
                                                 : sam_fail_ignored(self->table->connection);
}

/* Logged rows count as dead in every segment, the new ones too, until the log is cleared. So each
 * step leaves an index that gives the right answers. */
static sam_status store(syncer *self) {
    sam_table *table = self->table;
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t first_number = snapshot->manifest.next_number;
    SAM_TRY(need_permission(table));
    self->manifest.format = snapshot->stored.format;
    self->manifest.few_segments = self->effort == SAM_MERGE_ALL;
    self->manifest.next_number = first_number;
    SAM_TRY(sam_storage_clear_from(table, first_number)); /* left by a failed sync */
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        sam_segment *segment = snapshot->segments.items[i];
        SAM_TRY(self->chosen[i] ? add_live_ids(self, segment) : keep_segment(self, segment));
    }
    SAM_TRY(sam_sort_distinct(table->env, &self->ids));
    SAM_TRY(sam_build(table, &self->ids, &self->manifest));
    /* The log starts again from 1, so the stamp must change even if nothing else did. */
    self->manifest.next_number = SAM_MAX(self->manifest.next_number, first_number + 1);
    SAM_TRY(replace_manifest(self));
    SAM_TRY(sam_triggers_release_log(table));
    SAM_TRY(sam_table_run(table, SAM_CLEAR_LOG, 0, NULL));
    return sam_storage_sweep(table, &self->manifest);
}

static sam_status finish(syncer *self, sam_status status) {
    sam_env *env = self->table->env;
    sam_release(env, self->ids.items);
    sam_release(env, self->chosen);
    sam_release(env, self->differs);
    sam_release(env, self->manifest.records.items);
    return status;
}

/* Fails with SAM_CORRUPT if the index turns out to need repair. */
static sam_status pack_logged_rows(syncer *self) {
    sam_table *table = self->table;
    uint64_t pending;
    SAM_TRY(weigh_pending(table, &pending));
    if (table->cause)
        return SAM_CORRUPT;
    SAM_TRY(sam_snapshot_mark_logged(table, &self->ids));
    SAM_TRY(choose(self, pending));
    if (self->effort == SAM_MERGE_ONCE)
        fit_heap_limit(self);
    return table->snapshot->tail.seq > 0 || any_chosen(self) ? store(self) : SAM_OK;
}

static sam_status pack_log(sam_table *table, sam_merge_effort effort) {
    syncer self = {.table = table, .effort = effort};
    return finish(&self, pack_logged_rows(&self));
}

/* The log only saves work here: whatever it lacks, the comparison finds. */
static sam_status pack_differences(syncer *self) {
    sam_table *table = self->table;
    const sam_segments *segments = &table->snapshot->segments;
    bool unnamed;
    SAM_TRY(sam_snapshot_list_stored(table));
    sam_status status =
        sam_log_read(table, 0, table->snapshot->stored.tail.seq, &self->ids, &unnamed);
    if (status == SAM_CORRUPT)
        self->ids.count = 0;
    else
        SAM_TRY(status);
    self->differs = sam_allocate_zeroed(table->env, segments->count, sizeof(bool));
    if (!self->differs)
        return SAM_NOMEM;
    SAM_TRY(sam_segments_kill(segments, &self->ids));
    SAM_TRY(sam_find_differences(table, segments, &self->ids, self->differs));
    SAM_TRY(choose(self, self->ids.count > 0 ? long_log_weight(table) : 0));
    for (size_t i = 0; i < segments->count; i++)
        self->chosen[i] |= self->differs[i];
    return store(self);
}

static bool has_poor_triggers(const sam_snapshot *snapshot) {
    return !snapshot->found.followed || snapshot->found.risks.remade ||
           snapshot->found.risks.surplus;
}

/* The triggers and the record come last, so that the index is scanning until it is right. */
static sam_status repair(sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    uint32_t format = snapshot->stored.format;
    if (snapshot->found.risks.incurable)
        return SAM_FAIL(table->connection, SQLITE_ERROR, "%s", table->cause);
    syncer self = {.table = table, .effort = SAM_MERGE_AS_DUE};
    sam_status status = format ? finish(&self, pack_differences(&self)) : SAM_CORRUPT;
    if (status == SAM_CORRUPT)
        return sam_rebuild(table);
    if (!status && has_poor_triggers(snapshot))
        status = sam_schema_follow(table, format == 1);
    sam_snapshot_forget(table);
    return status ? status : sam_schema_vouch(table, format);
}

static sam_status pack_and_record(sam_table *table, sam_merge_effort effort) {
    sam_snapshot *snapshot = table->snapshot;
    bool modernizes = effort == SAM_MERGE_ALL;
    if (modernizes && snapshot->stored.format < SAM_FORMAT_VERSION) {
        SAM_TRY(sam_schema_vouch(table, SAM_FORMAT_VERSION));
        snapshot->stored.format = SAM_FORMAT_VERSION;
    }
    SAM_TRY(pack_log(table, effort));
    bool renews =
        has_poor_triggers(snapshot) || (modernizes && snapshot->found.risks.first_wording);
    if (renews)
        SAM_TRY(sam_schema_follow(table, !modernizes && snapshot->stored.format == 1));
    /* The refresh has settled any doubt. Recording that spares later connections the check. */
    bool records = renews || snapshot->found.doubt != SAM_TRUSTED;
    if (!records)
        SAM_TRY(sam_schema_record_is_old(table, snapshot->stored.format, &records));
    if (records)
        SAM_TRY(sam_schema_vouch(table, snapshot->stored.format));
    return sam_snapshot_refresh(table); /* a long log kept the edges from being checked */
}

static sam_status sync_or_repair(sam_table *table, sam_merge_effort effort) {
    SAM_TRY(sam_snapshot_refresh(table));
    if (!table->cause) {
        sam_status status = pack_and_record(table, effort);
        if (!table->cause || (status && status != SAM_CORRUPT))
            return status;
    }
    SAM_TRY(repair(table));
    SAM_TRY(sam_snapshot_refresh(table));
    return effort == SAM_MERGE_ALL && !table->cause ? pack_and_record(table, effort) : SAM_OK;
}

sam_status sam_sync(sam_table *table) {
    return sync_or_repair(table, SAM_MERGE_AS_DUE);
}

sam_status sam_optimize(sam_table *table) {
    return sync_or_repair(table, SAM_MERGE_ALL);
}

sam_status sam_sync_briefly(sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(pack_log(table, SAM_MERGE_ONCE));
    return snapshot->found.doubt == SAM_TRUSTED || snapshot->found.risks.remade
               ? SAM_OK
               : sam_schema_vouch(table, snapshot->stored.format);
}

sam_status sam_find_sync_work(sam_table *table, sam_sync_work *work) {
    const sam_snapshot *snapshot = table->snapshot;
    SAM_TRY(sam_snapshot_refresh(table));
    if (table->cause || snapshot->tail.seq > 0 || has_poor_triggers(snapshot)) {
        *work = SAM_CHANGE_INDEX;
        return SAM_OK;
    }
    bool records = snapshot->found.doubt != SAM_TRUSTED;
    if (!records)
        SAM_TRY(sam_schema_record_is_old(table, snapshot->stored.format, &records));
    *work = records ? SAM_RECORD_CHECK : SAM_NO_WORK;
    return SAM_OK;
}

/* Whatever can refuse comes before anything is emptied. */
static sam_status clear_for_rebuild(sam_table *table) {
    sam_schema_findings found;
    sam_table_finalize(table);
    SAM_TRY(sam_catalog_refresh(table->catalog));
    SAM_TRY(sam_need_visible_shadows(table));
    sam_status status = sam_schema_check(table, &found);
    if (status == SAM_CORRUPT && found.risks.incurable && table->created)
        status = SAM_FAIL(table->connection, SQLITE_ERROR, "%s", table->cause);
    sam_snapshot_forget(table);
    if (status != SAM_CORRUPT)
        SAM_TRY(status);
    if (table->created)
        SAM_TRY(sam_need_visible_text(table));
    SAM_TRY(sam_shadows_create(table));
    SAM_TRY(sam_catalog_refresh(table->catalog));
    SAM_TRY(need_permission(table));
    SAM_TRY(sam_shadows_empty(table));
    SAM_TRY(sam_schema_record_names(table));
    return sam_schema_follow(table, false);
}

sam_status sam_rebuild(sam_table *table) {
    syncer self = {.table = table, .manifest = {.next_number = 1, .format = SAM_FORMAT_VERSION}};
    sam_status status = clear_for_rebuild(table);
    if (!status)
        status = sam_build(table, NULL, &self.manifest);
    if (!status)
        status = sam_manifest_write(table, &self.manifest);
    SAM_TRY(finish(&self, status));
    return sam_schema_vouch(table, SAM_FORMAT_VERSION);
}
