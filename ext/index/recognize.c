#include "index/recognize.h"

#include "base/hash.h"
#include "base/sort.h"
#include "follow/log.h"
#include "follow/names.h"
#include "follow/row_reader.h"
#include "index/segment.h"

/* An index's digest is a sum over its values. So one pass gives what each new column would add in
 * the place of each lost one, and a choice is then tried by adding a few numbers. */
enum { MAX_CHOICES = 1 << 20 };

typedef struct {
    sam_table *table;
    const sam_surroundings *before;
    sam_segments segments; /* with the logged rows dead */
    unsigned fits;         /* how many choices have, in all the tables tried */
    sam_names names;       /* of one that fits and is convincing */
} recognizer;

typedef struct {
    uint64_t first; /* a hash of its first value that is not empty, or 0 */
    bool varies;
} variety;

/* One table that may hold the text. */
typedef struct {
    recognizer *recognizer;
    const char *name;
    bool is_new;
    sam_names columns;
    SAM_VECTOR(int) kept, lost; /* the index's searched columns, by whether it has their names */
    SAM_VECTOR(const char *) fresh; /* its columns that were not there before */
    sqlite3_stmt *row;              /* by id: a 1, the kept columns, the fresh ones */
    sam_texts value;
    sam_ids deleted;
    uint64_t balance;   /* the index's digest, less that of the kept columns */
    uint64_t *digests;  /* for each lost column, of each fresh one in its place */
    variety *varieties; /* of the kept columns, then the fresh ones */
} candidate;

static bool has_column(const candidate *self, const char *name) {
    return sam_names_have(&self->columns, 0, name);
}

static bool is_lost(const candidate *self, const char *name) {
    for (size_t i = 0; i < self->lost.count; i++)
        if (sqlite3_stricmp(sam_content_column_name(self->recognizer->table, self->lost.items[i]),
                            name) == 0)
            return true;
    return false;
}

static sam_status sort_columns(candidate *self, bool *plausible) {
    const sam_table *table = self->recognizer->table;
    const sam_surroundings *before = self->recognizer->before;
    bool has_key;
    SAM_TRY(sam_list_columns(table, self->name, &self->columns, &has_key));
    *plausible = has_key || !self->is_new;
    for (int i = 0; i < table->options.column_count; i++) {
        bool kept = has_column(self, sam_content_column_name(table, i));
        if (table->options.unindexed[i])
            *plausible &= kept;
        else
            SAM_TRY(kept ? SAM_PUSH(table->env, &self->kept, i)
                         : SAM_PUSH(table->env, &self->lost, i));
    }
    for (size_t i = SAM_FIRST_OLD_COLUMN; i < before->count; i++)
        *plausible &= has_column(self, before->items[i]) || is_lost(self, before->items[i]);
    for (size_t i = 0; i < self->columns.count && self->lost.count > 0; i++) {
        const char *name = self->columns.items[i];
        if (!sam_is_old_column(before, name) &&
            !sam_names_have(&table->content_names, SAM_ID_NAME, name))
            SAM_TRY(SAM_PUSH(table->env, &self->fresh, name));
    }
    *plausible &= self->fresh.count >= self->lost.count;
    return SAM_OK;
}

static sam_status prepare_row(candidate *self) {
    sam_table *table = self->recognizer->table;
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *columns;
    sqlite3_str_appendall(builder, "1");
    for (size_t i = 0; i < self->kept.count; i++)
        sqlite3_str_appendf(builder, ", t.\"%w\"",
                            sam_content_column_name(table, self->kept.items[i]));
    for (size_t i = 0; i < self->fresh.count; i++)
        sqlite3_str_appendf(builder, ", t.\"%w\"", self->fresh.items[i]);
    SAM_TRY(sam_str_finish(table->connection, builder, &columns));
    return sam_sql_prepare(table->connection, &self->row,
                           "SELECT %z FROM \"%w\".\"%w\" AS t WHERE t.\"%w\" = ?", columns,
                           table->schema, self->name, table->content_names.items[SAM_ID_NAME]);
}

static void note_variety(variety *seen, sam_text text) {
    if (seen->varies || text.size == 0)
        return;
    uint64_t hash = sam_hash(text.bytes, text.size, 0) | 1;
    seen->varies = seen->first && seen->first != hash;
    seen->first = hash;
}

/* `column` counts the kept ones, then the fresh. */
static sam_status add_value(candidate *self, int64_t id, size_t column) {
    const sam_table *table = self->recognizer->table;
    sqlite3_value *value = sqlite3_column_value(self->row, (int)column + 1);
    int type = sqlite3_value_type(value);
    sam_text text;
    if (type == SQLITE_NULL)
        return SAM_OK;
    SAM_TRY(sam_value_text(value, &text));
    sam_texts_clear(&self->value);
    sam_label label = {.id = id, .flags = sam_flags_of_type(type)};
    SAM_TRY(sam_texts_add(table->env, &self->value, label, text, table->options.folding));
    label = self->value.values.items[0].label;
    text = sam_texts_at(&self->value, 0);
    note_variety(&self->varieties[column], text);
    if (column < self->kept.count) {
        label.column = (uint16_t)self->kept.items[column];
        self->balance -= sam_value_digest(&label, text);
        return SAM_OK;
    }
    for (size_t i = 0; i < self->lost.count; i++) {
        label.column = (uint16_t)self->lost.items[i];
        self->digests[i * self->fresh.count + column - self->kept.count] +=
            sam_value_digest(&label, text);
    }
    return SAM_OK;
}

/* `first` is the label of the row's first value in the index. */
static sam_status add_row(candidate *self, sam_label first) {
    sam_table *table = self->recognizer->table;
    bool exists;
    sqlite3_reset(self->row);
    SAM_TRY(sam_check(table->connection, sqlite3_bind_int64(self->row, 1, first.id)));
    SAM_TRY(sam_table_step(table, self->row, &exists));
    if (!exists)
        return SAM_PUSH(table->env, &self->deleted, first.id);
    if (first.flags & SAM_VALUE_NULL)
        self->balance -= sam_value_digest(&first, (sam_text){(const uint8_t *)"", 0});
    for (size_t i = 0; i < self->kept.count + self->fresh.count; i++)
        SAM_TRY(add_value(self, first.id, i));
    return SAM_OK;
}

/* Without an index on its ids, each row would take a scan of the table. */
static bool is_ruled_out(const candidate *self) {
    return (self->is_new && self->deleted.count > 0) ||
           sqlite3_stmt_status(self->row, SQLITE_STMTSTATUS_FULLSCAN_STEP, false) > 0;
}

static sam_status add_segment(candidate *self, sam_segment *segment) {
    const sam_part *part = &segment->part;
    SAM_TRY(sam_segment_open(segment));
    for (uint32_t row = 0; row < sam_part_size(part) && !is_ruled_out(self);
         row = sam_part_row_end(part, row))
        if (sam_segment_is_live(segment, row))
            SAM_TRY(add_row(self, sam_part_label(part, row)));
    return sam_part_fault(part, SAM_OK);
}

static sam_status read_text(candidate *self) {
    sam_env *env = self->recognizer->table->env;
    const sam_segments *segments = &self->recognizer->segments;
    self->digests =
        sam_allocate_zeroed(env, self->lost.count * self->fresh.count, sizeof *self->digests);
    self->varieties =
        sam_allocate_zeroed(env, self->kept.count + self->fresh.count, sizeof *self->varieties);
    if (!self->digests || !self->varieties)
        return SAM_NOMEM;
    SAM_TRY(prepare_row(self));
    for (size_t i = 0; i < segments->count; i++)
        SAM_TRY(add_segment(self, segments->items[i]));
    if (is_ruled_out(self))
        return SAM_OK;
    SAM_TRY(sam_sort_distinct(env, &self->deleted));
    SAM_TRY(sam_segments_kill(segments, &self->deleted));
    for (size_t i = 0; i < segments->count; i++) {
        uint64_t digest;
        SAM_TRY(sam_segment_digest(segments->items[i], &digest));
        self->balance += digest;
    }
    return SAM_OK;
}

/* A choice is a number with a digit for each lost column: the fresh one that takes its place. */
static bool fits(const candidate *self, size_t choice) {
    uint64_t digest = 0;
    for (size_t i = 0; i < self->lost.count; i++, choice /= self->fresh.count)
        digest += self->digests[i * self->fresh.count + choice % self->fresh.count];
    return digest == self->balance;
}

/* Leaves `out` empty unless the choice is convincing. */
static sam_status name_choice(const candidate *self, size_t choice, sam_names *out) {
    const sam_table *table = self->recognizer->table;
    bool convincing = self->lost.count > 0;
    for (size_t i = 0; i < self->kept.count; i++)
        convincing |= self->varieties[i].varies;
    SAM_TRY(sam_names_add_copy(table->env, out, self->name));
    SAM_TRY(sam_names_add_copy(table->env, out, table->content_names.items[SAM_ID_NAME]));
    size_t lost = 0;
    for (int i = 0; i < table->options.column_count; i++) {
        const char *name = sam_content_column_name(table, i);
        if (lost < self->lost.count && self->lost.items[lost] == i) {
            size_t fresh = choice % self->fresh.count;
            choice /= self->fresh.count;
            lost++;
            name = self->fresh.items[fresh];
            convincing &= self->varieties[self->kept.count + fresh].varies &&
                          !sam_names_have(out, SAM_FIRST_COLUMN_NAME, name);
        }
        SAM_TRY(sam_names_add_copy(table->env, out, name));
    }
    if (!convincing)
        sam_names_free(out);
    return SAM_OK;
}

static sam_status try_choices(candidate *self) {
    bool plausible;
    size_t choices = 1;
    SAM_TRY(sort_columns(self, &plausible));
    if (!plausible)
        return SAM_OK;
    for (size_t i = 0; i < self->lost.count; i++) {
        if (choices > MAX_CHOICES / self->fresh.count)
            return SAM_TOOBIG;
        choices *= self->fresh.count;
    }
    SAM_TRY(read_text(self));
    for (size_t choice = 0; choice < choices && !is_ruled_out(self); choice++)
        if (fits(self, choice) && self->recognizer->fits++ == 0)
            SAM_TRY(name_choice(self, choice, &self->recognizer->names));
    return SAM_OK;
}

static sam_status try_table(recognizer *owner, const char *name, bool is_new) {
    sam_env *env = owner->table->env;
    candidate self = {.recognizer = owner, .name = name, .is_new = is_new};
    sam_status status = try_choices(&self);
    sqlite3_finalize(self.row);
    sam_names_free(&self.columns);
    sam_texts_free(env, &self.value);
    sam_release(env, self.kept.items);
    sam_release(env, self.lost.items);
    sam_release(env, (void *)self.fresh.items);
    sam_release(env, self.deleted.items);
    sam_release(env, self.digests);
    sam_release(env, self.varieties);
    return status;
}

static sam_status try_tables(recognizer *self) {
    const sam_catalog *catalog = self->table->catalog;
    const sam_object *object = sam_catalog_find(catalog, sam_content_table(self->table), "");
    if (object && object->kind == SAM_TABLE)
        return try_table(self, object->name, false);
    object = sam_last_old_table(self->table, self->before);
    while (object && ++object < catalog->objects.items + catalog->objects.count)
        if (object->kind == SAM_TABLE)
            SAM_TRY(try_table(self, object->name, true));
    return SAM_OK;
}

static sam_status list_segments(recognizer *self, sam_manifest *manifest, sam_ids *logged) {
    sam_log_mark tail;
    bool unnamed;
    SAM_TRY(sam_manifest_read(self->table, manifest));
    SAM_TRY(sam_segments_list(self->table, manifest, &self->segments));
    SAM_TRY(sam_log_tail(self->table, &tail));
    SAM_TRY(sam_log_read(self->table, 0, tail.seq, logged, &unnamed));
    return sam_segments_kill(&self->segments, logged);
}

sam_status sam_recognize_content(sam_table *table, const sam_surroundings *before, bool *found) {
    recognizer self = {.table = table, .before = before};
    sam_manifest manifest = {0};
    sam_ids logged = {0};
    *found = false;
    if (before->count == 0)
        return SAM_OK;
    sam_status status = list_segments(&self, &manifest, &logged);
    if (!status)
        status = try_tables(&self);
    *found = !status && self.fits == 1 && self.names.count > 0;
    if (*found)
        sam_take_names(table, &self.names);
    sam_names_free(&self.names);
    sam_segments_free(table->env, &self.segments, false);
    sam_release(table->env, manifest.records.items);
    sam_release(table->env, logged.items);
    /* What cannot be compared is not found, and the missing name is the error to report. */
    return sam_is_index_fault(table->connection, status) ? SAM_OK : status;
}
