#include "follow/content.h"

#include "base/bits.h"
#include "follow/catalog.h"
#include "table/sql_token.h"

static const char *const rowid_names[] = {"rowid", "_rowid_", "oid"};

const sam_content_column *sam_content_column_named(const sam_content *content, const char *name) {
    for (size_t i = 0; i < content->columns.count; i++)
        if (sqlite3_stricmp(content->columns.items[i].name, name) == 0)
            return &content->columns.items[i];
    return NULL;
}

static sam_status copy_column(sqlite3_stmt *row, int column, char **out) {
    const char *text;
    SAM_TRY(sam_column_string(row, column, &text));
    *out = sqlite3_mprintf("%s", text);
    return *out ? SAM_OK : SAM_NOMEM;
}

static bool is_without_rowid(const char *sql) {
    bool without = false;
    for (sam_token token = sam_next_token(sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end))
        without = sam_token_is(token, "WITHOUT") || (without && !sam_token_is(token, ")"));
    return without;
}

/* SQLite's rules for TEXT and REAL affinity, which turn every integer into something else. */
static bool keeps_integers(const char *type) {
    static const char *const others[] = {"%CHAR%", "%CLOB%", "%TEXT%",
                                         "%REAL%", "%FLOA%", "%DOUB%"};
    for (size_t i = 0; i < SAM_COUNT_OF(others); i++)
        if (sqlite3_strlike(others[i], type, 0) == 0)
            return sqlite3_strlike("%INT%", type, 0) == 0;
    return true;
}

/* A default as an expression. One that is a single name, bare or quoted, stands for that text. */
static sam_status copy_default(sqlite3_stmt *row, int column, char **out) {
    static const char *const keywords[] = {
        "TRUE", "FALSE", "NULL", "CURRENT_TIME", "CURRENT_DATE", "CURRENT_TIMESTAMP", NULL};
    const char *sql;
    SAM_TRY(sam_column_string(row, column, &sql));
    sam_token first = sam_next_token(sql);
    bool is_text = !*first.end && (*first.start < '0' || *first.start > '9') &&
                   !sam_token_is_one_of(first, keywords);
    if (!is_text)
        return copy_column(row, column, out);
    char *text = sam_token_name(first);
    *out = text ? sqlite3_mprintf("%Q", text) : NULL;
    sqlite3_free(text);
    return *out ? SAM_OK : SAM_NOMEM;
}

static sam_status read_column(void *context, sqlite3_stmt *row) {
    enum { NAME = 1, TYPE, NOT_NULL, DEFAULT, PRIMARY, HIDDEN };
    sam_content *content = context;
    const char *type;
    SAM_TRY(sam_column_string(row, TYPE, &type));
    sam_content_column blank = {.generated = sqlite3_column_int(row, HIDDEN) != 0,
                                .primary = sqlite3_column_int(row, PRIMARY) != 0,
                                .keeps_integers = keeps_integers(type)};
    SAM_TRY(SAM_PUSH(content->table->env, &content->columns, blank));
    sam_content_column *column = &content->columns.items[content->columns.count - 1];
    if (sqlite3_column_int(row, NOT_NULL) && sqlite3_column_type(row, DEFAULT) != SQLITE_NULL)
        SAM_TRY(copy_default(row, DEFAULT, &column->fallback));
    return copy_column(row, NAME, &column->name);
}

static sam_status read_index(void *context, sqlite3_stmt *row) {
    enum { NAME = 1, UNIQUE, ORIGIN, PARTIAL };
    sam_content *content = context;
    const char *origin;
    SAM_TRY(sam_column_string(row, ORIGIN, &origin));
    const char *name;
    SAM_TRY(sam_column_string(row, NAME, &name));
    content->has_pin |= strncmp(name, SAM_PIN_PREFIX, strlen(SAM_PIN_PREFIX)) == 0;
    content->has_key_index |= strcmp(origin, "pk") == 0;
    if (!sqlite3_column_int(row, UNIQUE))
        return SAM_OK;
    sam_unique_index blank = {NULL, sqlite3_column_int(row, PARTIAL) != 0};
    SAM_TRY(SAM_PUSH(content->table->env, &content->unique, blank));
    return copy_column(row, NAME, &content->unique.items[content->unique.count - 1].name);
}

static sam_status read_schema(sam_content *content) {
    const sam_table *table = content->table;
    sam_connection *connection = table->connection;
    const char *name = sam_content_table(table);
    const sam_object *object = sam_catalog_find(table->catalog, name, "");
    if (!object || object->kind == SAM_INDEX)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "no such table \"%w\" in schema \"%w\" for index \"%w\"; %s", name,
                        table->schema, table->name,
                        table->created ? "if it was dropped or renamed unseen, put it back, or "
                                         "drop the index and create it again"
                                       : "an index and its content must be in the same schema");
    if (object->kind != SAM_TABLE)
        return SAM_FAIL(
            connection, SQLITE_ERROR,
            "\"%w\" is a %s, and content= needs an ordinary table, whose changes it can follow",
            name, object->kind == SAM_VIEW ? "view" : "virtual table");
    content->sql = object->sql;
    SAM_TRY(sam_sql_each(connection, read_column, content, "PRAGMA \"%w\".table_xinfo(%Q)",
                         table->schema, name));
    return sam_sql_each(connection, read_index, content, "PRAGMA \"%w\".index_list(%Q)",
                        table->schema, name);
}

/* Listing the columns shows a file that was imported with the wrong separator, encoding or header.
 */
static sam_status need_column(const sam_content *content, const char *name) {
    enum { MOST_LISTED = 12 };
    const sam_table *table = content->table;
    if (sam_content_column_named(content, name))
        return SAM_OK;
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *columns;
    for (size_t i = 0; i < SAM_MIN(content->columns.count, MOST_LISTED); i++)
        sqlite3_str_appendf(builder, "%s\"%!.80w\"", i ? ", " : "", content->columns.items[i].name);
    if (content->columns.count > MOST_LISTED)
        sqlite3_str_appendall(builder, " and more");
    SAM_TRY(sam_str_finish(table->connection, builder, &columns));
    return SAM_FAIL(table->connection, SQLITE_ERROR,
                    "no such column \"%w\" in table \"%w\", whose columns are %z%s", name,
                    sam_content_table(table), columns,
                    table->created ? "; if it was dropped or renamed unseen, put it back, or drop "
                                     "the index and create it again"
                                   : "");
}

typedef struct {
    const char *column;
    int keys, matching;
} key_reader;

static sam_status read_key(void *context, sqlite3_stmt *row) {
    enum { NAME = 2 };
    key_reader *self = context;
    const char *name;
    SAM_TRY(sam_column_string(row, NAME, &name));
    self->keys++;
    self->matching += sqlite3_stricmp(name, self->column) == 0;
    return SAM_OK;
}

static sam_status need_unique(sam_content *content, const char *column) {
    const sam_table *table = content->table;
    for (size_t i = 0; i < content->unique.count; i++) {
        key_reader keys = {column, 0, 0};
        SAM_TRY(sam_sql_each(table->connection, read_key, &keys, "PRAGMA \"%w\".index_info(%Q)",
                             table->schema, content->unique.items[i].name));
        if (keys.keys == 1 && keys.matching == 1 && !content->unique.items[i].partial)
            return SAM_OK;
    }
    content->id_may_repeat = true;
    if (table->created)
        return SAM_OK;
    return SAM_FAIL(table->connection, SQLITE_ERROR,
                    "content_rowid column \"%w\" of table \"%w\" is not unique; give it a UNIQUE "
                    "index of its own",
                    column, sam_content_table(table));
}

static bool names_rowid(const sam_content *content, const char *name) {
    for (size_t i = 0; i < SAM_COUNT_OF(rowid_names); i++)
        if (sqlite3_stricmp(name, rowid_names[i]) == 0)
            return !sam_content_column_named(content, name);
    return false;
}

/* What took the rowid's place, in a table that was made again WITHOUT ROWID. */
static const char *sole_integer_key(const sam_content *content) {
    const sam_content_column *key = NULL;
    for (size_t i = 0; i < content->columns.count; i++) {
        if (key && content->columns.items[i].primary)
            return NULL;
        key = content->columns.items[i].primary ? &content->columns.items[i] : key;
    }
    return key && key->keeps_integers ? key->name : NULL;
}

static sam_status choose_id(sam_content *content) {
    const sam_table *table = content->table;
    const char *given =
        table->options.content_rowid ? table->content_names.items[SAM_ID_NAME] : NULL;
    if (!given && !content->rowid && table->created)
        given = sole_integer_key(content);
    if (!given || names_rowid(content, given)) {
        content->id = content->rowid;
        content->id_is_rowid = true;
        if (content->id)
            return SAM_OK;
        return SAM_FAIL(table->connection, SQLITE_ERROR,
                        "table \"%w\" is WITHOUT ROWID or hides its rowid; name a unique integer "
                        "column with content_rowid=",
                        sam_content_table(table));
    }
    SAM_TRY(need_column(content, given));
    if (!table->created && !sam_content_column_named(content, given)->keeps_integers)
        return SAM_FAIL(
            table->connection, SQLITE_MISMATCH,
            "content_rowid column \"%w\" of table \"%w\" has a type that is not an "
            "integer's; name a column of integers, or leave the option out to use the rowid",
            given, sam_content_table(table));
    content->id = given;
    content->id_is_rowid =
        content->integer_key && sqlite3_stricmp(given, content->integer_key) == 0;
    return content->id_is_rowid ? SAM_OK : need_unique(content, given);
}

static sam_status read_content(sam_table *table, sam_content *out) {
    *out = (sam_content){.table = table};
    SAM_TRY(read_schema(out));
    bool without_rowid = is_without_rowid(out->sql);
    for (int i = 0; i < table->options.column_count; i++)
        SAM_TRY(need_column(out, sam_content_column_name(table, i)));
    for (size_t i = 0; i < SAM_COUNT_OF(rowid_names) && !without_rowid && !out->rowid; i++)
        if (names_rowid(out, rowid_names[i]))
            out->rowid = rowid_names[i];
    /* Any other primary key has an index. */
    for (size_t i = 0; i < out->columns.count && !out->has_key_index; i++)
        if (out->columns.items[i].primary)
            out->integer_key = out->columns.items[i].name;
    SAM_TRY(choose_id(out));
    if (table->id_column && strcmp(table->id_column, out->id) == 0)
        return SAM_OK;
    char *id = sqlite3_mprintf("%s", out->id);
    if (!id)
        return SAM_NOMEM;
    if (table->id_column)
        sam_table_finalize(table);
    sqlite3_free(table->id_column);
    table->id_column = id;
    return SAM_OK;
}

static void free_content(sam_content *content) {
    for (size_t i = 0; i < content->columns.count; i++) {
        sqlite3_free(content->columns.items[i].name);
        sqlite3_free(content->columns.items[i].fallback);
    }
    for (size_t i = 0; i < content->unique.count; i++)
        sqlite3_free(content->unique.items[i].name);
    sqlite3_free(content->columns.items);
    sqlite3_free(content->unique.items);
    *content = (sam_content){0};
}

sam_status sam_with_content(sam_table *table, sam_status (*act)(const sam_content *, void *),
                            void *context) {
    if (!table->options.content)
        return SAM_OK;
    sam_content content;
    sam_status status = read_content(table, &content);
    if (!status && act)
        status = act(&content, context);
    free_content(&content);
    return status;
}
