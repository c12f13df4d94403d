#include "index/schema_check.h"

#include "index/storage.h"
#include "text/fold.h"

/* The configuration row 'version' has this rowid. Whatever renumbers the content table's rows
 * renumbers it too. */
enum { CANARY_ROWID = 1000000 };

/* Versions of SQLite differ in how many digits they give it. */
#define SAMPLE_REAL "CAST(0.1 + 0.2 AS TEXT)"

/* The changes of schema that did not simply add one object. VACUUM makes one, and an index that
 * came and went makes two. */
static sam_status count_irregular_changes(const sam_table *table, int64_t *irregular_changes) {
    int64_t objects;
    SAM_TRY(sam_sql_integer(table->connection, irregular_changes, "PRAGMA \"%w\".schema_version",
                            table->schema));
    SAM_TRY(sam_sql_integer(
        table->connection, &objects,
        "SELECT count(sql) FROM \"%w\".sqlite_schema WHERE name NOT GLOB 'sqlite_*'",
        table->schema));
    *irregular_changes -= objects;
    return SAM_OK;
}

typedef struct {
    const sam_table *table;
    int64_t irregular_changes;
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
        self->same_schema =
            (uint64_t)self->irregular_changes - (uint64_t)sqlite3_column_int64(row, 2) < 2;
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
    return count_irregular_changes(self->table, &self->irregular_changes);
}

sam_status sam_schema_check(sam_table *table, sam_doubt *doubt, sam_trigger_risks *risks) {
    findings found = {.table = table, .risks = risks};
    *risks = (sam_trigger_risks){0};
    SAM_TRY(sam_with_content(table, check_content, &found));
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
    int64_t irregular_changes = 0;
    if (table->options.content)
        SAM_TRY(count_irregular_changes(table, &irregular_changes));
    return sam_sql_exec(table->connection,
                        "REPLACE INTO \"%w\".\"%w_config\"(rowid, key, value)"
                        " VALUES(%d, 'version', %d), (1, 'unicode', %Q), (2, 'schema', %lld), (3, "
                        "'real', " SAMPLE_REAL ")",
                        table->schema, table->name, CANARY_ROWID, SAM_FORMAT_VERSION,
                        sam_unicode_version(), (sqlite3_int64)irregular_changes);
}
