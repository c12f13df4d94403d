#include "follow/names.h"

#include "table/sql_token.h"

#include <string.h>

enum { RECORDED, IN_TRIGGERS, DECLARED, SOURCES };

static size_t name_count(const sam_table *table) {
    return SAM_FIRST_COLUMN_NAME + (size_t)table->options.column_count;
}

static sam_status read_declared(const sam_table *table, sam_names *out) {
    const sam_options *options = &table->options;
    SAM_TRY(sam_names_add_copy(table->env, out, options->content));
    SAM_TRY(sam_names_add_copy(table->env, out,
                               options->content_rowid ? options->content_rowid : "rowid"));
    for (int i = 0; i < options->column_count; i++)
        SAM_TRY(sam_names_add_copy(table->env, out, options->columns[i]));
    return SAM_OK;
}

static sam_status read_recorded(const sam_table *table, const char *recorded, sam_names *out) {
    SAM_TRY(sam_names_parse(table->env, recorded, out));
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
    SAM_TRY(sam_names_add_copy(table->env, out, trigger->table));
    for (sam_token token = sam_next_token(trigger->sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        sam_token row = sam_next_token(token.end);
        if (sam_token_is(token, "WHEN") && sam_token_is(row, "old"))
            SAM_TRY(sam_names_add(table->env, out,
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

/* A declared name that something else already had at the last sync no longer leads to the text. */
static bool table_is_taken(const sam_table *table, const sam_surroundings *before) {
    const sam_object *last_old = sam_last_old_table(table, before);
    const sam_object *object = sam_catalog_find(table->catalog, table->options.content, "");
    return last_old && object && object <= last_old;
}

static bool column_is_taken(const sam_table *table, const sam_surroundings *before,
                            const sam_names *sources) {
    for (size_t i = first_column(table); i < name_count(table); i++) {
        const char *declared = sources[DECLARED].items[i];
        if (sqlite3_stricmp(declared, sources[RECORDED].items[i]) != 0 &&
            sam_is_old_column(before, declared))
            return true;
    }
    return false;
}

static sam_status choose(sam_table *table, const sam_surroundings *before, sam_names *sources,
                         sam_names *chosen, bool *found) {
    const char *content = sources[RECORDED].items[SAM_TABLE_NAME];
    const sam_names *columns = &sources[RECORDED];
    SAM_TRY(has_columns(table, content, columns, found));
    if (!*found) {
        SAM_TRY(read_triggers(table, &sources[IN_TRIGGERS]));
        SAM_TRY(read_declared(table, &sources[DECLARED]));
    }
    /* The table's name and the columns' may each come from another source. */
    for (size_t i = 0; !*found && i < (size_t)SOURCES * SOURCES; i++) {
        const sam_names *of_table = &sources[i / SOURCES];
        if (of_table->count == 0 || (i / SOURCES == DECLARED && table_is_taken(table, before)) ||
            (i % SOURCES == DECLARED && column_is_taken(table, before, sources)))
            continue;
        SAM_TRY(has_columns(table, of_table->items[SAM_TABLE_NAME], &sources[i % SOURCES], found));
        if (*found || !has_table(table, content))
            content = of_table->items[SAM_TABLE_NAME];
        if (*found)
            columns = &sources[i % SOURCES];
    }
    SAM_TRY(sam_names_add_copy(table->env, chosen, content));
    for (size_t i = SAM_ID_NAME; i < columns->count; i++)
        SAM_TRY(sam_names_add_copy(table->env, chosen,
                                   i < first_column(table) ? "rowid" : columns->items[i]));
    return SAM_OK;
}

static bool same_names(const sam_names *a, const sam_names *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = strcmp(a->items[i], b->items[i]) == 0;
    return same;
}

void sam_take_names(sam_table *table, sam_names *names) {
    if (same_names(names, &table->content_names))
        return;
    sam_names old = table->content_names;
    table->content_names = *names;
    *names = old;
    sam_table_finalize(table);
}

sam_status sam_find_content(sam_table *table, const char *recorded, const sam_surroundings *before,
                            bool *found, bool *renamed) {
    sam_names sources[SOURCES] = {0};
    sam_names chosen = {0};
    sam_status status = read_recorded(table, recorded, &sources[RECORDED]);
    if (!status)
        status = choose(table, before, sources, &chosen, found);
    *renamed = !status && !same_names(&chosen, &sources[RECORDED]);
    if (!status)
        sam_take_names(table, &chosen);
    sam_names_free(&chosen);
    for (size_t i = 0; i < SOURCES; i++)
        sam_names_free(&sources[i]);
    return status;
}
