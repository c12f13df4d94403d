#include "follow/schema.h"

#include "base/bits.h"
#include "follow/triggers.h"

typedef struct {
    const char *suffix, *columns;
} shadow;

/* The log is not claimed as a shadow table: in defensive mode no trigger could write it. */
enum { CONFIG, DATA, LOG, CONTENT };
static const shadow shadows[] = {
    [CONFIG] = {"config", "key TEXT PRIMARY KEY, value"},
    [DATA] = {"data", "id INTEGER PRIMARY KEY, block BLOB"},
    [LOG] = {"log", "seq INTEGER PRIMARY KEY, id, nonce DEFAULT (random())"},
    [CONTENT] = {"content", NULL},
};

static size_t shadow_count(const sam_table *table) {
    return table->options.content ? CONTENT : CONTENT + 1;
}

bool sam_is_shadow_suffix(const char *suffix) {
    for (size_t i = 0; i < SAM_COUNT_OF(shadows); i++)
        if (sqlite3_stricmp(suffix, shadows[i].suffix) == 0)
            return i != LOG;
    return false;
}

static sam_status create_own_content(sam_table *table) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *columns;
    for (int i = 0; i < table->options.column_count; i++)
        sqlite3_str_appendf(builder, ", c%d", i);
    SAM_TRY(sam_str_finish(table->connection, builder, &columns));
    return sam_sql_exec(table->connection,
                        "CREATE TABLE \"%w\".\"%w_content\"(id INTEGER PRIMARY KEY%z)",
                        table->schema, table->name, columns);
}

/* A table of another shape cannot be replaced from here: SQLite drops none while a statement runs.
 */
static sam_status check_shape(const sam_table *table, const shadow *wanted) {
    int64_t foreign;
    SAM_TRY(sam_sql_integer(table->connection, &foreign,
                            "SELECT 1 FROM \"%w\".sqlite_schema WHERE name = '%q_%s' COLLATE "
                            "NOCASE AND type <> 'trigger' AND NOT instr(sql, '(%q)')",
                            table->schema, table->name, wanted->suffix, wanted->columns));
    if (!foreign)
        return SAM_OK;
    return SAM_FAIL(table->connection, SQLITE_CORRUPT_VTAB,
                    "\"%w_%s\" is not the table that sam made; drop it, then rebuild", table->name,
                    wanted->suffix);
}

static sam_status reset_shadows(sam_table *table) {
    for (size_t i = 0; i < CONTENT && table->created; i++)
        SAM_TRY(check_shape(table, &shadows[i]));
    /* A missing table of text is never made anew: that would pass its loss off as an empty table.
     */
    if (!table->created && !table->options.content)
        SAM_TRY(create_own_content(table));
    for (size_t i = 0; i < CONTENT; i++)
        SAM_TRY(sam_sql_exec(
            table->connection, "CREATE TABLE %s \"%w\".\"%w_%s\"(%s); DELETE FROM \"%w\".\"%w_%s\"",
            table->created ? "IF NOT EXISTS" : "", table->schema, table->name, shadows[i].suffix,
            shadows[i].columns, table->schema, table->name, shadows[i].suffix));
    return SAM_OK;
}

/* VACUUM keeps the rowids of a table that has any index, even an empty one. An index cannot be
 * renamed, so a pin is named for no sam table: all those on one content table share it. */
#define PINS                                                                                       \
    "FROM \"%w\".sqlite_schema AS pin WHERE type = 'index' AND name GLOB 'sam_pin_[0-9]*' AND "    \
    "sql GLOB '*((0)) WHERE 0'"

static sam_status pin_rowids(const sam_table *table) {
    int64_t found;
    SAM_TRY(sam_sql_integer(table->connection, &found,
                            "SELECT 1 " PINS " AND tbl_name = %Q COLLATE NOCASE", table->schema,
                            table->options.content));
    for (int number = 1; !found; number++) {
        int64_t taken;
        SAM_TRY(sam_sql_integer(
            table->connection, &taken,
            "SELECT 1 FROM \"%w\".sqlite_schema WHERE name = 'sam_pin_%d' COLLATE NOCASE",
            table->schema, number));
        if (!taken)
            return sam_sql_exec(table->connection,
                                "CREATE INDEX \"%w\".sam_pin_%d ON \"%w\"((0)) WHERE 0",
                                table->schema, number, table->options.content);
    }
    return SAM_OK;
}

static sam_status append_drop_index(void *context, sqlite3_stmt *row) {
    const char *schema;
    const char *name;
    SAM_TRY(sam_column_string(row, 0, &schema));
    SAM_TRY(sam_column_string(row, 1, &name));
    sqlite3_str_appendf(context, "DROP INDEX \"%w\".\"%w\";", schema, name);
    return SAM_OK;
}

static sam_status drop_unused_pins(const sam_table *table) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    sam_status status =
        sam_sql_each(table->connection, append_drop_index, builder,
                     "SELECT %Q, name " PINS
                     " AND NOT EXISTS (SELECT 1 FROM \"%w\".sqlite_schema WHERE type = 'trigger'"
                     " AND name GLOB '*_sam_inserted' AND tbl_name = pin.tbl_name COLLATE NOCASE)",
                     table->schema, table->schema, table->schema);
    char *sql;
    SAM_TRY(sam_str_finish(table->connection, builder, &sql));
    if (!status)
        status = sam_sql_exec(table->connection, "%s", sql);
    sqlite3_free(sql);
    return status;
}

static sam_status follow(const sam_content *content, void *unused) {
    (void)unused;
    if (content->table->created)
        SAM_TRY(sam_triggers_drop(content->table));
    if (sam_content_ids_float(content))
        SAM_TRY(pin_rowids(content->table));
    return sam_triggers_create(content);
}

sam_status sam_schema_follow(sam_table *table) {
    return sam_with_content(table, follow, NULL);
}

sam_status sam_schema_install(sam_table *table) {
    SAM_TRY(sam_with_content(table, NULL, NULL)); /* a refusal comes before anything is emptied */
    SAM_TRY(reset_shadows(table));
    return sam_schema_follow(table);
}

static sam_status rename_shadows(sam_table *table, const char *name) {
    if (table->options.content)
        SAM_TRY(sam_triggers_drop(table));
    sam_table_finalize(table);
    for (size_t i = 0; i < shadow_count(table); i++)
        SAM_TRY(sam_sql_exec(table->connection, "ALTER TABLE \"%w\".\"%w_%s\" RENAME TO \"%w_%s\"",
                             table->schema, table->name, shadows[i].suffix, name,
                             shadows[i].suffix));
    return SAM_OK;
}

sam_status sam_schema_rename(sam_table *table, const char *name, bool sound) {
    SAM_TRY(sam_options_check_names(table->connection, &table->options, name));
    SAM_TRY(rename_shadows(table, name));
    char *old_name = table->name;
    char *new_name = table->name = sqlite3_mprintf("%s", name);
    sam_status status = !new_name ? SAM_NOMEM : sound ? sam_schema_follow(table) : SAM_OK;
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
        SAM_TRY(sam_sql_exec(table->connection, "DROP TABLE IF EXISTS \"%w\".\"%w_%s\"",
                             table->schema, table->name, shadows[i].suffix));
    return SAM_OK;
}
