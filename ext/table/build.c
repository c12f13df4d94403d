#include "table/build.h"

#include "base/hash.h"
#include "packed/layout.h"
#include "packed/pack.h"
#include "table/progress.h"
#include "table/reader.h"
#include "thread.h"

#include <stdatomic.h>

enum {
    MAX_PACKING_BYTES = 640 << 20, /* over all workers, unless one alone needs more */
    LONG_WORK = 1 << 20,           /* less is packed on this thread, and shows no bar */
    STEPS_PER_PACKED_ROW = 3       /* against one for reading it */
};

/* One segment on its way. While a worker has it, this thread touches only the two flags. */
typedef struct job {
    struct job *next;
    sam_env env;
    sam_texts texts;
    sam_record record;
    sam_words image, hashes;
    sam_status status;
    uint64_t memory;
    sam_thread thread;
    bool threaded;
    atomic_bool done, cancelled;
} job;

typedef struct {
    sam_table *table;
    sam_manifest *manifest;
    sam_reader reader;
    job *filling;
    job *oldest, *newest; /* those launched, in order */
    int running;
    uint64_t memory;
    sam_progress progress;
} builder;

static void pack(void *argument) {
    job *self = argument;
    self->record.digest = sam_texts_digest(&self->texts);
    self->status = sam_pack(&self->env, &self->texts, &self->image, NULL);
    sam_texts_free(&self->env, &self->texts);
    if (!self->status) {
        self->record.states = self->image.items[SAM_FIELD_STATES];
        self->record.transitions = self->image.items[SAM_FIELD_TRANSITIONS];
        self->status = sam_image_seal(&self->env, &self->image, &self->record, &self->hashes);
    }
    atomic_store(&self->done, true);
}

static bool is_cancelled(void *host) {
    return atomic_load(&((job *)host)->cancelled);
}

static bool already_afforded(void *host, uint64_t size) {
    (void)host;
    (void)size;
    return true;
}

static void discard(sam_env *env, job *self) {
    if (!self)
        return;
    atomic_store(&self->cancelled, true);
    if (self->threaded)
        sam_thread_join(&self->thread);
    sam_texts_free(env, &self->texts);
    sam_release(env, self->image.items);
    sam_release(env, self->hashes.items);
    sam_release(env, self);
}

/* Waits for the oldest job, and hands it over unless the wait is interrupted. */
static sam_status take_oldest(builder *self, job **out) {
    sam_env *env = self->table->env;
    job *oldest = self->oldest;
    while (!atomic_load(&oldest->done)) {
        sam_sleep_briefly();
        SAM_TRY(sam_tick(env, 1 << 14));
    }
    self->oldest = oldest->next;
    self->running--;
    self->memory -= oldest->memory;
    *out = oldest;
    return SAM_OK;
}

/* Stores a finished job, if there is one and `status` is good, and frees it. */
static sam_status store(builder *self, job *finished, sam_status status) {
    if (finished && !status)
        status = finished->status;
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

static void start(builder *self, job *next, bool is_last) {
    sam_connection *connection = self->table->connection;
    next->env = connection->env;
    if (self->oldest)
        self->newest->next = next;
    else
        self->oldest = next;
    self->newest = next;
    self->running++;
    self->memory += next->memory;
    if (!(is_last && self->running == 1) && sam_weight(&next->record.totals) >= LONG_WORK / 16 &&
        sam_thread_limit(connection) > 1 && sam_host_allows_threads()) {
        next->env.host = next;
        next->env.interrupted = is_cancelled;
        next->env.affordable = already_afforded;
        next->threaded = sam_thread_start(&next->thread, pack, next);
    }
    if (!next->threaded) {
        next->env = connection->env;
        pack(next);
    }
}

/* Work that is running has not yet taken all its memory, so it is counted in full. */
static bool has_room_for(const builder *self, uint64_t memory) {
    return self->memory + memory <= MAX_PACKING_BYTES &&
           sam_within_heap_limit(self->memory + memory);
}

static sam_status launch(builder *self, bool is_last) {
    job *next = self->filling;
    const sam_texts *texts = &next->texts;
    next->memory = sam_pack_memory(&texts->totals) + sam_texts_bytes(texts);
    next->record.totals = texts->totals;
    next->record.value_count = texts->values.count;
    next->record.first_id = texts->values.items[0].label.id;
    next->record.last_id = texts->values.items[texts->values.count - 1].label.id;
    while (self->running > 0 && !has_room_for(self, next->memory))
        SAM_TRY(store_oldest(self));
    SAM_TRY(sam_afford(self->table->env, sam_pack_memory(&texts->totals)));
    /* The next job starts before the finished one is written, so no worker waits for the disk. */
    job *finished = NULL;
    if (self->running > 0 &&
        (self->running >= sam_thread_limit(self->table->connection) || !self->oldest->threaded))
        SAM_TRY(take_oldest(self, &finished));
    self->filling = NULL;
    start(self, next, is_last);
    return store(self, finished, SAM_OK);
}

static sam_status add_row(builder *self) {
    const sam_table *table = self->table;
    if (self->filling && sam_weight(&self->filling->texts.totals) >= table->options.segment_size)
        SAM_TRY(launch(self, false));
    if (!self->filling)
        self->filling = sam_allocate_zeroed(table->env, 1, sizeof *self->filling);
    job *filling = self->filling;
    if (!filling)
        return SAM_NOMEM;
    SAM_TRY(sam_reader_collect(&self->reader, table->options.folding, true, &filling->texts));
    for (int column = 0; column < table->options.column_count && table->options.folding; column++) {
        sam_text text;
        SAM_TRY(sam_value_text(sam_reader_value(&self->reader, column), &text));
        filling->record.spelling = sam_hash(text.bytes, text.size, filling->record.spelling);
    }
    self->progress.visible |=
        sam_weight(&filling->texts.totals) >= LONG_WORK || self->progress.done >= LONG_WORK / 16;
    sam_progress_advance(&self->progress, 1);
    return SAM_OK;
}

static sam_status add_listed(builder *self, const sam_ids *ids) {
    for (size_t i = 0; i < ids->count; i++) {
        bool found;
        SAM_TRY(sam_reader_find(&self->reader, ids->items[i], &found));
        if (found)
            SAM_TRY(add_row(self));
    }
    return SAM_OK;
}

static sam_status add_all(builder *self) {
    int64_t first;
    int64_t last;
    SAM_TRY(sam_read_edges(self->table, &first, &last));
    SAM_TRY(sam_reader_seek(&self->reader, first));
    while (self->reader.on_row) {
        SAM_TRY(add_row(self));
        SAM_TRY(sam_reader_next(&self->reader));
    }
    return SAM_OK;
}

static sam_status run(builder *self, const sam_ids *ids) {
    if (self->table->connection->progress) {
        int64_t rows = ids ? (int64_t)ids->count : 0;
        if (!ids)
            SAM_TRY(sam_count_text_rows(self->table, &rows));
        self->progress = (sam_progress){.name = self->table->name,
                                        .total = (uint64_t)rows * (STEPS_PER_PACKED_ROW + 1)};
    }
    SAM_TRY(ids ? add_listed(self, ids) : add_all(self));
    sam_reader_close(&self->reader);
    if (self->filling)
        SAM_TRY(launch(self, true));
    while (self->oldest)
        SAM_TRY(store_oldest(self));
    return SAM_OK;
}

sam_status sam_build(sam_table *table, const sam_ids *ids, sam_manifest *manifest) {
    builder self = {.table = table, .manifest = manifest, .reader = {.table = table}};
    sam_status status = run(&self, ids);
    sam_reader_close(&self.reader);
    discard(table->env, self.filling);
    for (job *left = self.oldest; left; left = self.oldest) {
        self.oldest = left->next;
        discard(table->env, left);
    }
    sam_progress_finish(&self.progress, !status);
    return status;
}
