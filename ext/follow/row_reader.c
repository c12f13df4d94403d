#include "follow/row_reader.h"

#include "base/hash.h"
#include "follow/visibility.h"

/* The text, under the alias `t`. Qualified names cannot be mistaken for strings. */
static void append_from(sqlite3_str *sql, const sam_table *table) {
    const char *content = table->options.content ? sam_content_table(table) : NULL;
    sqlite3_str_appendf(sql, " FROM \"%w\".\"%w%s\" AS t", table->schema,
                        content ? content : table->name, content ? "" : "_content");
}

static sam_status prepare(sam_table *table, sqlite3_str *builder, sqlite3_stmt **out) {
    char *sql;
    SAM_TRY(sam_str_finish(table->connection, builder, &sql));
    return sam_sql_prepare(table->connection, out, "%z", sql);
}

static sam_statement spare_slot(const sam_row_reader *reader) {
    return reader->descending ? SAM_READ_DESCENDING : SAM_READ_ASCENDING;
}

void sam_append_text_column(sqlite3_str *sql, const sam_table *table, int column) {
    if (column < 0)
        sqlite3_str_appendf(sql, "t.\"%w\"", table->id_column);
    else if (table->options.content)
        sqlite3_str_appendf(sql, "t.\"%w\"", sam_content_column_name(table, column));
    else
        sqlite3_str_appendf(sql, "t.c%d", column);
}

sam_status sam_prepare_rows(sam_table *table, bool descending, const char *more,
                            sqlite3_stmt **out) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    for (int i = -1; i < table->options.column_count; i++) {
        sqlite3_str_appendall(sql, i < 0 ? "SELECT " : ", ");
        sam_append_text_column(sql, table, i);
    }
    append_from(sql, table);
    sqlite3_str_appendf(sql, " WHERE t.\"%w\" %s ?1%s ORDER BY 1 %s", table->id_column,
                        descending ? "<=" : ">=", more, descending ? "DESC" : "ASC");
    return prepare(table, sql, out);
}

/* Borrows the table's spare statement, or prepares another if a second reader is open. */
static sam_status take_statement(sam_row_reader *reader) {
    sam_table *table = reader->table;
    reader->statement = table->statements[spare_slot(reader)];
    table->statements[spare_slot(reader)] = NULL;
    reader->finalized = table->finalized;
    if (reader->statement)
        return SAM_OK;
    sam_status visible = sam_need_visible_text(table);
    if (sam_error_code(table->connection, visible) == SQLITE_AUTH)
        table->text_hidden = true;
    else
        SAM_TRY(visible);
    return sam_prepare_rows(table, reader->descending, "", &reader->statement);
}

static sam_status read_id(sam_table *table, sqlite3_stmt *row, int column, int64_t *id) {
    sqlite3_value *value = sqlite3_column_value(row, column);
    int type = sqlite3_value_type(value);
    if (type == SQLITE_INTEGER) {
        *id = sqlite3_value_int64(value);
        return SAM_OK;
    }
    const char *text;
    SAM_TRY(sam_need_visible_text(table));
    SAM_TRY(sam_column_string(row, column, &text));
    return SAM_FAIL(
        table->connection, SQLITE_MISMATCH,
        "content_rowid column \"%w\" of table \"%w\" holds %.40Q, which is not an integer; %s",
        table->id_column, table->options.content ? sam_content_table(table) : table->name,
        type == SQLITE_NULL ? NULL : text,
        table->created ? "correct that row"
                       : "name a column of integers, or leave the option out to use the rowid");
}

sam_status sam_row_reader_next(sam_row_reader *reader) {
    sam_table *table = reader->table;
    bool was_on_row = reader->on_row;
    int64_t before = reader->id;
    SAM_TRY(sam_table_step(table, reader->statement, &reader->on_row));
    sam_status status = reader->on_row ? read_id(table, reader->statement, 0, &reader->id) : SAM_OK;
    if (!status && was_on_row && reader->on_row && reader->id == before && table->options.content)
        status = SAM_FAIL(table->connection, SQLITE_MISMATCH,
                          "content_rowid column \"%w\" of table \"%w\" holds %lld twice; correct "
                          "those rows",
                          table->id_column, sam_content_table(table), (sqlite3_int64)before);
    if (status)
        sam_row_reader_reset(reader);
    return status;
}

/* How far the reader's row is before `id`. It wraps around if the row is beyond it. */
static uint64_t distance_to(const sam_row_reader *reader, int64_t id) {
    return reader->descending ? (uint64_t)reader->id - (uint64_t)id
                              : (uint64_t)id - (uint64_t)reader->id;
}

static bool is_before(const sam_row_reader *reader, int64_t id) {
    return reader->on_row && (reader->descending ? id < reader->id : id > reader->id);
}

sam_status sam_row_reader_seek(sam_row_reader *reader, int64_t id) {
    enum { STEPS_PER_SEEK = 4 };
    if ((reader->on_row && reader->id == id) ||
        (is_before(reader, id) && distance_to(reader, id) <= STEPS_PER_SEEK)) {
        while (is_before(reader, id))
            SAM_TRY(sam_row_reader_next(reader));
        return SAM_OK;
    }
    if (!reader->statement)
        SAM_TRY(take_statement(reader));
    sam_row_reader_reset(reader);
    SAM_TRY(sam_check(reader->table->connection, sqlite3_bind_int64(reader->statement, 1, id)));
    return sam_row_reader_next(reader);
}

sam_status sam_row_reader_find(sam_row_reader *reader, int64_t id, bool *found) {
    sam_status status = sam_row_reader_seek(reader, id);
    *found = !status && reader->on_row && reader->id == id;
    return status;
}

void sam_row_reader_reset(sam_row_reader *reader) {
    if (reader->on_row)
        sqlite3_reset(reader->statement);
    reader->on_row = false;
}

void sam_row_reader_close(sam_row_reader *reader) {
    if (!reader->statement)
        return;
    sqlite3_stmt **spare = &reader->table->statements[spare_slot(reader)];
    sam_row_reader_reset(reader);
    if (*spare || reader->finalized != reader->table->finalized)
        sqlite3_finalize(reader->statement);
    else
        *spare = reader->statement;
    reader->statement = NULL;
}

static sam_status read_value(const sam_row_reader *reader, int column, sam_text *text, int *type) {
    sqlite3_value *value = sam_row_reader_value(reader, column);
    *type = sqlite3_value_type(value);
    SAM_TRY(sam_value_text(value, text));
    if (sam_check_length(*text, SAM_UTF8) == SAM_OK)
        return SAM_OK;
    return SAM_FAIL(
        reader->table->connection, SQLITE_TOOBIG,
        "column \"%w\" of row %lld has more than %d characters; split it into several rows",
        reader->table->options.columns[column], (sqlite3_int64)reader->id, SAM_MAX_LENGTH);
}

sam_status sam_row_reader_text(const sam_row_reader *reader, int column, sam_text *text,
                               bool *present) {
    int type;
    sam_status status = read_value(reader, column, text, &type);
    *present = type != SQLITE_NULL;
    return status;
}

sam_status sam_row_reader_collect(const sam_row_reader *reader, unsigned folding, bool stand_in,
                                  sam_texts *texts, uint64_t *spelling) {
    sam_env *env = reader->table->env;
    size_t before = texts->values.count;
    sam_text text = {(const uint8_t *)"", 0};
    for (int column = 0; column < reader->table->options.column_count; column++) {
        int type;
        if (reader->table->options.unindexed[column])
            continue;
        SAM_TRY(read_value(reader, column, &text, &type));
        sam_label label = {
            .id = reader->id, .column = (uint16_t)column, .flags = sam_flags_of_type(type)};
        if (type != SQLITE_NULL)
            SAM_TRY(sam_texts_add(env, texts, label, text, folding));
        if (spelling && folding)
            *spelling = sam_hash(text.bytes, text.size, *spelling);
    }
    if (!stand_in || texts->values.count > before)
        return SAM_OK;
    return sam_texts_add(env, texts, (sam_label){.id = reader->id, .flags = SAM_VALUE_NULL}, text,
                         0);
}

static sam_status prepare_edges(sam_table *table, sqlite3_stmt **out) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendf(sql, "SELECT t.\"%w\", (SELECT t.\"%w\"", table->id_column,
                        table->id_column);
    append_from(sql, table);
    sqlite3_str_appendall(sql, " ORDER BY 1 DESC LIMIT 1)");
    append_from(sql, table);
    sqlite3_str_appendall(sql, " ORDER BY 1 LIMIT 1");
    return prepare(table, sql, out);
}

/* NULL sorts before every integer and text after, so this also finds ids that no seek would. */
sam_status sam_read_edges(sam_table *table, int64_t *first, int64_t *last) {
    sqlite3_stmt **statement = &table->statements[SAM_READ_EDGES];
    bool has_row;
    if (!*statement)
        SAM_TRY(prepare_edges(table, statement));
    SAM_TRY(sam_table_step(table, *statement, &has_row));
    *first = INT64_MAX;
    *last = INT64_MIN;
    sam_status status = has_row ? read_id(table, *statement, 0, first) : SAM_OK;
    if (has_row && !status)
        status = read_id(table, *statement, 1, last);
    sqlite3_reset(*statement);
    return status;
}

static sam_status count_row(void *rows, sqlite3_stmt *row) {
    (void)row;
    ++*(int64_t *)rows;
    return SAM_OK;
}

sam_status sam_count_text_rows_by(sam_table *table, bool stepping, int64_t *rows) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *from;
    append_from(builder, table);
    SAM_TRY(sam_str_finish(table->connection, builder, &from));
    *rows = 0;
    return stepping ? sam_sql_each(table->connection, count_row, rows, "SELECT 1%z", from)
                    : sam_sql_integer(table->connection, rows, "SELECT count(*)%z", from);
}
