#include "follow/catalog.h"

#include "base/sort.h"
#include "host/process.h"
#include "table/sql_token.h"

#include <string.h>

enum { TYPE, NAME, TABLE, SQL, COLUMNS };

static void forget_objects(sam_catalog *catalog) {
    while (catalog->objects.count > 0)
        sqlite3_free(catalog->objects.items[--catalog->objects.count].name);
    catalog->by_name.count = catalog->by_table.count = 0;
    catalog->serial = catalog->made_by_users = 0;
}

sam_status sam_catalog_open(sam_table *table, sam_catalog **list) {
    sam_catalog *catalog = *list;
    while (catalog && strcmp(catalog->schema, table->schema) != 0)
        catalog = catalog->next;
    if (!catalog || sam_is_deserialized(table->connection->db, table->schema)) {
        catalog = sam_allocate(table->env, 1, sizeof *catalog);
        char *schema = catalog ? sqlite3_mprintf("%s", table->schema) : NULL;
        if (!schema) {
            sam_release(table->env, catalog);
            return SAM_NOMEM;
        }
        *catalog = (sam_catalog){
            .next = *list, .list = list, .connection = table->connection, .schema = schema};
        *list = catalog;
    }
    catalog->references++;
    table->catalog = catalog;
    return SAM_OK;
}

void sam_catalog_close(sam_catalog *catalog) {
    if (!catalog || --catalog->references > 0)
        return;
    sam_catalog **link = catalog->list;
    while (*link != catalog)
        link = &(*link)->next;
    *link = catalog->next;
    forget_objects(catalog);
    sqlite3_finalize(catalog->statement);
    sqlite3_free(catalog->schema);
    sam_release(&catalog->connection->env, catalog->objects.items);
    sam_release(&catalog->connection->env, catalog->by_name.items);
    sam_release(&catalog->connection->env, catalog->by_table.items);
    sam_release(&catalog->connection->env, catalog);
}

/* The same for names that differ only in the case of ASCII letters. */
static uint32_t hash_name(uint32_t hash, const char *name) {
    for (; *name; name++)
        hash = hash * 31 + ((uint8_t)*name | 0x20U);
    return hash;
}

static sam_object_kind kind_of(const char *type, const char *sql) {
    if (strcmp(type, "table") == 0)
        return sam_token_is(sam_next_token(sam_next_token(sql).end), "VIRTUAL") ? SAM_VIRTUAL_TABLE
                                                                                : SAM_TABLE;
    if (strcmp(type, "index") == 0)
        return SAM_INDEX;
    return strcmp(type, "view") == 0 ? SAM_VIEW : SAM_TRIGGER;
}

static sam_status fail_hidden(sam_catalog *catalog) {
    return SAM_FAIL(catalog->connection, SQLITE_AUTH,
                    "the authorizer hides sqlite_schema, which sam needs to read");
}

/* While CREATE TABLE … AS is running, its row is all NULL. */
static bool is_blank(sqlite3_stmt *row) {
    bool blank = true;
    for (int i = 0; i < COLUMNS && blank; i++)
        blank = sqlite3_column_type(row, i) == SQLITE_NULL;
    return blank;
}

static sam_status add_object(sam_catalog *catalog) {
    const char *texts[COLUMNS];
    size_t sizes[COLUMNS];
    bool hidden = false;
    for (int i = 0; i < COLUMNS; i++) {
        hidden |= sqlite3_column_type(catalog->statement, i) == SQLITE_NULL &&
                  (i != SQL || strcmp(texts[TYPE], "index") != 0);
        SAM_TRY(sam_column_string(catalog->statement, i, &texts[i]));
        sizes[i] = strlen(texts[i]) + 1;
    }
    if (hidden)
        return fail_hidden(catalog);
    SAM_TRY(SAM_RESERVE(&catalog->connection->env, &catalog->objects, catalog->objects.count + 1));
    char *name = sqlite3_malloc64(sizes[NAME] + sizes[TABLE] + sizes[SQL]);
    if (!name)
        return SAM_NOMEM;
    catalog->objects.items[catalog->objects.count++] =
        (sam_object){.kind = kind_of(texts[TYPE], texts[SQL]),
                     .name = memcpy(name, texts[NAME], sizes[NAME]),
                     .table = memcpy(name + sizes[NAME], texts[TABLE], sizes[TABLE]),
                     .sql = memcpy(name + sizes[NAME] + sizes[TABLE], texts[SQL], sizes[SQL])};
    catalog->made_by_users += strncmp(name, "sqlite_", strlen("sqlite_")) != 0;
    return SAM_OK;
}

static sam_status sort_objects(sam_catalog *catalog) {
    sam_env *env = &catalog->connection->env;
    for (size_t i = 0; i < catalog->objects.count; i++) {
        const sam_object *object = &catalog->objects.items[i];
        sam_object_key name = {hash_name(0, object->name), object};
        sam_object_key table = {hash_name(0, object->table), object};
        SAM_TRY(SAM_PUSH(env, &catalog->by_name, name));
        SAM_TRY(SAM_PUSH(env, &catalog->by_table, table));
    }
    SAM_TRY(SAM_SORT(env, &catalog->by_name));
    return SAM_SORT(env, &catalog->by_table);
}

static sam_status copy_if_expired(sam_catalog *catalog) {
    bool has_row;
    if (!catalog->statement)
        SAM_TRY(sam_sql_prepare(
            catalog->connection, &catalog->statement,
            "SELECT type, name, tbl_name, sql FROM \"%w\".sqlite_schema ORDER BY rowid",
            catalog->schema));
    SAM_TRY(sam_sql_step(catalog->connection, catalog->statement, &has_row));
    if (!sqlite3_stmt_status(catalog->statement, SQLITE_STMTSTATUS_REPREPARE, 1) && catalog->serial)
        return SAM_OK;
    if (sqlite3_column_count(catalog->statement) == 0)
        return sam_fail_ignored(catalog->connection);
    forget_objects(catalog);
    bool has_rows = has_row;
    while (has_row) {
        if (!is_blank(catalog->statement))
            SAM_TRY(add_object(catalog));
        SAM_TRY(sam_sql_step(catalog->connection, catalog->statement, &has_row));
    }
    if (has_rows && catalog->objects.count == 0)
        return fail_hidden(catalog);
    SAM_TRY(sort_objects(catalog));
    catalog->serial = sam_new_serial(catalog->connection);
    return SAM_OK;
}

sam_status sam_catalog_refresh(sam_catalog *catalog) {
    sam_status status = copy_if_expired(catalog);
    sqlite3_reset(catalog->statement);
    if (status) {
        forget_objects(catalog);
        sqlite3_finalize(catalog->statement);
        catalog->statement = NULL;
    }
    return status;
}

static const sam_object *find(const sam_catalog *catalog, bool is_trigger, const char *name,
                              const char *suffix) {
    uint32_t hash = hash_name(hash_name(0, name), suffix);
    size_t size = strlen(name);
    const sam_object_keys *keys = &catalog->by_name;
    for (size_t i = SAM_LOWER_BOUND(keys, hash); i < keys->count && keys->items[i].hash == hash;
         i++) {
        const sam_object *object = keys->items[i].object;
        if ((object->kind == SAM_TRIGGER) == is_trigger &&
            sqlite3_strnicmp(object->name, name, (int)size) == 0 &&
            sqlite3_stricmp(object->name + size, suffix) == 0)
            return object;
    }
    return NULL;
}

const sam_object *sam_catalog_trigger(const sam_catalog *catalog, const char *name,
                                      const char *suffix) {
    return find(catalog, true, name, suffix);
}

const sam_object *sam_catalog_find(const sam_catalog *catalog, const char *name,
                                   const char *suffix) {
    return find(catalog, false, name, suffix);
}

const sam_object *sam_catalog_next_on(const sam_catalog *catalog, const char *table,
                                      sam_object_kind kind, const sam_object *after) {
    uint32_t hash = hash_name(0, table);
    const sam_object_keys *keys = &catalog->by_table;
    for (size_t i = SAM_LOWER_BOUND(keys, hash); i < keys->count && keys->items[i].hash == hash;
         i++) {
        const sam_object *object = keys->items[i].object;
        if ((!after || object > after) && object->kind == kind &&
            sqlite3_stricmp(object->table, table) == 0)
            return object;
    }
    return NULL;
}
