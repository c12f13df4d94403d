#include "table/schema.h"

#include "base/bits.h"
#include "table/storage.h"

#include "text/fold.h"

/* The configuration row 'version' has this rowid. Whatever renumbers the content table's rows
 * renumbers it too. */
enum { CANARY_ROWID = 1000000 };

/* Versions of SQLite differ in how many digits they give it. */
#define SAMPLE_REAL "CAST(0.1 + 0.2 AS TEXT)"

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

/* Reads the content table, and calls `act` on it if there is one. */
static sam_status with_content(sam_table *table, sam_status (*act)(const sam_content *, void *),
                               void *context) {
    if (!table->options.content)
        return SAM_OK;
    sam_content content;
    sam_status status = sam_content_read(table, &content);
    if (!status && act)
        status = act(&content, context);
    sam_content_free(&content);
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
    return with_content(table, follow, NULL);
}

sam_status sam_schema_install(sam_table *table) {
    SAM_TRY(with_content(table, NULL, NULL)); /* a refusal comes before anything is emptied */
    SAM_TRY(reset_shadows(table));
    return sam_schema_follow(table);
}

/* The changes of schema that did not simply add one object. VACUUM makes one, and an index that
 * came and went makes two. */
static sam_status count_upheavals(const sam_table *table, int64_t *upheavals) {
    int64_t objects;
    SAM_TRY(sam_sql_integer(table->connection, upheavals, "PRAGMA \"%w\".schema_version",
                            table->schema));
    SAM_TRY(sam_sql_integer(
        table->connection, &objects,
        "SELECT count(sql) FROM \"%w\".sqlite_schema WHERE name NOT GLOB 'sqlite_*'",
        table->schema));
    *upheavals -= objects;
    return SAM_OK;
}

typedef struct {
    const sam_table *table;
    int64_t upheavals;
    bool same_schema, same_unicode, same_numbers, same_rowids;
    bool may_renumber;
    sam_trigger_risks *risks;
} findings;

static sam_status read_config(void *context, sqlite3_stmt *row) {
    findings *self = context;
    const char *key;
    const char *value;
    SAM_TRY(sam_column_string(row, 1, &key));
    SAM_TRY(sam_column_string(row, 2, &value));
    if (strcmp(key, "version") == 0)
        self->same_rowids = sqlite3_column_int64(row, 0) == CANARY_ROWID;
    else if (strcmp(key, "unicode") == 0)
        self->same_unicode = strcmp(value, sam_unicode_version()) == 0;
    else if (strcmp(key, "real") == 0)
        self->same_numbers = sqlite3_column_int(row, 3);
    else if (strcmp(key, "schema") == 0)
        self->same_schema = (uint64_t)self->upheavals - (uint64_t)sqlite3_column_int64(row, 2) < 2;
    return SAM_OK;
}

static sam_status check_content(const sam_content *content, void *context) {
    findings *self = context;
    self->may_renumber = sam_content_ids_float(content);
    SAM_TRY(sam_triggers_check(content, self->risks));
    if (self->may_renumber && !content->has_pin)
        return sam_needs_rebuild(
            self->table, SQLITE_ERROR,
            "has lost the sam_pin index that keeps VACUUM from renumbering table \"%w\"",
            self->table->options.content);
    return count_upheavals(self->table, &self->upheavals);
}

sam_status sam_schema_check(sam_table *table, sam_doubt *doubt, sam_trigger_risks *risks) {
    findings found = {.table = table, .risks = risks};
    *risks = (sam_trigger_risks){0};
    SAM_TRY(with_content(table, check_content, &found));
    SAM_TRY(sam_shadow_status(table, sam_sql_each(table->connection, read_config, &found,
                                                  "SELECT rowid, key, value, value = " SAMPLE_REAL
                                                  " FROM \"%w\".\"%w_config\"",
                                                  table->schema, table->name)));
    if (risks->remade || (found.may_renumber && !found.same_rowids) ||
        (table->options.folding && !found.same_unicode))
        *doubt = SAM_DOUBT_TEXT;
    else if (table->options.content && !found.same_schema)
        *doubt = found.same_numbers ? SAM_DOUBT_COUNT : SAM_DOUBT_TEXT;
    else
        *doubt = found.same_numbers ? SAM_TRUSTED : SAM_DOUBT_NUMBERS;
    return SAM_OK;
}

sam_status sam_schema_vouch(sam_table *table) {
    int64_t upheavals = 0;
    if (table->options.content)
        SAM_TRY(count_upheavals(table, &upheavals));
    return sam_sql_exec(table->connection,
                        "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value)"
                        " VALUES(%d, 'version', %d), (1, 'unicode', %Q), (2, 'schema', %lld), (3, "
                        "'real', " SAMPLE_REAL ")",
                        table->schema, table->name, CANARY_ROWID, SAM_FORMAT_VERSION,
                        sam_unicode_version(), (sqlite3_int64)upheavals);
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
