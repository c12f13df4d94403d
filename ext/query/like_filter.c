#include "query/like_filter.h"

#include "query/plan.h"

#include <string.h>

/* The statement's parameters. xFilter's arguments follow. */
enum { FIRST_ID = 1, LAST_ID, ARGUMENTS };

static bool is_filtered(sam_constraint constraint) {
    return constraint.operation == SAM_LIKE || constraint.operation == SAM_GLOB;
}

/* The plus keeps SQLite from preparing it again for each pattern, to try an index on the column. */
static sam_status prepare(sam_like_filter *self, sam_table *table, bool descending,
                          const char *plan, int count) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    const char *next = plan;
    char *condition;
    sam_like_filter_free(self);
    sqlite3_str_appendall(builder, " AND ");
    sam_append_text_column(builder, table, -1);
    sqlite3_str_appendf(builder, " %s ?%d", descending ? ">=" : "<=", LAST_ID);
    for (int i = 0; i < count; i++) {
        sam_constraint constraint = sam_plan_next(&next);
        if (!is_filtered(constraint))
            continue;
        sqlite3_str_appendall(builder, " AND ");
        sam_append_text_column(builder, table, constraint.column);
        sqlite3_str_appendf(builder, " %s +?%d", constraint.operation == SAM_LIKE ? "LIKE" : "GLOB",
                            ARGUMENTS + i);
    }
    SAM_TRY(sam_str_finish(table->connection, builder, &condition));
    self->reader =
        (sam_row_reader){.table = table, .descending = descending, .finalized = table->finalized};
    sam_status status = sam_prepare_rows(table, descending, condition, &self->reader.statement);
    sqlite3_free(condition);
    self->plan = status ? NULL : sqlite3_mprintf("%s", plan);
    return status || self->plan ? status : SAM_NOMEM;
}

sam_status sam_like_filter_begin(sam_like_filter *filter, sam_table *table, bool descending,
                                 const char *plan, int count, sqlite3_value **values) {
    const char *next = plan;
    for (int i = 0; i < count; i++) {
        if (!is_filtered(sam_plan_next(&next)))
            continue;
        if (!filter->active && (!filter->plan || strcmp(filter->plan, plan) != 0 ||
                                filter->reader.descending != descending ||
                                filter->reader.finalized != table->finalized))
            SAM_TRY(prepare(filter, table, descending, plan, count));
        filter->active = true;
        SAM_TRY(sam_check(table->connection,
                          sqlite3_bind_value(filter->reader.statement, ARGUMENTS + i, values[i])));
    }
    return SAM_OK;
}

sam_status sam_like_filter_seek(sam_like_filter *filter, int64_t id, int64_t last_id) {
    sam_row_reader *reader = &filter->reader;
    if (reader->on_row && reader->id == id)
        return SAM_OK;
    uint64_t next = (uint64_t)reader->id + (reader->descending ? UINT64_MAX : 1);
    if (!reader->on_row || filter->last_id != last_id || (uint64_t)id != next) {
        sam_connection *connection = reader->table->connection;
        sam_row_reader_reset(reader);
        filter->last_id = last_id;
        SAM_TRY(sam_check(connection, sqlite3_bind_int64(reader->statement, FIRST_ID, id)));
        SAM_TRY(sam_check(connection, sqlite3_bind_int64(reader->statement, LAST_ID, last_id)));
    }
    return sam_row_reader_next(reader);
}

void sam_like_filter_end(sam_like_filter *filter) {
    if (!filter->active)
        return;
    sam_row_reader_reset(&filter->reader);
    sqlite3_clear_bindings(filter->reader.statement);
    filter->active = false;
}

void sam_like_filter_free(sam_like_filter *filter) {
    sqlite3_finalize(filter->reader.statement);
    sqlite3_free(filter->plan);
    *filter = (sam_like_filter){0};
}
