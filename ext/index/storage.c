#include "index/storage.h"

#include "base/hash.h"
#include "base/sort.h"

enum {
    MANIFEST_ID = 1,
    STAMP_SEED = 1,
    HEAD_WORDS = 2, /* the options' signature and the next number */
    RECORD_WORDS = 22,
    WORD = sizeof(uint64_t)
};
#define MAX_NUMBER ((uint64_t)1 << 42)

_Static_assert(offsetof(sam_record, filter_pages) == (size_t)RECORD_WORDS * WORD,
               "a record is stored as its words");

static int64_t block_id(uint64_t number, uint64_t page) {
    return (int64_t)(number * SAM_MAX_PAGES + page);
}

static void load_words(void *to, const uint8_t *from, size_t count) {
    if (count > 0)
        memcpy(to, from, count * WORD);
    for (size_t i = 0; sam_little_endian(1) != 1 && i < count; i++) {
        uint64_t word = sam_load_word(from + i * WORD);
        memcpy((uint8_t *)to + i * WORD, &word, WORD);
    }
}

/* Byte order is its own inverse. */
static void store_words(uint8_t *to, const void *from, size_t count) {
    load_words(to, from, count);
}

typedef sam_status (*block_reader)(sam_text block, void *context);

static sam_status read_block(sam_table *table, int64_t id, block_reader take, void *context) {
    sqlite3_stmt *statement;
    bool found;
    SAM_TRY(sam_table_statement(table, SAM_READ_BLOCK, 1, &id, &statement));
    SAM_TRY(sam_shadow_step(table, statement, &found));
    sam_status status = SAM_CORRUPT;
    if (found && sqlite3_column_type(statement, 0) == SQLITE_BLOB) {
        sam_text block;
        status = sam_value_text(sqlite3_column_value(statement, 0), &block);
        if (!status)
            status =
                block.size >= WORD && block.size % WORD == 0 ? take(block, context) : SAM_CORRUPT;
    }
    sqlite3_reset(statement);
    return status;
}

static sam_status bind_block(sam_table *table, sqlite3_stmt *statement, int index, sam_text block) {
    return sam_check(table->connection,
                     sqlite3_bind_blob64(statement, index, block.bytes, block.size, SQLITE_STATIC));
}

/* Runs a statement whose second parameter is `block`, and lets go of all it was lent. */
static sam_status run_with_block(sam_table *table, sqlite3_stmt *statement, sam_text block) {
    sam_status status = bind_block(table, statement, 2, block);
    if (!status)
        status = sam_shadow_status(table, sam_table_finish(table, statement));
    sqlite3_clear_bindings(statement);
    return status;
}

static sam_status write_block(sam_table *table, int64_t id, sam_text block) {
    sqlite3_stmt *statement;
    SAM_TRY(sam_table_statement(table, SAM_WRITE_BLOCK, 1, &id, &statement));
    return run_with_block(table, statement, block);
}

static void load_record(sam_record *to, const uint8_t *from) {
    load_words(to, from, RECORD_WORDS);
    to->filter_pages = (uint32_t)(to->pages >> 32);
    to->pages &= UINT32_MAX;
}

static void store_record(uint8_t *to, sam_record record) {
    record.pages |= (uint64_t)record.filter_pages << 32;
    store_words(to, &record, RECORD_WORDS);
}

static bool is_plausible(const sam_record *record, uint64_t next_number) {
    return record->number > 0 && record->number < next_number &&
           record->dead_number < next_number && record->pages > record->filter_pages &&
           record->pages <= SAM_MAX_PAGES && record->first_id <= record->last_id &&
           record->value_count > 0 && record->value_count <= record->pages * SAM_PAGE_WORDS * 16 &&
           record->totals.symbols <= INT32_MAX && record->totals.rows <= record->value_count &&
           record->totals.values <= record->value_count &&
           record->dead_totals.symbols <= record->totals.symbols &&
           record->dead_totals.rows <= record->totals.rows &&
           record->dead_totals.values <= record->totals.values;
}

typedef struct {
    sam_table *table;
    sam_manifest *manifest;
} manifest_reader;

static sam_status take_manifest(sam_text block, void *context) {
    const manifest_reader *self = context;
    sam_manifest *manifest = self->manifest;
    if (block.size / WORD % RECORD_WORDS != HEAD_WORDS ||
        sam_load_word(block.bytes) != sam_options_signature(&self->table->options))
        return SAM_CORRUPT;
    size_t count = block.size / WORD / RECORD_WORDS;
    SAM_TRY(SAM_RESERVE(self->table->env, &manifest->records, count));
    manifest->stamp = sam_hash(block.bytes, block.size, STAMP_SEED);
    manifest->next_number = sam_load_word(block.bytes + WORD);
    for (size_t i = 0; i < count; i++) {
        sam_record *record = &manifest->records.items[i];
        load_record(record, block.bytes + (HEAD_WORDS + i * RECORD_WORDS) * WORD);
        if (!is_plausible(record, manifest->next_number) ||
            (i > 0 && record[-1].number >= record->number))
            return SAM_CORRUPT;
    }
    manifest->records.count = count;
    return manifest->next_number > 0 && manifest->next_number < MAX_NUMBER ? SAM_OK : SAM_CORRUPT;
}

sam_status sam_manifest_read(sam_table *table, sam_manifest *manifest) {
    manifest->records.count = 0;
    return read_block(table, MANIFEST_ID, take_manifest, &(manifest_reader){table, manifest});
}

sam_status sam_manifest_write(sam_table *table, const sam_manifest *manifest) {
    sqlite3_stmt *statement;
    SAM_TRY(sam_table_statement(table, SAM_WRITE_MANIFEST, 0, NULL, &statement));
    size_t words = HEAD_WORDS + manifest->records.count * RECORD_WORDS;
    uint8_t *bytes = sam_allocate(table->env, words, WORD);
    if (!bytes)
        return SAM_NOMEM;
    uint8_t stamp[WORD];
    sam_store_word(bytes, sam_options_signature(&table->options));
    sam_store_word(bytes + WORD, manifest->next_number);
    for (size_t i = 0; i < manifest->records.count; i++)
        store_record(bytes + (HEAD_WORDS + i * RECORD_WORDS) * WORD, manifest->records.items[i]);
    sam_store_word(stamp, sam_hash(bytes, words * WORD, STAMP_SEED));
    sam_status status = bind_block(table, statement, 1, (sam_text){stamp, WORD});
    if (!status)
        status = run_with_block(table, statement, (sam_text){bytes, words * WORD});
    sam_release(table->env, bytes);
    return status;
}

sam_status sam_storage_clear_from(sam_table *table, uint64_t number) {
    return sam_table_run(table, SAM_DELETE_BLOCKS, 2, (int64_t[]){block_id(number, 0), INT64_MAX});
}

static sam_status delete_gaps(sam_table *table, const sam_manifest *manifest, sam_ids *numbers) {
    for (size_t i = 0; i < manifest->records.count; i++) {
        SAM_TRY(SAM_PUSH(table->env, numbers, (int64_t)manifest->records.items[i].number));
        SAM_TRY(SAM_PUSH(table->env, numbers, (int64_t)manifest->records.items[i].dead_number));
    }
    SAM_TRY(sam_sort_distinct(table->env, numbers));
    uint64_t unused = 1;
    for (size_t i = 0; i < numbers->count; i++) {
        uint64_t used = (uint64_t)numbers->items[i];
        if (unused < used)
            SAM_TRY(sam_table_run(table, SAM_DELETE_BLOCKS, 2,
                                  (int64_t[]){block_id(unused, 0), block_id(used, 0) - 1}));
        unused = used + 1;
    }
    return sam_storage_clear_from(table, unused);
}

sam_status sam_storage_sweep(sam_table *table, const sam_manifest *manifest) {
    sam_ids numbers = {0};
    sam_status status = delete_gaps(table, manifest, &numbers);
    sam_release(table->env, numbers.items);
    return status;
}

/* A page is stored without the zero words at its end. */
static size_t stored_words(const uint64_t *page) {
    size_t count = SAM_PAGE_WORDS;
    while (count > 0 && page[count - 1] == 0)
        count--;
    return count;
}

sam_status sam_image_seal(sam_env *env, sam_words *image, sam_record *record, sam_words *hashes) {
    record->pages = image->count / SAM_PAGE_WORDS;
    record->fingerprint = record->pages;
    for (uint64_t page = 0; page < record->pages; page++) {
        uint64_t *words = image->items + page * SAM_PAGE_WORDS;
        for (size_t i = 0; i < SAM_PAGE_WORDS; i++)
            words[i] = sam_little_endian(words[i]);
        uint64_t hash = sam_hash(words, stored_words(words) * WORD, page);
        record->fingerprint = sam_hash_mix(record->fingerprint, hash);
        SAM_TRY(SAM_PUSH(env, hashes, hash));
    }
    return SAM_OK;
}

sam_status sam_image_write(sam_table *table, const sam_record *record, const sam_words *image,
                           const sam_words *hashes) {
    for (uint64_t page = 0; page < record->pages; page++) {
        const uint64_t *words = image->items + page * SAM_PAGE_WORDS;
        uint8_t block[(SAM_PAGE_WORDS + 1) * WORD];
        size_t size = stored_words(words) * WORD;
        sam_store_word(block, sam_hash_mix(record->fingerprint, hashes->items[page]));
        memcpy(block + WORD, words, size);
        SAM_TRY(write_block(table, block_id(record->number, page), (sam_text){block, WORD + size}));
    }
    return SAM_OK;
}

typedef struct {
    const sam_record *record;
    uint32_t page;
    uint64_t *words;
} word_reader;

static sam_status take_page(sam_text block, void *context) {
    const word_reader *self = context;
    size_t count = block.size / WORD - 1;
    uint64_t hash = sam_hash(block.bytes + WORD, count * WORD, self->page);
    if (count > SAM_PAGE_WORDS ||
        sam_load_word(block.bytes) != sam_hash_mix(self->record->fingerprint, hash))
        return SAM_CORRUPT;
    load_words(self->words, block.bytes + WORD, count);
    memset(self->words + count, 0, (SAM_PAGE_WORDS - count) * WORD);
    return SAM_OK;
}

sam_status sam_page_read(sam_table *table, const sam_record *record, uint32_t page,
                         uint64_t *words) {
    return read_block(table, block_id(record->number, page), take_page,
                      &(word_reader){record, page, words});
}

static sam_status take_dead(sam_text block, void *context) {
    const word_reader *self = context;
    if (block.size / WORD != sam_bitmap_words((size_t)self->record->value_count) ||
        sam_hash(block.bytes, block.size, self->record->fingerprint) != self->record->dead_hash)
        return SAM_CORRUPT;
    load_words(self->words, block.bytes, block.size / WORD);
    return SAM_OK;
}

sam_status sam_dead_read(sam_table *table, const sam_record *record, uint64_t *bitmap) {
    return read_block(table, block_id(record->dead_number, 0), take_dead,
                      &(word_reader){record, 0, bitmap});
}

sam_status sam_dead_write(sam_table *table, sam_record *record, const uint64_t *bitmap) {
    size_t words = sam_bitmap_words((size_t)record->value_count);
    uint8_t *bytes = sam_allocate(table->env, words, WORD);
    if (!bytes)
        return SAM_NOMEM;
    store_words(bytes, bitmap, words);
    record->dead_hash = sam_hash(bytes, words * WORD, record->fingerprint);
    sam_status status =
        write_block(table, block_id(record->dead_number, 0), (sam_text){bytes, words * WORD});
    sam_release(table->env, bytes);
    return status;
}
