#include "follow/unique_keys.h"

#include "base/bits.h"
#include "follow/catalog.h"
#include "table/sql_token.h"

/* A stretch of SQL, from its first token to its last. */
typedef struct {
    const char *start, *end;
} fragment;

typedef struct {
    const sam_content *content;
    sam_clashes *out;
    const char *next_key; /* in the CREATE INDEX statement, if there is one */
    sqlite3_str *condition;
    fragment partial; /* its WHERE clause; `start` is NULL if it has none */
} writer;

static int size_of(fragment sql) {
    return (int)(sql.end - sql.start);
}

/* Reads one key of the index's list, without its direction, and moves past the comma or bracket. */
static fragment take_key(writer *self) {
    sam_token token = sam_next_token(self->next_key);
    fragment key = {token.start, token.start};
    for (int depth = 0; token.kind != SAM_TOKEN_END; token = sam_next_token(token.end)) {
        if (depth == 0 && (sam_token_is(token, ",") || sam_token_is(token, ")")))
            break;
        depth += sam_token_is(token, "(") - sam_token_is(token, ")");
        sam_token after = sam_next_token(token.end);
        bool is_last = depth == 0 && (sam_token_is(after, ",") || sam_token_is(after, ")"));
        if (!is_last || !(sam_token_is(token, "ASC") || sam_token_is(token, "DESC")))
            key.end = token.end;
    }
    self->next_key = token.end;
    return key;
}

static void append_new_value(const writer *self, const sam_content_column *column) {
    sqlite3_str *sql = self->condition;
    if (!column->fallback)
        sqlite3_str_appendf(sql, "new.\"%w\"", column->name);
    else if (self->out->first_wording)
        sqlite3_str_appendf(sql, "coalesce(new.\"%w\", %s\n)", column->name, column->fallback);
    else
        sqlite3_str_appendf(sql, "CASE WHEN new.\"%w\" IS NULL THEN (%s\n) ELSE new.\"%w\" END",
                            column->name, column->fallback, column->name);
}

static bool compares(sam_token token) {
    static const char *const operators[] = {"=",    "<",      ">",   "IS",  "IN", "BETWEEN",
                                            "CASE", "nullif", "min", "max", NULL};
    return sam_token_is_one_of(token, operators);
}

/* Marks the columns that an expression names as involved, and in `named` if that is not NULL. */
static sam_status find_columns(const writer *self, fragment expression, bool *named) {
    sam_token token = sam_next_token(expression.start);
    for (; token.kind != SAM_TOKEN_END && token.start < expression.end;
         token = sam_next_token(token.end)) {
        self->out->uncertain |= named && compares(token);
        if (token.kind == SAM_TOKEN_OTHER || *token.start == '\'')
            continue;
        char *name = sam_token_name(token);
        if (!name)
            return SAM_NOMEM;
        const sam_content_column *column = sam_content_column_named(self->content, name);
        sqlite3_free(name);
        if (column)
            self->out->involved[column - self->content->columns.items] = true;
        if (column && named)
            named[column - self->content->columns.items] = true;
    }
    return SAM_OK;
}

/* JSON's functions and operators fail on other text, which a partial index may be there to skip. */
static bool reads_json(fragment key) {
    for (sam_token token = sam_next_token(key.start);
         token.kind != SAM_TOKEN_END && token.start < key.end; token = sam_next_token(token.end))
        if (sqlite3_strnicmp(token.start, "json", 4) == 0 || strncmp(token.start, "->", 2) == 0)
            return true;
    return false;
}

/* The expression's value for the new row comes from a subquery whose columns have the new values.
 */
static sam_status append_expression(const writer *self, fragment key, const char *collation) {
    const sam_content *content = self->content;
    bool *named = sam_allocate_zeroed(content->table->env, content->columns.count, sizeof *named);
    sam_status status = named ? find_columns(self, key, named) : SAM_NOMEM;
    bool guarded = self->partial.start && !self->out->first_wording && reads_json(key);
    if (!status && guarded)
        status = find_columns(self, self->partial, named);
    sqlite3_str_appendf(self->condition, "(%.*s) COLLATE \"%w\" = (SELECT %.*s FROM (SELECT 0",
                        size_of(key), key.start, collation, size_of(key), key.start);
    for (size_t i = 0; !status && i < content->columns.count; i++) {
        if (named[i]) {
            self->out->uncertain |= content->columns.items[i].name == content->integer_key;
            sqlite3_str_appendall(self->condition, ", ");
            append_new_value(self, &content->columns.items[i]);
            sqlite3_str_appendf(self->condition, " AS \"%w\"", content->columns.items[i].name);
        }
    }
    if (guarded)
        sqlite3_str_appendf(self->condition, ") AS \"%w\" WHERE %.*s)",
                            sam_content_table(content->table), size_of(self->partial),
                            self->partial.start);
    else
        sqlite3_str_appendall(self->condition, "))");
    sqlite3_free(named);
    return status;
}

static sam_status append_key(void *context, sqlite3_stmt *row) {
    enum { NUMBER = 1, COLLATION = 4, IS_KEY };
    writer *self = context;
    const char *collation;
    if (!sqlite3_column_int(row, IS_KEY))
        return SAM_STOP;
    SAM_TRY(sam_column_string(row, COLLATION, &collation));
    fragment key = take_key(self);
    size_t number = (size_t)sqlite3_column_int(row, NUMBER);
    if (sqlite3_str_length(self->condition) > 0)
        sqlite3_str_appendall(self->condition, " AND ");
    if (number >= self->content->columns.count)
        return append_expression(self, key, collation);
    const sam_content_column *column = &self->content->columns.items[number];
    self->out->involved[number] = true;
    sqlite3_str_appendf(self->condition, "\"%w\" COLLATE \"%w\" = ", column->name, collation);
    append_new_value(self, column);
    return SAM_OK;
}

static fragment find_partial(sam_token token) {
    while (token.kind != SAM_TOKEN_END && !sam_token_is(token, "WHERE"))
        token = sam_next_token(token.end);
    token = sam_next_token(token.end);
    fragment where = {token.start, token.start};
    for (; token.kind != SAM_TOKEN_END && !sam_token_is(token, ";");
         token = sam_next_token(token.end))
        where.end = token.end;
    return where;
}

static sam_status append_index(writer *self, const sam_unique_index *index) {
    const sam_table *table = self->content->table;
    const sam_object *definition = sam_catalog_find(table->catalog, index->name, "");
    sam_token token = sam_next_token(definition ? definition->sql : "");
    while (token.kind != SAM_TOKEN_END && !sam_token_is(token, "("))
        token = sam_next_token(token.end);
    self->next_key = token.end;
    if (index->partial)
        self->partial = find_partial(token);
    SAM_TRY(sam_sql_each(table->connection, append_key, self, "PRAGMA \"%w\".index_xinfo(%Q)",
                         table->schema, index->name));
    if (!index->partial)
        return SAM_OK;
    /* Repeating its condition lets the search use the index. */
    sqlite3_str_appendf(self->condition, " AND (%.*s)", size_of(self->partial),
                        self->partial.start);
    return find_columns(self, self->partial, NULL);
}

/* A NULL `index` stands for the rowid, where that is not what identifies a row. */
static sam_status add_key(const sam_content *content, const sam_unique_index *index,
                          sam_clashes *out) {
    sam_table *table = content->table;
    writer self = {content, out, "", sqlite3_str_new(NULL), {NULL, NULL}};
    sam_status status = SAM_RESERVE(table->env, &out->keys, out->keys.count + 1);
    const char *rowid = content->integer_key ? content->integer_key : content->rowid;
    if (!index)
        sqlite3_str_appendf(self.condition, "\"%w\" = new.\"%w\"", rowid, rowid);
    else if (!status)
        status = append_index(&self, index);
    if (status) {
        sqlite3_free(sqlite3_str_finish(self.condition));
        return status;
    }
    sam_clash *key = &out->keys.items[out->keys.count++];
    key->index = index ? index->name : NULL;
    return sam_str_finish(table->connection, self.condition, &key->condition);
}

/* Generated columns may use each other, so all their expressions are taken together. */
static sam_status judge_generated(const sam_content *content, sam_clashes *out) {
    sam_clashes used = {
        .involved = sam_allocate_zeroed(content->table->env, content->columns.count, sizeof(bool))};
    writer self = {.content = content, .out = &used};
    sam_status status = used.involved ? SAM_OK : SAM_NOMEM;
    for (sam_token token = sam_next_token(content->sql); !status && token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        if (sam_token_is(token, "AS")) {
            self.next_key = sam_next_token(token.end).end;
            status = find_columns(&self, take_key(&self), NULL);
        }
    }
    for (size_t i = 0; !status && i < content->columns.count; i++) {
        const sam_content_column *column = &content->columns.items[i];
        out->uncertain |=
            used.involved[i] && (column->fallback || column->name == content->integer_key);
    }
    sam_clashes_free(&used);
    return status;
}

sam_status sam_clashes_read(const sam_content *content, bool first_wording, sam_clashes *out) {
    *out = (sam_clashes){
        .first_wording = first_wording,
        .involved = sam_allocate_zeroed(content->table->env, content->columns.count, sizeof(bool))};
    if (!out->involved)
        return SAM_NOMEM;
    for (size_t i = 0; i < content->unique.count; i++)
        SAM_TRY(add_key(content, &content->unique.items[i], out));
    if (!content->id_is_rowid && (content->rowid || content->integer_key))
        SAM_TRY(add_key(content, NULL, out));
    for (size_t i = 0; i < content->columns.count; i++)
        out->involves_generated |= out->involved[i] && content->columns.items[i].generated;
    return out->involves_generated ? judge_generated(content, out) : SAM_OK;
}

void sam_clashes_free(sam_clashes *clashes) {
    for (size_t i = 0; i < clashes->keys.count; i++)
        sqlite3_free(clashes->keys.items[i].condition);
    sqlite3_free(clashes->keys.items);
    sqlite3_free(clashes->involved);
    *clashes = (sam_clashes){0};
}
