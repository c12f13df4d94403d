#include "query/cursor.h"

#include "index/snapshot.h"
#include "lookup/row_test.h"

/* SQLite opens a cursor for each run of a subquery. So an idle table keeps one, with its scores and
 * its buffers, unless they have grown past this. */
enum { MAX_IDLE_BYTES = 8 << 20 };

int sam_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out) {
    sam_table *table = (sam_table *)vtab;
    sam_query_state *state = sam_query_state_of(table->connection);
    sam_cursor *cursor = (sam_cursor *)table->idle_cursor;
    if (!state)
        return SQLITE_NOMEM;
    table->idle_cursor = NULL;
    if (!cursor) {
        cursor = sam_allocate(table->env, 1, sizeof *cursor);
        if (!cursor)
            return SQLITE_NOMEM;
        *cursor = (sam_cursor){.table = table,
                               .state = state,
                               .constraints = {.table = table},
                               .found = {.table = table},
                               .reader = {.table = table}};
    }
    cursor->at_end = true;
    cursor->rank_was_read = false;
    cursor->next_open = state->open_cursors;
    state->open_cursors = cursor;
    state->planned.table = NULL; /* the statement has been planned */
    *out = &cursor->base;
    return SQLITE_OK;
}

void sam_cursor_free(sqlite3_vtab_cursor *base) {
    sam_cursor *cursor = (sam_cursor *)base;
    if (!cursor)
        return;
    sam_env *env = cursor->table->env;
    sam_found_rows_free(&cursor->found);
    sam_like_filter_free(&cursor->like);
    sam_constraints_free(&cursor->constraints);
    sam_scorer_free(env, &cursor->scorer.scorer);
    sam_release(env, cursor->ranking.items);
    if (cursor->tested)
        sam_recent_searches_clear(cursor->tested);
    sam_release(env, cursor->tested);
    sam_release(env, cursor);
}

static uint64_t idle_bytes(const sam_cursor *cursor) {
    const sam_search *search = cursor->constraints.search;
    uint64_t bytes =
        SAM_VECTOR_BYTES(&cursor->found.keys) + SAM_VECTOR_BYTES(&cursor->found.found) +
        SAM_VECTOR_BYTES(&cursor->constraints.key) + SAM_VECTOR_BYTES(&cursor->ranking) +
        SAM_VECTOR_BYTES(&cursor->scorer.scorer.tally) + sam_lister_bytes(&cursor->table->lister) +
        (search ? sam_search_bytes(search) : 0);
    for (size_t i = 0; cursor->tested && i < cursor->tested->count; i++)
        bytes += sam_search_bytes(cursor->tested->searches[i]);
    return bytes;
}

static void take_off_list(sam_cursor *cursor) {
    sam_query_state *state = cursor->state;
    sam_cursor **link = &state->open_cursors;
    while (*link != cursor)
        link = &(*link)->next_open;
    *link = cursor->next_open;
    cursor->ticket = 0;
    if (state->last_read == cursor)
        state->last_read = NULL;
    if (!state->open_cursors)
        state->unclaimed_tickets = 0;
}

int sam_cursor_close(sqlite3_vtab_cursor *base) {
    sam_cursor *cursor = (sam_cursor *)base;
    sam_table *table = cursor->table;
    sam_cache *cache = &table->connection->cache;
    take_off_list(cursor);
    sam_row_reader_close(&cursor->reader);
    sam_like_filter_end(&cursor->like);
    sam_markup_free(&cursor->markup);
    bool too_large = idle_bytes(cursor) > SAM_MIN(cache->limit / 16, MAX_IDLE_BYTES);
    if (too_large && !table->stepping)
        sam_lister_free(table->env, &table->lister);
    if (too_large || table->idle_cursor)
        sam_cursor_free(base);
    else
        table->idle_cursor = base;
    sam_cache_trim(cache);
    return SQLITE_OK;
}

/* Moves to the row with this key, and takes all up to it off the range that is left. */
static inline void pass(sam_cursor *cursor, int64_t key) {
    cursor->id = sam_key(key, cursor->found.descending);
    cursor->exhausted = key >= cursor->last_key;
    cursor->next_key = key + !cursor->exhausted;
}

static inline int64_t count_changes(const sam_table *table) {
    return sqlite3_total_changes64(table->connection->db) + table->rollbacks;
}

/* After a write or a rollback on this connection, rows already listed or read may be out of date.
 */
static inline void notice_changes(sam_cursor *cursor) {
    int64_t changes = count_changes(cursor->table);
    if (changes != cursor->changes) {
        cursor->changes = changes;
        cursor->found.exact = false;
        cursor->untested = true;
        cursor->listed_serial = cursor->start_serial = 0;
        sam_row_reader_reset(&cursor->reader);
        sam_row_reader_reset(&cursor->like.reader);
    }
}

static sam_status test_text(sam_cursor *cursor, bool *matches) {
    cursor->listed_serial = 0;
    return sam_test_row_text(cursor->constraints.search, sam_cursor_reader(cursor), cursor->id,
                             matches);
}

static sam_status scan_row(sam_cursor *cursor, bool *found) {
    bool descending = cursor->found.descending;
    SAM_TRY(sam_row_reader_seek(&cursor->reader, sam_key(cursor->next_key, descending)));
    int64_t key = sam_key(cursor->reader.id, descending);
    cursor->exhausted = !cursor->reader.on_row || key > cursor->last_key;
    if (cursor->exhausted)
        return SAM_OK;
    pass(cursor, key);
    cursor->scan.rows = key < cursor->scan.last_key ? cursor->scan.rows - 1 : 0;
    return test_text(cursor, found);
}

/* The LIKE filter does not say how many rows it skips, so a request for n rows becomes n ids. */
static sam_status scan_filtered_row(sam_cursor *cursor, bool *found) {
    bool descending = cursor->found.descending;
    sam_scan_request *scan = &cursor->scan;
    const sam_row_reader *reader = &cursor->like.reader;
    int64_t first = cursor->next_key;
    int64_t last = SAM_MAX(first, SAM_MIN(scan->last_key, cursor->last_key));
    if (scan->rows < (uint64_t)last - (uint64_t)first)
        last = (int64_t)((uint64_t)first + scan->rows);
    SAM_TRY(
        sam_like_filter_seek(&cursor->like, sam_key(first, descending), sam_key(last, descending)));
    int64_t key = reader->on_row ? sam_key(reader->id, descending) : last;
    pass(cursor, key);
    *scan = (sam_scan_request){key < last ? UINT64_MAX : 0, last};
    return reader->on_row ? test_text(cursor, found) : SAM_OK;
}

static sam_status take_listed_row(sam_cursor *cursor, bool *found) {
    int64_t key = cursor->found.keys.items[cursor->found.next++];
    cursor->exhausted = key > cursor->last_key;
    if (cursor->exhausted)
        return SAM_OK;
    pass(cursor, key);
    *found = true;
    cursor->listed_serial = cursor->found.exact ? cursor->found.serial : 0;
    cursor->untested |= !cursor->found.exact;
    /* Of rows given best first, only those that come to the top need be read. */
    return cursor->found.exact || cursor->best_first ? SAM_OK : test_text(cursor, found);
}

static sam_status ask_index(sam_cursor *cursor) {
    sam_found_rows *found = &cursor->found;
    if (found->serial != 0 || !cursor->start_serial) /* else the execution has only just begun */
        SAM_TRY(sam_snapshot_refresh(cursor->table));
    SAM_TRY(sam_found_rows_refill(found, cursor->next_key, cursor->last_key, &cursor->scan));
    cursor->exhausted = cursor->scan.rows == 0 && found->next == found->ready;
    return SAM_OK;
}

/* For a lookup by rowid, as on the inner side of a join. */
static sam_status test_only_row(sam_cursor *cursor, bool *found) {
    bool listed;
    pass(cursor, cursor->next_key);
    SAM_TRY(sam_test_row(cursor->constraints.search, &cursor->reader, cursor->id, found, &listed));
    cursor->listed_serial = listed ? cursor->start_serial : 0;
    return SAM_OK;
}

static sam_status next_by_id(sam_cursor *cursor, bool *found) {
    for (*found = false; !*found && !cursor->exhausted;) {
        if (cursor->scan.rows > 0)
            SAM_TRY(cursor->like.active ? scan_filtered_row(cursor, found)
                                        : scan_row(cursor, found));
        else if (cursor->found.next < cursor->found.ready)
            SAM_TRY(take_listed_row(cursor, found));
        else if (cursor->next_key == cursor->last_key && cursor->start_serial)
            SAM_TRY(test_only_row(cursor, found));
        else
            SAM_TRY(ask_index(cursor));
    }
    return SAM_OK;
}

static sam_status score(sam_cursor *cursor, const sam_weights *given, bool *exactly,
                        sam_score *out) {
    const sam_constraints *constraints = &cursor->constraints;
    sam_weights weights =
        given ? *given : (sam_weights){constraints->weights.items, constraints->weights.count};
    return sam_score_table_row(&cursor->scorer, constraints, &cursor->reader, cursor->id, weights,
                               exactly, out);
}

/* Puts every matching row in the heap, with the best rank that it could have. */
static sam_status rank_all(sam_cursor *cursor) {
    for (;;) {
        bool found;
        sam_score bound;
        bool exactly = false;
        SAM_TRY(next_by_id(cursor, &found));
        if (!found)
            break;
        SAM_TRY(score(cursor, NULL, &exactly, &bound));
        sam_ranked_row row = {bound.rank, sam_key(cursor->id, cursor->found.descending), exactly};
        SAM_TRY(SAM_PUSH(cursor->table->env, &cursor->ranking, row));
    }
    sam_ranking_order(&cursor->ranking);
    return SAM_OK;
}

/* A row whose exact rank is still at the top of the heap is the best that is left. */
static sam_status next_by_rank(sam_cursor *cursor, bool *found) {
    sam_ranking *ranking = &cursor->ranking;
    for (*found = false; !*found && ranking->count > 0;) {
        sam_ranked_row *best = ranking->items;
        cursor->id = sam_key(best->key, cursor->found.descending);
        if (best->settled) {
            sam_ranking_drop_best(ranking);
            *found = true;
            if (cursor->untested)
                SAM_TRY(test_text(cursor, found));
        } else {
            sam_score own;
            best->settled = true;
            SAM_TRY(score(cursor, NULL, &best->settled, &own));
            best->rank = own.rank;
            sam_ranking_sink_best(ranking);
        }
    }
    return SAM_OK;
}

static sam_status test_like_and_rank(sam_cursor *cursor, bool *passes) {
    sam_score own = {0, 0};
    if (cursor->like.active) {
        SAM_TRY(sam_like_filter_seek(&cursor->like, cursor->id, cursor->id));
        *passes = cursor->like.reader.on_row;
    }
    if (*passes && cursor->constraints.has_rank) {
        SAM_TRY(sam_cursor_score(cursor, NULL, &own, passes));
        *passes &= own.rank == cursor->constraints.rank;
    }
    return SAM_OK;
}

static sam_status advance(sam_cursor *cursor) {
    cursor->at_end = true;
    for (bool found = false; !found;) {
        SAM_TRY(cursor->best_first ? next_by_rank(cursor, &found) : next_by_id(cursor, &found));
        if (!found)
            return SAM_OK;
        SAM_TRY(test_like_and_rank(cursor, &found));
    }
    cursor->at_end = false;
    return SAM_OK;
}

/* Rows added from now on are left out, or INSERT … SELECT into the text would never end. */
static sam_status look_at_table(sam_cursor *cursor) {
    sam_table *table = cursor->table;
    sam_constraints *constraints = &cursor->constraints;
    sam_status status = sam_snapshot_refresh(table);
    cursor->start_serial = status ? 0 : table->snapshot->serial;
    cursor->changes = count_changes(table);
    if (!status) {
        constraints->first_id = SAM_MAX(constraints->first_id, table->snapshot->first_id);
        constraints->last_id = SAM_MIN(constraints->last_id, table->snapshot->last_id);
    }
    /* A table's own text can be read whatever has become of its index. */
    bool reads_own_text = constraints->search->query.terms.count == 0 && !table->options.content;
    return reads_own_text && sam_error_code(table->connection, status) == SQLITE_CORRUPT_VTAB
               ? SAM_OK
               : status;
}

static sam_status start(sam_cursor *cursor, int flags, const char *plan, int count,
                        sqlite3_value **values) {
    const sam_constraints *constraints = &cursor->constraints;
    bool descending = flags & SAM_PLAN_DESCENDING;
    SAM_TRY(sam_constraints_read(&cursor->constraints, plan, count, values));
    SAM_TRY(look_at_table(cursor));
    if (flags & SAM_PLAN_LIKE)
        SAM_TRY(
            sam_like_filter_begin(&cursor->like, cursor->table, descending, plan, count, values));
    const sam_query *query = &constraints->search->query;
    bool one_row = constraints->first_id == constraints->last_id;
    cursor->best_first =
        flags & SAM_PLAN_BEST_FIRST && !one_row && sam_query_has(query, SAM_WANTED);
    cursor->unfiltered = !cursor->best_first && !constraints->has_rank && !cursor->like.active;
    if (cursor->reader.descending != descending)
        sam_row_reader_close(&cursor->reader);
    cursor->reader.descending = descending;
    sam_found_rows_begin(&cursor->found, constraints->search, descending,
                         cursor->best_first            ? SAM_WANTS_ALL
                         : flags & SAM_PLAN_FIRST_ROWS ? SAM_WANTS_FIRST
                                                       : SAM_MAY_STOP);
    cursor->next_key =
        sam_key(descending ? constraints->last_id : constraints->first_id, descending);
    cursor->last_key =
        sam_key(descending ? constraints->first_id : constraints->last_id, descending);
    cursor->exhausted = constraints->first_id > constraints->last_id;
    cursor->scan = (sam_scan_request){query->terms.count == 0 ? UINT64_MAX : 0, INT64_MAX};
    cursor->untested = false;
    cursor->ranking.count = 0;
    cursor->scorer.share = one_row ? 0 : cursor->best_first ? 0.125 : 1;
    if (cursor->best_first)
        SAM_TRY(rank_all(cursor));
    return advance(cursor);
}

int sam_cursor_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int count,
                      sqlite3_value **values) {
    sam_cursor *cursor = (sam_cursor *)base;
    sam_table **asked = count == 1 ? sqlite3_value_pointer(values[0], SAM_TABLE_POINTER) : NULL;
    sam_row_reader_reset(&cursor->reader);
    sam_like_filter_end(&cursor->like);
    cursor->scorer.ready = cursor->best_first = cursor->unfiltered = cursor->constraints.has_rank =
        false;
    cursor->ticket = 0;
    cursor->exhausted = true;
    cursor->at_end = !asked;
    if (asked) {
        *asked = cursor->table;
        return SQLITE_OK;
    }
    return sam_table_report(cursor->table, start(cursor, flags, plan, count, values));
}

int sam_cursor_next(sqlite3_vtab_cursor *base) {
    sam_cursor *cursor = (sam_cursor *)base;
    sam_found_rows *found = &cursor->found;
    cursor->ticket = 0;
    notice_changes(cursor);
    /* The usual case, without the calls that advance() makes: the next row is already listed. */
    if (cursor->unfiltered && found->next < found->ready && found->exact &&
        found->keys.items[found->next] < cursor->last_key) {
        pass(cursor, found->keys.items[found->next++]);
        return SQLITE_OK;
    }
    return sam_table_report(cursor->table, advance(cursor));
}

int sam_cursor_eof(sqlite3_vtab_cursor *base) {
    return ((sam_cursor *)base)->at_end;
}

int sam_cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    *rowid = ((sam_cursor *)base)->id;
    return SQLITE_OK;
}

sam_status sam_cursor_read(sam_cursor *cursor, bool *found) {
    sam_table *table = cursor->table;
    notice_changes(cursor);
    SAM_TRY(sam_row_reader_find(sam_cursor_reader(cursor), cursor->id, found));
    if (*found || !cursor->listed_serial || sam_table_is_being_written(table))
        return SAM_OK;
    SAM_TRY(sam_snapshot_refresh(table));
    return table->snapshot->serial == cursor->listed_serial ? sam_table_stale(table) : SAM_OK;
}

sam_status sam_cursor_test(sam_cursor *cursor, sam_search *search, bool *matches) {
    bool listed;
    notice_changes(cursor);
    /* A statement that writes as it goes would have the index list the rows again for each. */
    if (!cursor->start_serial || cursor->start_serial != cursor->table->snapshot->serial)
        return sam_test_row_text(search, sam_cursor_reader(cursor), cursor->id, matches);
    return sam_test_row(search, sam_cursor_reader(cursor), cursor->id, matches, &listed);
}

sam_status sam_cursor_score(sam_cursor *cursor, const sam_weights *weights, sam_score *out,
                            bool *scored) {
    *scored = sam_query_has(&cursor->constraints.search->query, SAM_WANTED);
    if (!weights && cursor->constraints.has_weights &&
        !sam_query_has(&cursor->constraints.search->query, SAM_EXCLUDED))
        return SAM_FAIL(cursor->table->connection, SQLITE_ERROR,
                        "rank has weights but no MATCH beside them; for alternatives, write "
                        "MATCH sam_query('a OR b')");
    notice_changes(cursor);
    return *scored ? score(cursor, weights, scored, out) : SAM_OK;
}
