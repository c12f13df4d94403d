#include "follow/surroundings.h"

typedef struct {
    sam_env *env;
    sam_names *names;
    bool has_key;
} column_lister;

static sam_status add_column(void *context, sqlite3_stmt *row) {
    enum { NAME = 1, PRIMARY = 5 };
    column_lister *self = context;
    const char *name;
    SAM_TRY(sam_column_string(row, NAME, &name));
    self->has_key |= sqlite3_column_int(row, PRIMARY) != 0;
    return sam_names_add_copy(self->env, self->names, name);
}

sam_status sam_list_columns(const sam_table *table, const char *content, sam_names *out,
                            bool *has_key) {
    column_lister self = {table->env, out, false};
    sam_status status = sam_sql_each(table->connection, add_column, &self,
                                     "PRAGMA \"%w\".table_xinfo(%Q)", table->schema, content);
    *has_key = self.has_key;
    return status;
}

/* SQLite's own tables are left out, since VACUUM and dumps move them. */
static const char *newest_other_table(const sam_table *table) {
    for (size_t i = table->catalog->objects.count; i-- > 0;) {
        const sam_object *object = &table->catalog->objects.items[i];
        if (object->kind == SAM_TABLE && sqlite3_strglob("sqlite_*", object->name) != 0 &&
            sqlite3_stricmp(object->name, sam_content_table(table)) != 0)
            return object->name;
    }
    return "";
}

sam_status sam_spell_surroundings(const sam_table *table, char **out) {
    sam_surroundings now = {0};
    bool has_key;
    sam_status status = sam_names_add_copy(table->env, &now, newest_other_table(table));
    if (!status)
        status = sam_list_columns(table, sam_content_table(table), &now, &has_key);
    if (!status)
        status = sam_names_spell(table->connection, &now, out);
    sam_names_free(&now);
    return status;
}

const sam_object *sam_last_old_table(const sam_table *table, const sam_surroundings *before) {
    const sam_object *object =
        before->count ? sam_catalog_find(table->catalog, before->items[SAM_NEWEST_TABLE], "")
                      : NULL;
    return object && object->kind == SAM_TABLE ? object : NULL;
}
