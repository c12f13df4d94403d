#include "follow/triggers.h"

#include "follow/catalog.h"
#include "follow/unique_keys.h"
#include "table/sql_token.h"

#include <string.h>

typedef enum { INSERTED, DELETED, UPDATED, INSERTING, UPDATING, WATCH, TRIGGER_COUNT } trigger;

static const char *const suffixes[TRIGGER_COUNT] = {"_sam_inserted", "_sam_deleted",
                                                    "_sam_updated",  "_sam_inserting",
                                                    "_sam_updating", "_sam_watch"};

/* The nonce of the last entry, once the log may be emptied. */
#define FOLDED "'folded'"

typedef struct {
    const sam_content *content;
    const sam_table *table;
    sam_clashes clashes;
    sqlite3_str *sql;
} writer;

static void append_log(const writer *self, const char *row) {
    sqlite3_str_appendf(self->sql, "  INSERT INTO \"%w_log\"(id) SELECT %s.\"%w\"",
                        self->table->name, row, self->content->id);
}

/* Starts a list for UPDATE OF with every name that sets the rowid. */
static void append_rowid_names(const writer *self) {
    sqlite3_str_appendall(self->sql, " OF rowid, _rowid_, oid");
    if (self->content->integer_key)
        sqlite3_str_appendf(self->sql, ", \"%w\"", self->content->integer_key);
}

static bool is_generated(const writer *self, const char *name) {
    const sam_content_column *column = sam_content_column_named(self->content, name);
    return column && column->generated;
}

/* Whether a column's text may have changed: 1 and 1.0 are equal, but are spelled apart. A NULL
 * counts as a change, since it is also what an authorizer makes of a column that it hides. */
static void append_comparison(const writer *self, const char *name) {
    sqlite3_str_appendf(self->sql, "\n  WHEN old.\"%w\" IS NOT new.\"%w\" COLLATE BINARY OR ", name,
                        name);
    if (self->clashes.first_wording)
        sqlite3_str_appendf(self->sql, "typeof(old.\"%w\") <> typeof(new.\"%w\") THEN 1", name,
                            name);
    else
        sqlite3_str_appendf(self->sql,
                            "(CAST(old.\"%w\" AS BLOB) = CAST(new.\"%w\" AS BLOB)) IS NOT 1 THEN 1",
                            name, name);
}

static void append_updated(const writer *self) {
    const sam_table *table = self->table;
    const sam_options *options = &table->options;
    const char *id = self->content->id;
    /* A generated column changes with columns that the schema does not list. */
    bool any_column = is_generated(self, id);
    for (int i = 0; i < options->column_count; i++)
        any_column |=
            !options->unindexed[i] && is_generated(self, sam_content_column_name(table, i));
    sqlite3_str_appendall(self->sql, "AFTER UPDATE");
    if (!any_column) {
        append_rowid_names(self);
        if (!self->content->id_is_rowid)
            sqlite3_str_appendf(self->sql, ", \"%w\"", id);
        for (int i = 0; i < options->column_count; i++)
            if (!options->unindexed[i])
                sqlite3_str_appendf(self->sql, ", \"%w\"", sam_content_column_name(table, i));
    }
    sqlite3_str_appendf(self->sql, " ON \"%w\"\nWHEN CASE", sam_content_table(table));
    append_comparison(self, id);
    for (int i = 0; i < options->column_count; i++) {
        if (options->unindexed[i]) /* named only so that a rename shows */
            sqlite3_str_appendf(self->sql, "\n  WHEN old.\"%w\" AND 0 THEN 1",
                                sam_content_column_name(table, i));
        else
            append_comparison(self, sam_content_column_name(table, i));
    }
    sqlite3_str_appendall(self->sql, " END\nBEGIN\n");
    append_log(self, "old");
    sqlite3_str_appendf(self->sql, " WHERE old.\"%w\" IS NOT new.\"%w\";\n", id, id);
    append_log(self, "new");
    sqlite3_str_appendall(self->sql, ";\n");
}

/* Before an update SQLite computes generated columns only from the columns that a trigger names. */
static void append_updating(const writer *self) {
    const sam_content *content = self->content;
    bool any_column = self->clashes.involves_generated;
    sqlite3_str_appendall(self->sql, "BEFORE UPDATE");
    if (!any_column)
        append_rowid_names(self);
    for (size_t i = 0; i < content->columns.count && !any_column; i++)
        if (self->clashes.involved[i])
            sqlite3_str_appendf(self->sql, ", \"%w\"", content->columns.items[i].name);
    sqlite3_str_appendf(self->sql, " ON \"%w\" BEGIN\n", sam_content_table(self->table));
    for (size_t i = 0; i < content->columns.count && any_column; i++)
        sqlite3_str_appendf(self->sql, "  SELECT new.\"%w\";\n", content->columns.items[i].name);
    if (self->clashes.uncertain) { /* a longer log is what prompts a count of the rows */
        append_log(self, "old");
        sqlite3_str_appendall(self->sql, ";\n");
    }
}

static void append_clash(const writer *self, trigger which, const char *condition) {
    const char *id = self->content->id;
    sqlite3_str_appendf(self->sql,
                        "  INSERT INTO \"%w_log\"(id) SELECT \"%w\" FROM \"%w\" WHERE %s",
                        self->table->name, id, sam_content_table(self->table), condition);
    if (which == UPDATING)
        sqlite3_str_appendf(self->sql, " AND \"%w\" IS NOT old.\"%w\"", id, id);
    sqlite3_str_appendall(self->sql, ";\n");
}

static void append_watch(const writer *self) {
    const char *name = self->table->name;
    if (self->table->options.autosync)
        sqlite3_str_appendf(
            self->sql,
            "AFTER INSERT ON \"%w_log\" BEGIN\n  INSERT INTO \"%w\"(\"%w\") VALUES('autosync');\n",
            name, name, name);
    else if (!self->clashes.first_wording)
        sqlite3_str_appendf(
            self->sql,
            "BEFORE DELETE ON \"%w_log\"\nWHEN (SELECT nonce FROM \"%w_log\" ORDER BY "
            "seq DESC LIMIT 1) IS NOT " FOLDED "\nBEGIN\n  SELECT RAISE(IGNORE);\n",
            name, name);
    else
        sqlite3_str_appendf(self->sql,
                            "BEFORE UPDATE ON \"%w_log\" BEGIN\n  SELECT RAISE(ABORT, 'sam: the "
                            "log is only appended to');\n",
                            name);
}

static void append_trigger(const writer *self, trigger which) {
    const char *content = sam_content_table(self->table);
    if (which == INSERTED || which == DELETED) {
        sqlite3_str_appendf(self->sql, "AFTER %s ON \"%w\" BEGIN\n",
                            which == INSERTED ? "INSERT" : "DELETE", content);
        append_log(self, which == INSERTED ? "new" : "old");
        sqlite3_str_appendall(self->sql, ";\n");
    } else if (which == UPDATED) {
        append_updated(self);
    } else if (which == WATCH) {
        append_watch(self);
    } else {
        if (which == INSERTING)
            sqlite3_str_appendf(self->sql, "BEFORE INSERT ON \"%w\" BEGIN\n", content);
        else
            append_updating(self);
        for (size_t i = 0; i < self->clashes.keys.count; i++)
            append_clash(self, which, self->clashes.keys.items[i].condition);
    }
    sqlite3_str_appendall(self->sql, "END");
}

static bool is_needed(const writer *self, trigger which) {
    return (which != INSERTING && which != UPDATING) || self->clashes.keys.count > 0;
}

/* The trigger's text after its name, or with `key` just the statement for that. */
static sam_status write_sql(writer *self, trigger which, const sam_clash *key, char **out) {
    self->sql = sqlite3_str_new(NULL);
    if (key)
        append_clash(self, which, key->condition);
    else
        append_trigger(self, which);
    return sam_str_finish(self->table->connection, self->sql, out);
}

sam_status sam_triggers_create(const sam_content *content, bool first_wording) {
    const sam_table *table = content->table;
    writer self = {.content = content, .table = table};
    sam_status status = sam_clashes_read(content, first_wording, &self.clashes);
    for (trigger which = 0; which < TRIGGER_COUNT && !status; which++) {
        char *sql = NULL;
        if (is_needed(&self, which))
            status = write_sql(&self, which, NULL, &sql);
        if (sql)
            status = sam_sql_exec(table->connection, "CREATE TRIGGER \"%w\".\"%w%s\" %z",
                                  table->schema, table->name, suffixes[which], sql);
    }
    sam_clashes_free(&self.clashes);
    return status;
}

sam_status sam_triggers_drop(sam_table *table) {
    for (trigger which = 0; which < TRIGGER_COUNT; which++)
        SAM_TRY(sam_sql_exec(table->connection, "DROP TRIGGER IF EXISTS \"%w\".\"%w%s\"",
                             table->schema, table->name, suffixes[which]));
    return SAM_OK;
}

sam_status sam_triggers_release_log(const sam_table *table) {
    const sam_object *watch = sam_catalog_trigger(table->catalog, table->name, suffixes[WATCH]);
    if (!watch || !strstr(watch->sql, FOLDED))
        return SAM_OK;
    return sam_sql_exec(
        table->connection,
        "UPDATE \"%w\".\"%w_log\" SET nonce = " FOLDED
        " WHERE seq = (SELECT seq FROM \"%w\".\"%w_log\" ORDER BY seq DESC LIMIT 1)",
        table->schema, table->name, table->schema, table->name);
}

typedef struct {
    writer expected;
    const sam_object *own[TRIGGER_COUNT];
    sam_trigger_risks *risks;
} checker;

/* Renaming a table there and back may change the letter case of its name, and nothing else. */
static bool holds(const char *stored, const char *wanted, bool exact_case) {
    size_t size = strlen(wanted);
    if (strstr(stored, wanted))
        return true;
    return !exact_case && strlen(stored) >= size &&
           sqlite3_stricmp(stored + strlen(stored) - size, wanted) == 0;
}

static size_t count_token(const char *sql, const char *text) {
    size_t count = 0;
    for (sam_token token = sam_next_token(sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end))
        count += sam_token_is(token, text);
    return count;
}

static sam_status lose_trigger(const checker *self, trigger which) {
    sam_table *table = self->expected.content->table;
    return sam_table_lost(table,
                          "no longer follows table \"%w\": trigger \"%w%s\" is missing or changed",
                          sam_content_table(table), table->name, suffixes[which]);
}

static sam_status need_text(checker *self, trigger which, const sam_clash *key) {
    sam_table *table = self->expected.content->table;
    char *wanted;
    SAM_TRY(write_sql(&self->expected, which, key, &wanted));
    bool found = self->own[which] && holds(self->own[which]->sql, wanted, key != NULL);
    sqlite3_free(wanted);
    if (found)
        return SAM_OK;
    if (key && key->index)
        return sam_table_lost(table, "does not follow the new unique index \"%w\" of table \"%w\"",
                              key->index, sam_content_table(table));
    return lose_trigger(self, which);
}

/* Statements for a unique index that has since been dropped miss nothing, so only those needed now
 * are looked for. */
static sam_status check_own(checker *self, trigger which) {
    const sam_clashes *clashes = &self->expected.clashes;
    if (which == WATCH)
        return self->own[WATCH] ? SAM_OK : lose_trigger(self, WATCH);
    if (which != INSERTING && which != UPDATING)
        return need_text(self, which, NULL);
    for (size_t i = 0; i < clashes->keys.count; i++) {
        sam_clash key = clashes->keys.items[i];
        SAM_TRY(need_text(self, which, &key));
    }
    return SAM_OK;
}

static bool is_command(sam_token token) {
    return sam_token_is(token, "'sync'") || sam_token_is(token, "'optimize'") ||
           sam_token_is(token, "'rebuild'");
}

/* Newer triggers fire first. One that then ends the statement and keeps the change would skip ours.
 * A command run before the change would take a row that REPLACE is about to delete for settled. */
static sam_status check_other(const checker *self, const sam_object *other) {
    sam_table *table = self->expected.content->table;
    bool has_keys = self->expected.clashes.keys.count > 0;
    bool is_newer = self->own[INSERTED] && other > self->own[INSERTED];
    bool after = false;
    bool raising = false;
    bool names_index = false;
    for (sam_token token = sam_next_token(other->sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        if (after && is_newer &&
            (sam_token_is(token, "FAIL") || (raising && sam_token_is(token, "IGNORE"))))
            return sam_table_lost(
                table,
                "can miss changes, since the newer trigger \"%w\" may stop its own from firing",
                other->name);
        self->risks->incurable = !after && has_keys && names_index && is_command(token);
        if (self->risks->incurable)
            return sam_table_lost(table,
                                  "cannot take commands from the BEFORE trigger \"%w\", which "
                                  "must be dropped or made AFTER",
                                  other->name);
        after |= sam_token_is(token, "AFTER");
        raising = sam_token_is(token, "RAISE") || (raising && sam_token_is(token, "("));
        names_index |= sam_token_names(token, table->name);
    }
    self->risks->interposed |= has_keys && !after;
    return SAM_OK;
}

static bool is_own(const checker *self, const sam_object *object) {
    for (trigger which = 0; which < TRIGGER_COUNT; which++)
        if (self->own[which] == object)
            return true;
    return false;
}

static sam_status check_all(checker *self) {
    const sam_table *table = self->expected.table;
    const char *content = sam_content_table(table);
    sam_trigger_risks *risks = self->risks;
    for (trigger which = 0; which < TRIGGER_COUNT; which++) {
        const sam_object *found = sam_catalog_trigger(table->catalog, table->name, suffixes[which]);
        if (found && (sqlite3_stricmp(found->table, content) == 0) == (which != WATCH))
            self->own[which] = found;
    }
    risks->first_wording = self->own[UPDATED] && count_token(self->own[UPDATED]->sql, "typeof") > 0;
    SAM_TRY(
        sam_clashes_read(self->expected.content, risks->first_wording, &self->expected.clashes));
    for (const sam_object *other = NULL;
         (other = sam_catalog_next_on(table->catalog, content, SAM_TRIGGER, other));)
        if (!is_own(self, other))
            SAM_TRY(check_other(self, other));
    for (trigger which = 0; which < TRIGGER_COUNT; which++)
        SAM_TRY(check_own(self, which));
    for (trigger which = 0; which < WATCH; which++)
        risks->remade |= self->own[which] && self->own[which] > self->own[WATCH];
    risks->surplus = self->own[INSERTING] && count_token(self->own[INSERTING]->sql, ";") >
                                                 self->expected.clashes.keys.count;
    return SAM_OK;
}

sam_status sam_triggers_check(const sam_content *content, sam_trigger_risks *risks) {
    checker self = {.expected = {.content = content, .table = content->table}, .risks = risks};
    sam_status status = check_all(&self);
    risks->uncertain = self.expected.clashes.uncertain;
    sam_clashes_free(&self.expected.clashes);
    return status;
}
