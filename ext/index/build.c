#include "index/build.h"

#include "follow/row_reader.h"
#include "host/worker.h"
#include "packed/layout.h"
#include "packed/pack.h"
#include "search/gram_filter.h"
#include "table/progress.h"

enum {
    MAX_PACKING_BYTES = 672 << 20, /* over all workers, unless one alone needs more */
    LONG_WORK = 1 << 20,           /* less shows no bar */
    MIN_WORKER_WEIGHT = 1 << 16,
    STEPS_PER_PACKED_ROW = 3, /* against one for reading it */
    /* A query visits every segment. So a table with more text than this many full segments hold
     * gets larger ones, and a filter on each. */
    FEW_SEGMENTS = 8
};

/* One segment on its way. While its worker runs, this thread touches only `next` and `memory`. */
typedef struct job {
    struct job *next;
    sam_texts texts;
    sam_packing packing;
    sam_record record;
    sam_words image, hashes;
    uint64_t memory;
    sam_worker worker;
} job;

typedef struct {
    sam_table *table;
    sam_manifest *manifest;
    sam_row_reader reader;
    job *filling;
    job *oldest, *newest; /* those launched, in order */
    int running;
    uint64_t memory;
    uint64_t room;        /* the memory that each segment is to fill, or 0 */
    uint64_t kept_weight; /* of the segments that the manifest had already */
    uint64_t launched_weight;
    uint64_t rows_read;
    int64_t row_count; /* that it is to read, or -1 until that is needed */
    sam_progress progress;
} builder;

static sam_status pack(sam_env *env, void *context, uint32_t half) {
    job *self = context;
    (void)half;
    self->record.digest = sam_texts_digest(&self->texts);
    uint32_t filter_pages = self->record.filter_pages;
    SAM_TRY(sam_pack(env, &self->texts, self->packing, filter_pages, &self->image, NULL));
    if (filter_pages > 0)
        SAM_TRY(sam_gram_filter_write(env, &self->texts, filter_pages, &self->image));
    sam_texts_free(env, &self->texts);
    self->record.states = self->image.items[SAM_FIELD_STATES];
    self->record.transitions = self->image.items[SAM_FIELD_TRANSITIONS];
    return sam_image_seal(env, &self->image, &self->record, &self->hashes);
}

static void discard(sam_env *env, job *self) {
    if (!self)
        return;
    sam_worker_cancel(&self->worker);
    sam_texts_free(env, &self->texts);
    sam_release(env, self->image.items);
    sam_release(env, self->hashes.items);
    sam_release(env, self);
}

/* Waits for the oldest job, and hands it over if it went well. */
static sam_status take_oldest(builder *self, job **out) {
    job *oldest = self->oldest;
    SAM_TRY(sam_worker_wait(self->table->env, &oldest->worker));
    self->oldest = oldest->next;
    self->running--;
    self->memory -= oldest->memory;
    *out = oldest;
    return SAM_OK;
}

/* Stores a finished job, if there is one and `status` is good, and frees it. */
static sam_status store(builder *self, job *finished, sam_status status) {
    if (finished && !status) {
        finished->record.number = self->manifest->next_number++;
        status =
            sam_image_write(self->table, &finished->record, &finished->image, &finished->hashes);
        if (!status)
            status = SAM_PUSH(self->table->env, &self->manifest->records, finished->record);
        sam_progress_advance(&self->progress, STEPS_PER_PACKED_ROW * finished->record.totals.rows);
    }
    discard(self->table->env, finished);
    return status;
}

static sam_status store_oldest(builder *self) {
    job *finished = NULL;
    sam_status status = take_oldest(self, &finished);
    return store(self, finished, status);
}

/* A job that would run alone stays on this thread, which can split it. */
static sam_status start(builder *self, job *next, bool is_last) {
    uint64_t weight = sam_weight(&next->record.totals);
    if (self->oldest)
        self->newest->next = next;
    else
        self->oldest = next;
    self->newest = next;
    self->running++;
    self->memory += next->memory;
    self->launched_weight += weight;
    bool alone =
        self->running == 1 && (is_last || next->memory > (uint64_t)MAX_PACKING_BYTES / 4 * 3);
    if (!alone && weight >= MIN_WORKER_WEIGHT &&
        sam_worker_start(self->table->connection, &next->worker, pack, next))
        return SAM_OK;
    return pack(self->table->env, next, 0);
}

/* Work that is running has not yet taken all its memory, so it is counted in full. */
static bool has_room_for(const builder *self, uint64_t memory) {
    return self->memory + memory <= MAX_PACKING_BYTES &&
           sam_within_heap_limit(self->memory + memory);
}

static sam_packing packing_of(const builder *self) {
    if (self->manifest->format == 1)
        return SAM_PACK_FORMAT_1;
    return self->table->options.compact ? SAM_PACK_COMPACT : SAM_PACK_DEFAULT;
}

static sam_status count_rows(builder *self) {
    return self->row_count < 0 ? sam_count_text_rows_by(self->table, true, &self->row_count)
                               : SAM_OK;
}

/* Whether the table will be large, if the rows still to come are like those read so far. */
static sam_status foresee_large_table(builder *self, bool is_last, bool *large) {
    double weight = (double)(self->launched_weight + sam_weight(&self->filling->texts.totals));
    if (!is_last) {
        SAM_TRY(count_rows(self));
        weight *= (double)self->row_count / (double)self->rows_read;
    }
    *large = (double)self->kept_weight + weight >
             (double)FEW_SEGMENTS * (double)self->table->options.segment_size;
    return SAM_OK;
}

static sam_status launch(builder *self, bool is_last) {
    job *next = self->filling;
    const sam_texts *texts = &next->texts;
    next->memory = sam_pack_memory(&texts->totals) + sam_texts_bytes(texts);
    next->packing = packing_of(self);
    bool filtered = false;
    if (next->packing == SAM_PACK_DEFAULT)
        SAM_TRY(foresee_large_table(self, is_last, &filtered));
    next->record.filter_pages = filtered ? sam_gram_filter_size(texts) : 0;
    next->record.totals = texts->totals;
    next->record.value_count = texts->values.count;
    next->record.first_id = texts->values.items[0].label.id;
    next->record.last_id = texts->values.items[texts->values.count - 1].label.id;
    while (self->running > 0 && !has_room_for(self, next->memory))
        SAM_TRY(store_oldest(self));
    SAM_TRY(sam_afford(self->table->env, sam_pack_memory(&texts->totals)));
    /* The next job starts before the finished one is written, so no worker waits for the disk. */
    job *finished = NULL;
    if (self->running > 0 && (self->running >= sam_thread_limit(self->table->connection) ||
                              !self->oldest->worker.running))
        SAM_TRY(take_oldest(self, &finished));
    self->filling = NULL;
    return store(self, finished, start(self, next, is_last));
}

/* About what packing takes, with the text, for which it allows two bytes a symbol. */
static uint64_t memory_for(sam_totals totals) {
    totals.values = SAM_MAX(totals.values, totals.rows);
    return sam_pack_memory(&totals) + 2 * totals.symbols + totals.values * sizeof(sam_value);
}

uint64_t sam_build_room(const sam_table *table) {
    uint64_t room = table->options.segment_size_given ? 0 : MAX_PACKING_BYTES;
    while (room > 0 && !sam_within_heap_limit(2 * room))
        room /= 2;
    return room;
}

bool sam_is_full(const sam_table *table, const sam_totals *totals, uint64_t room) {
    return sam_weight(totals) >= table->options.segment_size && memory_for(*totals) >= room;
}

/* The larger segments of a long build can still keep two threads busy within its memory. */
static bool is_full(const builder *self, const sam_totals *totals) {
    enum { LATER_FACTOR = 3 };
    uint64_t size = self->table->options.segment_size;
    if (self->room > 0 || self->launched_weight < FEW_SEGMENTS * size)
        return sam_is_full(self->table, totals, self->room);
    return sam_weight(totals) >= LATER_FACTOR * size;
}

static sam_status add_row(builder *self) {
    const sam_table *table = self->table;
    if (self->filling && is_full(self, &self->filling->texts.totals))
        SAM_TRY(launch(self, false));
    if (!self->filling)
        self->filling = sam_allocate_zeroed(table->env, 1, sizeof *self->filling);
    job *filling = self->filling;
    if (!filling)
        return SAM_NOMEM;
    SAM_TRY(sam_row_reader_collect(&self->reader, table->options.folding, true, &filling->texts,
                                   &filling->record.spelling));
    self->rows_read++;
    self->progress.visible |=
        self->launched_weight + sam_weight(&filling->texts.totals) >= LONG_WORK;
    sam_progress_advance(&self->progress, 1);
    return SAM_OK;
}

static sam_status add_listed(builder *self, const sam_ids *ids) {
    for (size_t i = 0; i < ids->count; i++) {
        bool found;
        SAM_TRY(sam_row_reader_find(&self->reader, ids->items[i], &found));
        if (found)
            SAM_TRY(add_row(self));
    }
    return SAM_OK;
}

static sam_status add_all(builder *self) {
    int64_t first;
    int64_t last;
    SAM_TRY(sam_read_edges(self->table, &first, &last));
    SAM_TRY(sam_row_reader_seek(&self->reader, first));
    while (self->reader.on_row) {
        SAM_TRY(add_row(self));
        SAM_TRY(sam_row_reader_next(&self->reader));
    }
    return SAM_OK;
}

static sam_status run(builder *self, const sam_ids *ids) {
    if (self->table->connection->progress) {
        SAM_TRY(count_rows(self));
        self->progress =
            (sam_progress){.name = self->table->name,
                           .total = (uint64_t)self->row_count * (STEPS_PER_PACKED_ROW + 1)};
    }
    SAM_TRY(ids ? add_listed(self, ids) : add_all(self));
    sam_row_reader_close(&self->reader);
    if (self->filling)
        SAM_TRY(launch(self, true));
    while (self->oldest)
        SAM_TRY(store_oldest(self));
    return SAM_OK;
}

sam_status sam_build(sam_table *table, const sam_ids *ids, sam_manifest *manifest) {
    builder self = {.table = table,
                    .manifest = manifest,
                    .room = manifest->few_segments ? sam_build_room(table) : 0,
                    .row_count = ids ? (int64_t)ids->count : -1,
                    .reader = {.table = table}};
    for (size_t i = 0; i < manifest->records.count; i++)
        self.kept_weight += sam_weight(&manifest->records.items[i].totals);
    sam_status status = run(&self, ids);
    sam_row_reader_close(&self.reader);
    discard(table->env, self.filling);
    for (job *left = self.oldest; left; left = self.oldest) {
        self.oldest = left->next;
        discard(table->env, left);
    }
    sam_progress_finish(&self.progress, !status);
    return status;
}
