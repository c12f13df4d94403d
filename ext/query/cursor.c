#include "query/cursor.h"

#include "index/snapshot.h"

/* SQLite opens a cursor for each run of a subquery. So an idle table keeps one, with its scores and
 * its buffers, unless they have grown past this. */
enum { MAX_IDLE_BYTES = 8 << 20 };

/* One row that costs no more than this is read sooner than a pattern is looked up. */
enum { SHORT_ROW_COST = 512 };

int sam_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out) {
    sam_table *table = (sam_table *)vtab;
    sam_cursor *cursor = (sam_cursor *)table->idle_cursor;
    table->idle_cursor = NULL;
    if (!cursor) {
        cursor = sam_allocate(table->env, 1, sizeof *cursor);
        if (!cursor)
            return SQLITE_NOMEM;
        *cursor = (sam_cursor){.table = table,
                               .query = {.table = table},
                               .listing = {.query = &cursor->query},
                               .reader = {.table = table}};
    }
    *out = &cursor->base;
    return SQLITE_OK;
}

void sam_cursor_free(sqlite3_vtab_cursor *base) {
    sam_cursor *cursor = (sam_cursor *)base;
    if (!cursor)
        return;
    sam_listing_free(&cursor->listing);
    sam_query_free(&cursor->query);
    sam_scorer_free(cursor->table->env, &cursor->scorer);
    sam_release(cursor->table->env, cursor);
}

static uint64_t idle_bytes(const sam_cursor *cursor) {
    const sam_lister *lister = &cursor->table->lister;
    return SAM_VECTOR_BYTES(&cursor->listing.keys) + SAM_VECTOR_BYTES(&cursor->listing.found) +
           SAM_VECTOR_BYTES(&cursor->query.bytes) + SAM_VECTOR_BYTES(&cursor->query.folded) +
           SAM_VECTOR_BYTES(&cursor->scorer.tally) + SAM_VECTOR_BYTES(&lister->values) +
           SAM_VECTOR_BYTES(&lister->hits) + SAM_VECTOR_BYTES(&lister->ids);
}

int sam_cursor_close(sqlite3_vtab_cursor *base) {
    sam_cursor *cursor = (sam_cursor *)base;
    sam_table *table = cursor->table;
    sam_cache *cache = &table->connection->cache;
    sam_row_reader_close(&cursor->reader);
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

/* Takes `key` as looked at. */
static inline void pass(sam_cursor *cursor, int64_t key) {
    cursor->id = sam_key(key, cursor->listing.descending);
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
        cursor->listing.exact = false;
        sam_row_reader_reset(&cursor->reader);
    }
}

static sam_status scan_row(sam_cursor *cursor, bool *found) {
    bool descending = cursor->listing.descending;
    SAM_TRY(sam_row_reader_seek(&cursor->reader, sam_key(cursor->next_key, descending)));
    cursor->exhausted =
        !cursor->reader.on_row || sam_key(cursor->reader.id, descending) > cursor->last_key;
    if (cursor->exhausted)
        return SAM_OK;
    pass(cursor, sam_key(cursor->reader.id, descending));
    cursor->scan_rows--;
    return sam_query_check(&cursor->query, &cursor->reader, found);
}

static sam_status take_listed_row(sam_cursor *cursor, bool *found) {
    int64_t key = cursor->listing.keys.items[cursor->listing.next++];
    cursor->exhausted = key > cursor->last_key;
    if (cursor->exhausted)
        return SAM_OK;
    pass(cursor, key);
    *found = true;
    if (cursor->listing.exact)
        return SAM_OK;
    SAM_TRY(sam_row_reader_find(&cursor->reader, cursor->id, found));
    return *found ? sam_query_check(&cursor->query, &cursor->reader, found) : SAM_OK;
}

static sam_status ask_index(sam_cursor *cursor) {
    sam_listing *listing = &cursor->listing;
    SAM_TRY(sam_listing_refill(listing, cursor->next_key, cursor->last_key, cursor->may_probe,
                               &cursor->scan_rows));
    cursor->may_probe &= cursor->scan_rows == 0;
    cursor->exhausted = cursor->scan_rows == 0 && listing->next == listing->ready;
    return SAM_OK;
}

static sam_status advance(sam_cursor *cursor) {
    bool found = false;
    while (!found && !cursor->exhausted) {
        if (cursor->scan_rows > 0)
            SAM_TRY(scan_row(cursor, &found));
        else if (cursor->listing.next < cursor->listing.ready)
            SAM_TRY(take_listed_row(cursor, &found));
        else
            SAM_TRY(ask_index(cursor));
    }
    cursor->at_end = !found;
    return SAM_OK;
}

static sam_status start(sam_cursor *cursor, int flags, const char *plan, int count,
                        sqlite3_value **values) {
    sam_table *table = cursor->table;
    sam_query *query = &cursor->query;
    bool descending = flags & SAM_PLAN_DESCENDING;
    SAM_TRY(sam_query_read(query, plan, count, values));
    bool searches = query->matches.count + query->filters.count > 0;
    sam_status status = sam_snapshot_refresh(table);
    if (!status) {
        /* Rows added from now on are left out, or INSERT … SELECT into the text would never end. */
        query->first_id = SAM_MAX(query->first_id, table->snapshot->first_id);
        query->last_id = SAM_MIN(query->last_id, table->snapshot->last_id);
    } else if (searches || table->options.content ||
               sam_error_code(table->connection, status) != SQLITE_CORRUPT_VTAB) {
        return status; /* a table's own text can be read whatever has become of its index */
    }
    if (cursor->reader.descending != descending)
        sam_row_reader_close(&cursor->reader);
    cursor->reader.descending = cursor->listing.descending = descending;
    cursor->listing.serial = 0;
    cursor->listing.next = cursor->listing.ready = 0;
    cursor->next_key = sam_key(descending ? query->last_id : query->first_id, descending);
    cursor->last_key = sam_key(descending ? query->first_id : query->last_id, descending);
    cursor->exhausted = query->first_id > query->last_id;
    bool one_short_row = query->first_id == query->last_id &&
                         sam_row_cost(&table->snapshot->indexed) <= SHORT_ROW_COST;
    cursor->scan_rows = !searches || one_short_row ? UINT64_MAX : 0;
    cursor->may_probe = flags & SAM_PLAN_FIRST_ROWS;
    cursor->changes = count_changes(table);
    return advance(cursor);
}

int sam_cursor_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int count,
                      sqlite3_value **values) {
    sam_cursor *cursor = (sam_cursor *)base;
    sam_table **asked = count == 1 ? sqlite3_value_pointer(values[0], SAM_TABLE_POINTER) : NULL;
    sam_row_reader_reset(&cursor->reader);
    cursor->scorer.ready = false;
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
    sam_listing *listing = &cursor->listing;
    notice_changes(cursor);
    if (listing->next < listing->ready && listing->exact &&
        listing->keys.items[listing->next] < cursor->last_key) {
        pass(cursor, listing->keys.items[listing->next++]);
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
    SAM_TRY(sam_row_reader_find(&cursor->reader, cursor->id, found));
    if (*found || cursor->scan_rows > 0 || !cursor->listing.exact ||
        sam_table_is_being_written(table))
        return SAM_OK;
    SAM_TRY(sam_snapshot_refresh(table));
    return table->snapshot->serial == cursor->listing.serial ? sam_table_stale(table) : SAM_OK;
}

static sam_status read_column(sam_cursor *cursor, sqlite3_context *context, int column) {
    int hidden = column - cursor->table->options.column_count;
    if (hidden < 0) {
        bool found;
        SAM_TRY(sam_cursor_read(cursor, &found));
        if (found)
            sqlite3_result_value(context, sam_row_reader_value(&cursor->reader, column));
        sqlite3_result_subtype(context, SAM_COLUMN_SUBTYPE + cursor->table->options.folding);
    } else if (hidden == SAM_COLUMN_TABLE) {
        sqlite3_result_pointer(context, cursor, SAM_CURSOR_POINTER, NULL);
    } else if (cursor->query.matches.count > 0 && !sqlite3_vtab_nochange(context)) {
        int64_t hits;
        double rank;
        SAM_TRY(sam_score(&cursor->scorer, &cursor->query, cursor->id, &hits, &rank));
        if (hidden == SAM_COLUMN_HITS)
            sqlite3_result_int64(context, hits);
        else
            sqlite3_result_double(context, rank);
    }
    return SAM_OK;
}

int sam_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    sam_cursor *cursor = (sam_cursor *)base;
    return sam_table_report(cursor->table, read_column(cursor, context, column));
}
