#include "follow/names.h"

#include "follow/catalog.h"
#include "table/sql_token.h"

#include <string.h>

enum { RECORDED, IN_TRIGGERS, DECLARED, SOURCES };

void sam_names_free(sam_names *names) {
    for (size_t i = 0; i < names->count; i++)
        sqlite3_free(names->items[i]);
    sqlite3_free((void *)names->items);
    *names = (sam_names){0};
}

/* Takes `name` over. NULL means that memory ran out. */
static sam_status add_name(sam_env *env, sam_names *names, char *name) {
    sam_status status = name ? SAM_PUSH(env, names, name) : SAM_NOMEM;
    if (status)
        sqlite3_free(name);
    return status;
}

static sam_status add_copy(sam_env *env, sam_names *names, const char *name) {
    return add_name(env, names, sqlite3_mprintf("%s", name));
}

static size_t name_count(const sam_table *table) {
    return SAM_FIRST_COLUMN_NAME + (size_t)table->options.column_count;
}

static sam_status read_declared(const sam_table *table, sam_names *out) {
    const sam_options *options = &table->options;
    SAM_TRY(add_copy(table->env, out, options->content));
    SAM_TRY(add_copy(table->env, out, options->content_rowid ? options->content_rowid : "rowid"));
    for (int i = 0; i < options->column_count; i++)
        SAM_TRY(add_copy(table->env, out, options->columns[i]));
    return SAM_OK;
}

static sam_status read_recorded(const sam_table *table, const char *recorded, sam_names *out) {
    for (sam_token token = sam_next_token(recorded ? recorded : ""); token.kind == SAM_TOKEN_QUOTED;
         token = sam_next_token(token.end))
        SAM_TRY(add_name(table->env, out, sam_token_name(token)));
    if (out->count == name_count(table))
        return SAM_OK;
    sam_names_free(out);
    return read_declared(table, out);
}

/* The trigger on updates has a clause that starts WHEN old.NAME for the id and for each column. */
static sam_status read_triggers(const sam_table *table, sam_names *out) {
    const sam_object *trigger = sam_catalog_trigger(table->catalog, table->name, "_sam_updated");
    if (!trigger)
        return SAM_OK;
    SAM_TRY(add_copy(table->env, out, trigger->table));
    for (sam_token token = sam_next_token(trigger->sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        sam_token row = sam_next_token(token.end);
        if (sam_token_is(token, "WHEN") && sam_token_is(row, "old"))
            SAM_TRY(add_name(table->env, out,
                             sam_token_name(sam_next_token(sam_next_token(row.end).end))));
    }
    if (out->count != name_count(table))
        sam_names_free(out);
    return SAM_OK;
}

/* Without content_rowid= the id is the rowid, whatever it is called. */
static size_t first_column(const sam_table *table) {
    return table->options.content_rowid ? SAM_ID_NAME : SAM_FIRST_COLUMN_NAME;
}

static bool has_table(const sam_table *table, const char *name) {
    const sam_object *object = sam_catalog_find(table->catalog, name, "");
    return object && object->kind == SAM_TABLE;
}

/* SQLite can crash if it is asked about a column of a virtual table that is not connected. */
static sam_status has_columns(const sam_table *table, const char *content, const sam_names *names,
                              bool *has) {
    int code = names->count > 0 && has_table(table, content) ? SQLITE_OK : SQLITE_ERROR;
    for (size_t i = first_column(table); i < names->count && code == SQLITE_OK; i++)
        code = sqlite3_table_column_metadata(table->connection->db, table->schema, content,
                                             names->items[i], NULL, NULL, NULL, NULL, NULL);
    *has = code == SQLITE_OK;
    return code == SQLITE_ERROR ? SAM_OK : sam_check(table->connection, code);
}

static sam_status choose(sam_table *table, const char *recorded, sam_names *sources,
                         sam_names *chosen) {
    bool found;
    SAM_TRY(read_recorded(table, recorded, &sources[RECORDED]));
    const char *content = sources[RECORDED].items[SAM_TABLE_NAME];
    const sam_names *columns = &sources[RECORDED];
    SAM_TRY(has_columns(table, content, columns, &found));
    if (!found) {
        SAM_TRY(read_triggers(table, &sources[IN_TRIGGERS]));
        SAM_TRY(read_declared(table, &sources[DECLARED]));
    }
    /* The table's name and the columns' may each come from another source. */
    for (size_t i = 0; !found && i < (size_t)SOURCES * SOURCES; i++) {
        const sam_names *of_table = &sources[i / SOURCES];
        if (of_table->count == 0)
            continue;
        SAM_TRY(has_columns(table, of_table->items[SAM_TABLE_NAME], &sources[i % SOURCES], &found));
        if (found || !has_table(table, content))
            content = of_table->items[SAM_TABLE_NAME];
        if (found)
            columns = &sources[i % SOURCES];
    }
    SAM_TRY(add_copy(table->env, chosen, content));
    for (size_t i = SAM_ID_NAME; i < columns->count; i++)
        SAM_TRY(
            add_copy(table->env, chosen, i < first_column(table) ? "rowid" : columns->items[i]));
    return SAM_OK;
}

static bool same_names(const sam_names *a, const sam_names *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = strcmp(a->items[i], b->items[i]) == 0;
    return same;
}

sam_status sam_find_content(sam_table *table, const char *recorded, bool *renamed) {
    sam_names sources[SOURCES] = {0};
    sam_names chosen = {0};
    *renamed = false;
    if (!table->options.content)
        return SAM_OK;
    sam_status status = choose(table, recorded, sources, &chosen);
    *renamed = !status && !same_names(&chosen, &sources[RECORDED]);
    if (!status && !same_names(&chosen, &table->content_names)) {
        sam_names old = table->content_names;
        table->content_names = chosen;
        chosen = old;
        sam_table_finalize(table);
    }
    sam_names_free(&chosen);
    for (size_t i = 0; i < SOURCES; i++)
        sam_names_free(&sources[i]);
    return status;
}

sam_status sam_spell_names(const sam_table *table, char **out) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    for (size_t i = 0; i < table->content_names.count; i++)
        sqlite3_str_appendf(builder, "%s\"%w\"", i ? " " : "", table->content_names.items[i]);
    return sam_str_finish(table->connection, builder, out);
}
