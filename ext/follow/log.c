#include "follow/log.h"

#include "base/hash.h"
#include "base/sort.h"
#include "follow/catalog.h"
#include "follow/visibility.h"

#include <string.h>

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

static sam_status hash_operand(void *hash, sqlite3_stmt *row) {
    enum { P4 = 5 };
    const char *operand;
    SAM_TRY(sam_column_string(row, P4, &operand));
    *(uint64_t *)hash = sam_hash(operand, strlen(operand), *(uint64_t *)hash);
    return SAM_OK;
}

/* Listing the functions is slow, so it is done again only when they may have changed. Replacing
 * random() expires every statement, unless the new one takes any number of arguments. That shows in
 * the code of a call. */
static sam_status check_random(sam_table *table) {
    uint64_t key = table->catalog->serial;
    SAM_TRY(sam_sql_each(table->connection, hash_operand, &key, "EXPLAIN SELECT random()"));
    if (key == table->random_key)
        return SAM_OK;
    table->random_key = 0;
    table->random_is_built_in = false;
    SAM_TRY(sam_sql_each(table->connection, find_random, &table->random_is_built_in,
                         "PRAGMA function_list"));
    table->random_key = key;
    return SAM_OK;
}

sam_status sam_log_trusts_nonces(sam_table *table, bool *trusted) {
    sam_status status = table->options.content ? check_random(table) : SAM_OK;
    int code = sam_error_code(table->connection, status);
    *trusted = !table->options.content || (!status && table->random_is_built_in);
    return code == SQLITE_AUTH || code == SQLITE_ERROR ? SAM_OK : status;
}

sam_status sam_log_tail(sam_table *table, sam_log_mark *tail) {
    enum { SEQ, NONCE };
    sqlite3_stmt *last;
    bool has_row;
    *tail = (sam_log_mark){0};
    SAM_TRY(sam_table_statement(table, SAM_READ_TAIL, 0, NULL, &last));
    SAM_TRY(sam_shadow_step(table, last, &has_row));
    if (!has_row)
        return SAM_OK;
    *tail = (sam_log_mark){sqlite3_column_int64(last, SEQ), sqlite3_column_int64(last, NONCE)};
    sqlite3_reset(last);
    return tail->seq && tail->nonce ? SAM_OK : sam_need_visible_shadows(table);
}

sam_status sam_log_holds(sam_table *table, sam_log_mark mark, bool *holds) {
    sqlite3_stmt *entry;
    *holds = true;
    if (mark.seq == 0)
        return SAM_OK;
    SAM_TRY(sam_table_statement(table, SAM_READ_NONCE, 1, &mark.seq, &entry));
    SAM_TRY(sam_shadow_step(table, entry, holds));
    *holds = *holds && sqlite3_column_int64(entry, 0) == mark.nonce;
    sqlite3_reset(entry);
    return SAM_OK;
}

/* An id that is not an integer is an error only while its row exists. The reader finds that out:
 * NULL and text at the table's edges, and a fraction by stepping between its two neighbours. */
static sam_status add_id(sam_env *env, sqlite3_value *value, sam_ids *ids, bool *unnamed) {
    int type = sqlite3_value_type(value);
    int64_t id = sqlite3_value_int64(value);
    *unnamed |= type == SQLITE_NULL;
    if (type == SQLITE_FLOAT && id > INT64_MIN && id < INT64_MAX) {
        SAM_TRY(SAM_PUSH(env, ids, id - 1));
        SAM_TRY(SAM_PUSH(env, ids, id + 1));
    }
    return type == SQLITE_INTEGER || type == SQLITE_FLOAT ? SAM_PUSH(env, ids, id) : SAM_OK;
}

sam_status sam_log_read(sam_table *table, int64_t seq, int64_t last, sam_ids *ids, bool *unnamed) {
    sqlite3_stmt *entries;
    *unnamed = false;
    if (seq == last)
        return SAM_OK;
    SAM_TRY(sam_table_statement(table, SAM_READ_LOG, 1, &seq, &entries));
    sam_status status = SAM_OK;
    for (bool has_row = true; has_row && !status; seq += has_row) {
        status = sam_shadow_step(table, entries, &has_row);
        if (has_row)
            status = add_id(table->env, sqlite3_column_value(entries, 0), ids, unnamed);
    }
    sqlite3_reset(entries);
    SAM_TRY(status);
    if (*unnamed)
        SAM_TRY(sam_need_visible_shadows(table));
    /* Entries count up from 1, so a gap is one that was lost. */
    return seq >= last ? sam_sort_distinct(table->env, ids)
                       : sam_table_lost(table, "has lost part of its log");
}
