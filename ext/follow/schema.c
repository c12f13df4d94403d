#include "follow/schema.h"

#include "base/bits.h"
#include "follow/catalog.h"
#include "follow/triggers.h"

/* SQLite asks which tables to guard by the suffix alone, and `post_content` may well be a user's
 * table beside the index `post`. So sam spells its own in a way that SQL does not tell apart, and
 * no user would. The log is not guarded at all: in defensive mode no trigger could write it. */
static const struct {
    const char *suffix, *columns;
} shadows[] = {
    [SAM_CONFIG] = {"_config", "(key TEXT PRIMARY KEY, value)"},
    [SAM_DATA] = {"_data", "(id INTEGER PRIMARY KEY, block BLOB)"},
    [SAM_LOG] = {"_log", "(seq INTEGER PRIMARY KEY, id, nonce DEFAULT (random()))"},
    [SAM_CONTENT] = {"_contenT", NULL},
};

static size_t shadow_count(const sam_table *table) {
    return table->options.content ? SAM_CONTENT : SAM_CONTENT + 1;
}

bool sam_is_shadow_suffix(const char *suffix) {
    return sqlite3_stricmp(suffix, shadows[SAM_CONFIG].suffix + 1) == 0 ||
           sqlite3_stricmp(suffix, shadows[SAM_DATA].suffix + 1) == 0 ||
           strcmp(suffix, shadows[SAM_CONTENT].suffix + 1) == 0;
}

static const sam_object *find_shadow(const sam_table *table, sam_shadow which) {
    return sam_catalog_find(table->catalog, table->name, shadows[which].suffix);
}

const char *sam_sound_shadow(const sam_table *table, sam_shadow which) {
    const sam_object *object = find_shadow(table, which);
    return object && object->kind == SAM_TABLE && strstr(object->sql, shadows[which].columns)
               ? object->name
               : NULL;
}

sam_status sam_shadows_check(sam_table *table) {
    for (sam_shadow which = 0; which < SAM_CONTENT; which++)
        if (!sam_sound_shadow(table, which))
            return sam_table_lost(table, "has lost its table \"%w%s\"", table->name,
                                  shadows[which].suffix);
    return SAM_OK;
}

static sam_status create_own_content(sam_table *table) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *columns;
    for (int i = 0; i < table->options.column_count; i++)
        sqlite3_str_appendf(builder, ", c%d", i);
    SAM_TRY(sam_str_finish(table->connection, builder, &columns));
    return sam_sql_exec(table->connection, "CREATE TABLE \"%w\".\"%w%s\"(id INTEGER PRIMARY KEY%z)",
                        table->schema, table->name, shadows[SAM_CONTENT].suffix, columns);
}

/* A table of another shape cannot be replaced from here: SQLite drops none while a statement runs.
 * A missing table of text is never made anew, since that would pass its loss off as an empty table.
 */
sam_status sam_shadows_create(sam_table *table) {
    for (sam_shadow which = 0; which < SAM_CONTENT && table->created; which++)
        if (find_shadow(table, which) && !sam_sound_shadow(table, which))
            return SAM_FAIL(table->connection, SQLITE_CORRUPT_VTAB,
                            "\"%w%s\" is not the table that sam made; drop it, then rebuild",
                            table->name, shadows[which].suffix);
    if (!table->created && !table->options.content)
        SAM_TRY(create_own_content(table));
    for (sam_shadow which = 0; which < SAM_CONTENT; which++)
        if (!table->created || !find_shadow(table, which))
            SAM_TRY(sam_sql_exec(table->connection, "CREATE TABLE \"%w\".\"%w%s\"%s", table->schema,
                                 table->name, shadows[which].suffix, shadows[which].columns));
    return SAM_OK;
}

sam_status sam_shadows_empty(sam_table *table) {
    SAM_TRY(sam_triggers_release_log(table));
    for (sam_shadow which = 0; which < SAM_CONTENT; which++)
        SAM_TRY(sam_sql_exec(table->connection, "DELETE FROM \"%w\".\"%w%s\"", table->schema,
                             table->name, shadows[which].suffix));
    return SAM_OK;
}

/* VACUUM keeps the rowids of a table that has any index, even an empty one. An index cannot be
 * renamed, so a pin is named for no sam table: all those on one content table share it. */
static bool is_pin(const sam_object *object) {
    return object->kind == SAM_INDEX &&
           sqlite3_strglob(SAM_PIN_PREFIX "[0-9]*", object->name) == 0 &&
           sqlite3_strglob("*((0)) WHERE 0", object->sql) == 0;
}

static sam_status pin_rowids(const sam_table *table) {
    char number[sizeof "2147483647"] = "1";
    for (int next = 2; sam_catalog_find(table->catalog, SAM_PIN_PREFIX, number); next++)
        sqlite3_snprintf(sizeof number, number, "%d", next);
    return sam_sql_exec(table->connection,
                        "CREATE INDEX \"%w\"." SAM_PIN_PREFIX "%s ON \"%w\"((0)) WHERE 0",
                        table->schema, number, sam_content_table(table));
}

static bool is_followed(const sam_catalog *catalog, const char *content) {
    for (const sam_object *trigger = NULL;
         (trigger = sam_catalog_next_on(catalog, content, SAM_TRIGGER, trigger));)
        if (sqlite3_strglob("*_sam_inserted", trigger->name) == 0)
            return true;
    return false;
}

static sam_status drop_unused_pins(const sam_table *table) {
    const sam_catalog *catalog = table->catalog;
    SAM_TRY(sam_catalog_refresh(table->catalog));
    for (size_t i = 0; i < catalog->objects.count; i++) {
        const sam_object *object = &catalog->objects.items[i];
        if (is_pin(object) && !is_followed(catalog, object->table))
            SAM_TRY(sam_sql_exec(table->connection, "DROP INDEX \"%w\".\"%w\"", table->schema,
                                 object->name));
    }
    return SAM_OK;
}

static sam_status follow(const sam_content *content, void *first_wording) {
    if (content->table->created)
        SAM_TRY(sam_triggers_drop(content->table));
    if (sam_content_ids_float(content) && !content->has_pin)
        SAM_TRY(pin_rowids(content->table));
    return sam_triggers_create(content, *(bool *)first_wording);
}

sam_status sam_schema_follow(sam_table *table, bool first_wording) {
    return sam_with_content(table, follow, &first_wording);
}

static sam_status rename_shadows(sam_table *table, const char *name) {
    if (table->options.content)
        SAM_TRY(sam_triggers_drop(table));
    sam_table_finalize(table);
    for (size_t i = 0; i < shadow_count(table); i++)
        SAM_TRY(sam_sql_exec(table->connection, "ALTER TABLE \"%w\".\"%w%s\" RENAME TO \"%w%s\"",
                             table->schema, table->name, shadows[i].suffix, name,
                             shadows[i].suffix));
    return SAM_OK;
}

sam_status sam_schema_rename(sam_table *table, const char *name, bool sound, bool first_wording) {
    SAM_TRY(sam_options_check_names(table->connection, &table->options, name));
    SAM_TRY(rename_shadows(table, name));
    char *old_name = table->name;
    char *new_name = table->name = sqlite3_mprintf("%s", name);
    sam_status status = !new_name ? SAM_NOMEM
                        : sound   ? sam_schema_follow(table, first_wording)
                                  : SAM_OK;
    table->name = status ? old_name : new_name;
    sqlite3_free(status ? new_name : old_name);
    return status;
}

sam_status sam_schema_drop(sam_table *table) {
    if (table->options.content) {
        SAM_TRY(sam_triggers_drop(table));
        SAM_TRY(drop_unused_pins(table));
    }
    for (size_t i = 0; i < shadow_count(table); i++)
        SAM_TRY(sam_sql_exec(table->connection, "DROP TABLE IF EXISTS \"%w\".\"%w%s\"",
                             table->schema, table->name, shadows[i].suffix));
    return SAM_OK;
}
