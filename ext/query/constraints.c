#include "query/constraints.h"

#include "base/bits.h"
#include "query/like_literals.h"
#include "text/fold.h"
#include "text/scan.h"

static void rule_out(sam_query *query) {
    query->first_id = INT64_MAX;
    query->last_id = INT64_MIN;
}

static void bound_below(sam_query *query, int64_t id, bool strictly) {
    if (strictly && id == INT64_MAX)
        rule_out(query);
    else
        query->first_id = SAM_MAX(query->first_id, id + strictly);
}

static void bound_above(sam_query *query, int64_t id, bool strictly) {
    if (strictly && id == INT64_MIN)
        rule_out(query);
    else
        query->last_id = SAM_MIN(query->last_id, id - strictly);
}

/* Compares as SQLite compares a rowid with any value: text that is no number is above them all. */
static void bound_ids(sam_query *query, sam_operator operation, sqlite3_value *value) {
    int type = sqlite3_value_numeric_type(value);
    int64_t id = INT64_MAX;
    int beyond = 1; /* the sign of the value less `id` */
    if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
        double real = sqlite3_value_double(value);
        id = sqlite3_value_int64(value);
        beyond = type == SQLITE_INTEGER ? 0
                 : real >= 0x1p63       ? 1
                                        : (real > (double)id) - (real < (double)id);
    }
    if (operation != SAM_ID_LT && operation != SAM_ID_LE)
        bound_below(query, id, beyond > 0 || (beyond == 0 && operation == SAM_ID_GT));
    if (operation != SAM_ID_GT && operation != SAM_ID_GE)
        bound_above(query, id, beyond < 0 || (beyond == 0 && operation == SAM_ID_LT));
}

static sam_status add_match(sam_query *query, int column, sqlite3_value *value) {
    const sam_table *table = query->table;
    sam_piece piece = {.offset = query->bytes.count, .column = column};
    sam_text pattern;
    SAM_TRY(sam_value_text(value, &pattern));
    SAM_TRY(sam_check_length(pattern, SAM_UTF8));
    SAM_TRY(sam_fold(table->env, pattern, table->options.folding, &query->bytes));
    piece.size = query->bytes.count - piece.offset;
    return SAM_PUSH(table->env, &query->matches, piece);
}

sam_status sam_query_read(sam_query *query, const char *plan, int count, sqlite3_value **values) {
    query->first_id = INT64_MIN;
    query->last_id = INT64_MAX;
    query->bytes.count = query->matches.count = query->filters.count = 0;
    for (int i = 0; i < count; i++) {
        sam_constraint constraint = sam_plan_constraint(plan, i);
        if (sqlite3_value_type(values[i]) == SQLITE_NULL)
            rule_out(query);
        else if (constraint.operation >= SAM_ID_EQ)
            bound_ids(query, constraint.operation, values[i]);
        else if (constraint.operation == SAM_MATCH)
            SAM_TRY(add_match(query, constraint.column, values[i]));
        else
            SAM_TRY(sam_add_filters(query, constraint, values[i]));
    }
    return SAM_OK;
}

void sam_query_free(sam_query *query) {
    sam_env *env = query->table->env;
    sam_release(env, query->bytes.items);
    sam_release(env, query->matches.items);
    sam_release(env, query->filters.items);
    sam_release(env, query->spellings.items);
    sam_release(env, query->terms.items);
    sam_release(env, query->folded.items);
}

/* Both vectors have room. */
static void add_term(sam_query *query, const sam_piece *piece) {
    sam_text *spelling = &query->spellings.items[query->spellings.count++];
    *spelling = sam_piece_text(query, piece);
    if (!piece->joins)
        query->terms.items[query->terms.count++] = (sam_term){piece->column, 0, spelling};
    query->terms.items[query->terms.count - 1].count++;
}

sam_status sam_query_terms(sam_query *query, const sam_totals *totals, bool *exact) {
    sam_env *env = query->table->env;
    size_t pieces = query->matches.count + query->filters.count;
    query->spellings.count = query->terms.count = 0;
    SAM_TRY(SAM_RESERVE(env, &query->spellings, pieces));
    SAM_TRY(SAM_RESERVE(env, &query->terms, pieces));
    for (size_t i = 0; i < query->matches.count; i++) {
        if (query->matches.items[i].size > 0)
            add_term(query, &query->matches.items[i]);
        else
            *exact = false; /* '' holds wherever there is a value, which only the row can say */
    }
    /* In a UTF-16 database, LIKE may read a BLOB as UTF-16, which is not how it was indexed. */
    int64_t is_utf16 = 0;
    if (query->filters.count > 0 && totals->converted_values > 0)
        SAM_TRY(sam_sql_integer(query->table->connection, &is_utf16,
                                "SELECT length(CAST('a' AS BLOB)) - 1"));
    for (size_t i = 0; i < query->filters.count && !is_utf16; i++) {
        const sam_piece *piece = &query->filters.items[i];
        if (piece->use != (totals->invalid_values > 0 ? SAM_IF_VALID : SAM_IF_INVALID))
            add_term(query, piece);
    }
    return SAM_OK;
}

sam_status sam_text_holds(sam_env *env, unsigned folding, sam_text text, sam_text pattern,
                          sam_bytes *scratch, bool *holds) {
    if (folding && pattern.size > 0) {
        scratch->count = 0;
        SAM_TRY(sam_fold(env, text, folding, scratch));
        text = sam_text_of(scratch);
    }
    return sam_scan_contains(env, text, pattern, SAM_UTF8, holds);
}

sam_status sam_row_holds(const sam_row_reader *reader, int column, sam_text pattern,
                         sam_bytes *scratch, bool *holds) {
    int end = column == SAM_ANY_COLUMN ? reader->table->options.column_count : column + 1;
    *holds = false;
    for (int i = SAM_MAX(column, 0); i < end && !*holds; i++) {
        sam_text text;
        bool present;
        SAM_TRY(sam_row_reader_text(reader, i, &text, &present));
        if (present)
            SAM_TRY(sam_text_holds(reader->table->env, reader->table->options.folding, text,
                                   pattern, scratch, holds));
    }
    return SAM_OK;
}

sam_status sam_query_check(sam_query *query, const sam_row_reader *reader, bool *satisfied) {
    *satisfied = true;
    for (size_t i = 0; i < query->matches.count && *satisfied; i++) {
        const sam_piece *match = &query->matches.items[i];
        SAM_TRY(sam_row_holds(reader, match->column, sam_piece_text(query, match), &query->folded,
                              satisfied));
    }
    return SAM_OK;
}
