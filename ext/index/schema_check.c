#include "index/schema_check.h"

#include "base/hash.h"
#include "follow/catalog.h"
#include "follow/names.h"
#include "follow/schema.h"
#include "index/recognize.h"
#include "text/fold.h"

#include <string.h>

/* The configuration row 'version' has this rowid. Whatever renumbers the content table's rows
 * renumbers it too. */
enum { CANARY_ROWID = 1000000 };

/* So many irregular changes can hide a unique index that came and went, and so many the dropping
 * and making again of all the triggers, in their order. */
enum { HIDES_AN_INDEX = 2, HIDES_THE_TRIGGERS = 8 };

/* The changes of schema that did not simply add one object. VACUUM makes one, and an index that
 * came and went makes two. */
static sam_status count_irregular_changes(const sam_table *table, uint64_t *out) {
    int64_t changes;
    SAM_TRY(sam_sql_integer(table->connection, &changes, "PRAGMA \"%w\".schema_version",
                            table->schema));
    *out = (uint64_t)changes - table->catalog->made_by_users;
    return SAM_OK;
}

static int64_t hash_definition(const sam_table *table) {
    const sam_object *content = sam_catalog_find(table->catalog, sam_content_table(table), "");
    return content ? (int64_t)sam_hash(content->sql, strlen(content->sql), 0) : 0;
}

typedef struct {
    uint64_t hash, irregular_changes;
    int64_t definition;
    bool has_schema, same_unicode, same_numbers, same_rowids;
    char *names, *surroundings;
} recorded;

static void free_recorded(recorded *self) {
    sqlite3_free(self->names);
    sqlite3_free(self->surroundings);
}

static sam_status read_row(recorded *self, sqlite3_stmt *row) {
    enum { ROWID, KEY, VALUE, IS_SAMPLE };
    const char *key;
    const char *value;
    SAM_TRY(sam_column_string(row, KEY, &key));
    SAM_TRY(sam_column_string(row, VALUE, &value));
    int64_t rowid = sqlite3_column_int64(row, ROWID);
    self->hash += sam_hash(value, strlen(value), sam_hash(key, strlen(key), (uint64_t)rowid));
    if (strcmp(key, "version") == 0) {
        self->same_rowids = rowid == CANARY_ROWID;
    } else if (strcmp(key, "unicode") == 0) {
        self->same_unicode = strcmp(value, sam_unicode_version()) == 0;
    } else if (strcmp(key, "real") == 0) {
        self->same_numbers = sqlite3_column_int(row, IS_SAMPLE);
    } else if (strcmp(key, "schema") == 0) {
        self->has_schema = true;
        self->irregular_changes = (uint64_t)sqlite3_column_int64(row, VALUE);
    } else if (strcmp(key, "definition") == 0) {
        self->definition = sqlite3_column_int64(row, VALUE);
    } else if (strcmp(key, "content") == 0 && !self->names) {
        self->names = sqlite3_mprintf("%s", value);
        return self->names ? SAM_OK : SAM_NOMEM;
    } else if (strcmp(key, "surroundings") == 0 && !self->surroundings) {
        self->surroundings = sqlite3_mprintf("%s", value);
        return self->surroundings ? SAM_OK : SAM_NOMEM;
    }
    return SAM_OK;
}

/* The caller frees `out`, even after a failure. */
static sam_status read_recorded(sam_table *table, recorded *out) {
    sqlite3_stmt *rows;
    SAM_TRY(sam_table_statement(table, SAM_READ_CONFIG, 0, NULL, &rows));
    sam_status status = SAM_OK;
    for (bool has_row = true; has_row && !status;) {
        status = sam_shadow_step(table, rows, &has_row);
        if (has_row)
            status = read_row(out, rows);
    }
    sqlite3_reset(rows);
    return status;
}

sam_status sam_schema_recorded_hash(sam_table *table, uint64_t *hash) {
    recorded before = {0};
    sam_status status = read_recorded(table, &before);
    free_recorded(&before);
    *hash = before.hash;
    return status;
}

typedef struct {
    sam_schema_findings *out;
    bool may_renumber;
} checker;

static sam_status check_content(const sam_content *content, void *context) {
    checker *self = context;
    self->may_renumber = sam_content_ids_float(content);
    self->out->risks.incurable = content->id_may_repeat;
    if (content->id_may_repeat)
        return sam_table_lost(content->table,
                              "needs a UNIQUE index on column \"%w\" of table \"%w\"", content->id,
                              sam_content_table(content->table));
    SAM_TRY(sam_triggers_check(content, &self->out->risks));
    if (!self->may_renumber || content->has_pin)
        return SAM_OK;
    return sam_table_lost(
        content->table,
        "has lost the sam_pin index that keeps VACUUM from renumbering table \"%w\"",
        sam_content_table(content->table));
}

static sam_status find_content(sam_table *table, const recorded *before, bool *renamed) {
    sam_surroundings surroundings = {0};
    bool found = false;
    sam_status status = sam_names_parse(table->env, before->surroundings, &surroundings);
    if (!status)
        status = sam_find_content(table, before->names, &surroundings, &found, renamed);
    if (!status && !found && sam_sound_shadow(table, SAM_DATA) &&
        sam_sound_shadow(table, SAM_LOG)) {
        status = sam_recognize_content(table, &surroundings, &found);
        *renamed |= found;
    }
    sam_names_free(&surroundings);
    return status;
}

static sam_status check(sam_table *table, recorded *before, sam_schema_findings *out) {
    checker self = {out, false};
    bool renamed = false;
    if (sam_sound_shadow(table, SAM_CONFIG))
        SAM_TRY(read_recorded(table, before));
    if (table->options.content)
        SAM_TRY(find_content(table, before, &renamed));
    sam_status status = sam_with_content(table, check_content, &self);
    out->followed = !status;
    if (status && status != SAM_CORRUPT)
        return status;
    if (out->risks.incurable)
        return status;
    SAM_TRY(sam_shadows_check(table));
    if (renamed)
        return sam_table_lost(table,
                              "follows table \"%w\", which was renamed or had a column renamed",
                              sam_content_table(table));
    SAM_TRY(status);
    uint64_t irregular_changes = before->irregular_changes;
    if (table->options.content)
        SAM_TRY(count_irregular_changes(table, &irregular_changes));
    uint64_t unseen = irregular_changes - before->irregular_changes;
    /* Under legacy_alter_table a column can be dropped and added again behind the triggers. */
    bool redefined = unseen >= HIDES_AN_INDEX && before->definition &&
                     before->definition != hash_definition(table);
    if (out->risks.remade || redefined || unseen >= HIDES_THE_TRIGGERS ||
        (self.may_renumber && !before->same_rowids) ||
        (table->options.folding && !before->same_unicode))
        out->doubt = SAM_DOUBT_TEXT;
    else if (table->options.content && (!before->has_schema || unseen >= HIDES_AN_INDEX))
        out->doubt = before->same_numbers ? SAM_DOUBT_COUNT : SAM_DOUBT_TEXT;
    else
        out->doubt = before->same_numbers ? SAM_TRUSTED : SAM_DOUBT_NUMBERS;
    return SAM_OK;
}

sam_status sam_schema_check(sam_table *table, sam_schema_findings *out) {
    recorded before = {0};
    *out = (sam_schema_findings){0};
    sam_status status = check(table, &before, out);
    free_recorded(&before);
    return status;
}

sam_status sam_schema_record_names(sam_table *table) {
    char *names;
    if (!table->options.content)
        return SAM_OK;
    SAM_TRY(sam_names_spell(table->connection, &table->content_names, &names));
    sam_status status = sam_sql_exec(
        table->connection,
        "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value) VALUES(4, 'content', %Q)",
        table->schema, table->name, names);
    sqlite3_free(names);
    return status;
}

/* An older sam can sync an index in format 1, and would leave the record behind. */
static bool records_surroundings(const sam_table *table, uint32_t format) {
    return table->options.content && format > 1;
}

sam_status sam_schema_record_is_old(sam_table *table, uint32_t format, bool *is_old) {
    recorded before = {0};
    char *now = NULL;
    *is_old = false;
    if (!records_surroundings(table, format))
        return SAM_OK;
    SAM_TRY(sam_catalog_refresh(table->catalog));
    sam_status status = read_recorded(table, &before);
    if (!status)
        status = sam_spell_surroundings(table, &now);
    *is_old = !status && (!before.surroundings || strcmp(before.surroundings, now) != 0);
    sqlite3_free(now);
    free_recorded(&before);
    return status;
}

static sam_status record_surroundings(sam_table *table) {
    char *now;
    SAM_TRY(sam_spell_surroundings(table, &now));
    sam_status status = sam_sql_exec(
        table->connection,
        "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value) VALUES(6, 'surroundings', %Q)",
        table->schema, table->name, now);
    sqlite3_free(now);
    return status;
}

sam_status sam_schema_vouch(sam_table *table, uint32_t format) {
    uint64_t irregular_changes = 0;
    if (table->options.content) {
        SAM_TRY(sam_catalog_refresh(table->catalog));
        SAM_TRY(count_irregular_changes(table, &irregular_changes));
    }
    SAM_TRY(sam_sql_exec(table->connection,
                         "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value)"
                         " VALUES(%d, 'version', %u), (1, 'unicode', %Q), (2, 'schema', %lld),"
                         " (3, 'real', " SAM_SAMPLE_REAL ")",
                         table->schema, table->name, CANARY_ROWID, format, sam_unicode_version(),
                         (sqlite3_int64)irregular_changes));
    if (!table->options.content)
        return SAM_OK;
    SAM_TRY(sam_sql_exec(
        table->connection,
        "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value) VALUES(5, 'definition', %lld)",
        table->schema, table->name, (sqlite3_int64)hash_definition(table)));
    SAM_TRY(sam_schema_record_names(table));
    return records_surroundings(table, format) ? record_surroundings(table) : SAM_OK;
}
