#include "follow/log.h"

#include "base/sort.h"
#include "follow/visibility.h"

enum { SEQ, ID, NONCE };

sam_status sam_log_append(sam_table *table, int64_t id) {
    int64_t entry[] = {id, 0};
    sqlite3_randomness(sizeof entry[1], &entry[1]);
    return sam_table_run(table, SAM_APPEND_LOG, 2, entry);
}

static sam_status find_random(void *context, sqlite3_stmt *row) {
    enum { NAME, BUILT_IN };
    bool *trusted = context;
    const char *name;
    SAM_TRY(sam_column_string(row, NAME, &name));
    if (sqlite3_stricmp(name, "random") != 0)
        return SAM_OK;
    *trusted = sqlite3_column_int(row, BUILT_IN);
    return *trusted ? SAM_OK : SAM_STOP;
}

sam_status sam_log_trusts_nonces(sam_table *table, bool *trusted) {
    *trusted = !table->options.content;
    if (*trusted)
        return SAM_OK;
    sam_status status =
        sam_sql_each(table->connection, find_random, trusted, "PRAGMA function_list");
    return sam_error_code(table->connection, status) == SQLITE_AUTH ? SAM_OK : status;
}

sam_status sam_log_holds(sam_table *table, sam_log_mark mark, bool *holds) {
    sqlite3_stmt *entries;
    *holds = true;
    if (mark.seq == 0)
        return SAM_OK;
    SAM_TRY(sam_table_statement(table, SAM_READ_LOG, 1, &mark.seq, &entries));
    SAM_TRY(sam_shadow_step(table, entries, holds));
    *holds = *holds && sam_same_mark(mark, (sam_log_mark){sqlite3_column_int64(entries, SEQ),
                                                          sqlite3_column_int64(entries, NONCE)});
    sqlite3_reset(entries);
    return SAM_OK;
}

/* An id that is not an integer is an error only while its row exists. The reader finds that out:
 * NULL and text at the table's edges, and a fraction by stepping between its two neighbours. */
static sam_status add_id(sam_env *env, sqlite3_stmt *entry, sam_ids *ids, bool *unnamed) {
    int type = sqlite3_column_type(entry, ID);
    int64_t id = sqlite3_column_int64(entry, ID);
    *unnamed |= type == SQLITE_NULL;
    if (type == SQLITE_FLOAT && id > INT64_MIN && id < INT64_MAX) {
        SAM_TRY(SAM_PUSH(env, ids, id - 1));
        SAM_TRY(SAM_PUSH(env, ids, id + 1));
    }
    return type == SQLITE_INTEGER || type == SQLITE_FLOAT ? SAM_PUSH(env, ids, id) : SAM_OK;
}

sam_status sam_log_read(sam_table *table, int64_t seq, sam_ids *ids, bool *unnamed) {
    sqlite3_stmt *entries;
    *unnamed = false;
    int64_t first = seq < INT64_MAX ? seq + 1 : seq;
    SAM_TRY(sam_table_statement(table, SAM_READ_LOG, 1, &first, &entries));
    sam_status status = SAM_OK;
    for (bool has_row = true; has_row && !status;) {
        status = sam_shadow_step(table, entries, &has_row);
        if (has_row) /* entries count up from 1, so a gap is one that was lost */
            status = sqlite3_column_int64(entries, SEQ) == ++seq
                         ? add_id(table->env, entries, ids, unnamed)
                         : sam_table_lost(table, "has lost part of its log");
    }
    sqlite3_reset(entries);
    if (!status && *unnamed)
        status = sam_need_visible_shadows(table);
    return status ? status : sam_sort_distinct(table->env, ids);
}
