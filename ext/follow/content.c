#include "follow/content.h"

#include "base/bits.h"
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

typedef struct {
    sam_content *content;
    bool without_rowid;
} kind_reader;

static sam_status read_kind(void *context, sqlite3_stmt *row) {
    kind_reader *self = context;
    const sam_table *table = self->content->table;
    const char *sql;
    SAM_TRY(sam_column_string(row, 0, &sql));
    sam_token token = sam_next_token(sam_next_token(sql).end);
    if (!sam_token_is(token, "TABLE"))
        return SAM_FAIL(
            table->connection, SQLITE_ERROR,
            "\"%w\" is a %s, and content= needs an ordinary table, whose changes it can follow",
            table->options.content, sam_token_is(token, "VIEW") ? "view" : "virtual table");
    for (; token.kind != SAM_TOKEN_END; token = sam_next_token(token.end))
        self->without_rowid =
            sam_token_is(token, "WITHOUT") || (self->without_rowid && !sam_token_is(token, ")"));
    return self->content->sql ? SAM_OK : copy_column(row, 0, &self->content->sql);
}

/* A default as an expression. One that is a single name, bare or quoted, stands for that text. */
static sam_status copy_default(sqlite3_stmt *row, int column, char **out) {
    static const char *const keywords[] = {"TRUE",         "FALSE",        "NULL",
                                           "CURRENT_TIME", "CURRENT_DATE", "CURRENT_TIMESTAMP"};
    const char *sql;
    SAM_TRY(sam_column_string(row, column, &sql));
    sam_token first = sam_next_token(sql);
    bool is_text = !*first.end && (*first.start < '0' || *first.start > '9');
    for (size_t i = 0; i < SAM_COUNT_OF(keywords); i++)
        is_text &= !sam_token_is(first, keywords[i]);
    if (!is_text)
        return copy_column(row, column, out);
    char *text = sam_token_name(first);
    *out = text ? sqlite3_mprintf("%Q", text) : NULL;
    sqlite3_free(text);
    return *out ? SAM_OK : SAM_NOMEM;
}

static sam_status read_column(void *context, sqlite3_stmt *row) {
    enum { NAME = 1, NOT_NULL = 3, DEFAULT, PRIMARY, HIDDEN };
    sam_content *content = context;
    sam_content_column blank = {.generated = sqlite3_column_int(row, HIDDEN) != 0,
                                .primary = sqlite3_column_int(row, PRIMARY) != 0};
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

static sam_status read_schema(sam_content *content, bool *without_rowid) {
    const sam_table *table = content->table;
    sam_connection *connection = table->connection;
    const char *name = table->options.content;
    kind_reader kind = {content, false};
    SAM_TRY(sam_sql_each(connection, read_kind, &kind,
                         "SELECT sql FROM \"%w\".sqlite_schema WHERE name = %Q COLLATE NOCASE AND "
                         "type IN ('table', 'view')",
                         table->schema, name));
    if (!content->sql)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "no such table \"%w\" in schema \"%w\" for index \"%w\"; %s", name,
                        table->schema, table->name,
                        table->created ? "if it was renamed or dropped, put it back and rebuild, "
                                         "or drop the index and create it again"
                                       : "an index and its content must be in the same schema");
    *without_rowid = kind.without_rowid;
    SAM_TRY(sam_sql_each(connection, read_column, content, "PRAGMA \"%w\".table_xinfo(%Q)",
                         table->schema, name));
    return sam_sql_each(connection, read_index, content, "PRAGMA \"%w\".index_list(%Q)",
                        table->schema, name);
}

static sam_status need_column(const sam_content *content, const char *name) {
    const sam_table *table = content->table;
    if (sam_content_column_named(content, name))
        return SAM_OK;
    /* A file imported with the wrong separator or encoding has its whole header as one name. */
    for (size_t i = 0; i < content->columns.count && !table->created; i++)
        if (strstr(content->columns.items[i].name, name) ||
            (uint8_t)content->columns.items[i].name[0] >= 0xFE)
            return SAM_FAIL(table->connection, SQLITE_ERROR,
                            "no such column \"%w\" in table \"%w\", which has one named \"%w\"",
                            name, table->options.content, content->columns.items[i].name);
    return SAM_FAIL(
        table->connection, SQLITE_ERROR, "no such column \"%w\" in table \"%w\"%s", name,
        table->options.content,
        table->created
            ? "; if it was renamed, put it back and rebuild, or drop the index and create it again"
            : "");
}

typedef struct {
    const char *column;
    int keys, matching;
} key_reader;

static sam_status read_key(void *context, sqlite3_stmt *row) {
    key_reader *self = context;
    const char *name;
    SAM_TRY(sam_column_string(row, 2, &name));
    self->keys++;
    self->matching += sqlite3_stricmp(name, self->column) == 0;
    return SAM_OK;
}

static sam_status need_unique(const sam_content *content, const char *column) {
    const sam_table *table = content->table;
    for (size_t i = 0; i < content->unique.count; i++) {
        key_reader keys = {column, 0, 0};
        SAM_TRY(sam_sql_each(table->connection, read_key, &keys, "PRAGMA \"%w\".index_info(%Q)",
                             table->schema, content->unique.items[i].name));
        if (keys.keys == 1 && keys.matching == 1 && !content->unique.items[i].partial)
            return SAM_OK;
    }
    return SAM_FAIL(table->connection, SQLITE_ERROR,
                    "content_rowid column \"%w\" of table \"%w\" is not unique; give it a UNIQUE "
                    "index of its own",
                    column, table->options.content);
}

static bool names_rowid(const sam_content *content, const char *name) {
    for (size_t i = 0; i < SAM_COUNT_OF(rowid_names); i++)
        if (sqlite3_stricmp(name, rowid_names[i]) == 0)
            return !sam_content_column_named(content, name);
    return false;
}

static sam_status choose_id(sam_content *content) {
    const sam_table *table = content->table;
    const char *given = table->options.content_rowid;
    if (!given || names_rowid(content, given)) {
        content->id = content->rowid;
        content->id_is_rowid = true;
        if (content->id)
            return SAM_OK;
        return SAM_FAIL(table->connection, SQLITE_ERROR,
                        "table \"%w\" is WITHOUT ROWID or hides its rowid; name a unique integer "
                        "column with content_rowid=",
                        table->options.content);
    }
    SAM_TRY(need_column(content, given));
    content->id = given;
    content->id_is_rowid =
        content->integer_key && sqlite3_stricmp(given, content->integer_key) == 0;
    return content->id_is_rowid ? SAM_OK : need_unique(content, given);
}

static sam_status read_content(sam_table *table, sam_content *out) {
    bool without_rowid;
    *out = (sam_content){.table = table};
    SAM_TRY(read_schema(out, &without_rowid));
    for (int i = 0; i < table->options.column_count; i++)
        SAM_TRY(need_column(out, table->options.columns[i]));
    for (size_t i = 0; i < SAM_COUNT_OF(rowid_names) && !without_rowid && !out->rowid; i++)
        if (names_rowid(out, rowid_names[i]))
            out->rowid = rowid_names[i];
    /* Any other primary key has an index. */
    for (size_t i = 0; i < out->columns.count && !out->has_key_index; i++)
        if (out->columns.items[i].primary)
            out->integer_key = out->columns.items[i].name;
    SAM_TRY(choose_id(out));
    if (table->id_column != out->id) {
        for (sam_statement stale = SAM_READ_EDGES; stale <= SAM_READ_DESCENDING; stale++) {
            sqlite3_finalize(table->statements[stale]);
            table->statements[stale] = NULL;
        }
    }
    table->id_column = out->id;
    return SAM_OK;
}

static void free_content(sam_content *content) {
    for (size_t i = 0; i < content->columns.count; i++) {
        sqlite3_free(content->columns.items[i].name);
        sqlite3_free(content->columns.items[i].fallback);
    }
    for (size_t i = 0; i < content->unique.count; i++)
        sqlite3_free(content->unique.items[i].name);
    sqlite3_free(content->sql);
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
