#include "follow/visibility.h"

#include "base/bits.h"
#include "follow/schema.h"

/* SQLite names a result after its column, and the NULL that stands in for one after the SQL. */
static sam_status is_named_for_column(sam_table *table, const char *from, const char *column,
                                      bool *named) {
    sqlite3_stmt *statement;
    SAM_TRY(sam_sql_prepare(table->connection, &statement,
                            "SELECT (t.\"%w\") FROM \"%w\".\"%w\" AS t", column, table->schema,
                            from));
    const char *name = sqlite3_column_name(statement, 0);
    sam_status status = name ? SAM_OK : SAM_NOMEM;
    *named = name && strncmp(name, "(t.\"", strlen("(t.\"")) != 0;
    sqlite3_finalize(statement);
    return status;
}

/* A PRAGMA can turn such names off. But an aggregate belongs to the query whose column it reads,
 * and that query then has a row even if its table has none. */
static sam_status need_visible(sam_table *table, const char *from, const char *column) {
    bool named;
    int64_t rows = 0;
    SAM_TRY(is_named_for_column(table, from, column, &named));
    if (!named)
        SAM_TRY(
            sam_sql_integer(table->connection, &rows,
                            "SELECT 1, (SELECT count(t.\"%w\")) FROM \"%w\".\"%w\" AS t WHERE 0",
                            column, table->schema, from));
    if (named || rows)
        return SAM_OK;
    return SAM_FAIL(table->connection, SQLITE_AUTH,
                    "the authorizer hides column \"%w\" of table \"%w\", which index \"%w\" needs "
                    "to read",
                    column, from, table->name);
}

static sam_status need_visible_columns(sam_table *table, const char *from) {
    SAM_TRY(need_visible(table, from, table->id_column));
    for (int i = 0; i < table->options.column_count; i++) {
        char own[sizeof "c2147483647"];
        sqlite3_snprintf(sizeof own, own, "c%d", i);
        if (!table->options.unindexed[i])
            SAM_TRY(need_visible(table, from,
                                 table->options.content ? sam_content_column_name(table, i) : own));
    }
    return SAM_OK;
}

sam_status sam_need_visible_text(sam_table *table) {
    if (table->options.content)
        return need_visible_columns(table, sam_content_table(table));
    char *own = sqlite3_mprintf("%s_content", table->name);
    sam_status status = own ? need_visible_columns(table, own) : SAM_NOMEM;
    sqlite3_free(own);
    return status;
}

sam_status sam_need_visible_shadows(sam_table *table) {
    static const struct {
        sam_shadow shadow;
        const char *column;
    } read[] = {{SAM_CONFIG, "rowid"}, {SAM_CONFIG, "key"}, {SAM_CONFIG, "value"},
                {SAM_DATA, "id"},      {SAM_DATA, "block"}, {SAM_LOG, "seq"},
                {SAM_LOG, "id"},       {SAM_LOG, "nonce"}};
    for (size_t i = 0; i < SAM_COUNT_OF(read); i++) {
        const char *name = sam_sound_shadow(table, read[i].shadow);
        if (name)
            SAM_TRY(need_visible(table, name, read[i].column));
    }
    return SAM_OK;
}
