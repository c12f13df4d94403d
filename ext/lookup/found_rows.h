/* The rows that a table's index finds for a search, in order of id.
 *
 * The index has parts: each segment, and the rows that have changed since the last sync. A part is
 * searched only when the reader reaches its first id, so a LIMIT leaves most parts alone. Their
 * ranges of ids may overlap, so each part's rows are merged with those not yet given out.
 *
 * Ids are handled as keys (sam_key), which rise whether the order is ascending or descending.
 * Nothing but keys is held between calls: if the table changes, the search is planned again from
 * the next key. It starts zeroed but for the table, and owns its vectors. */
#ifndef SAM_EXT_LOOKUP_FOUND_ROWS_H
#define SAM_EXT_LOOKUP_FOUND_ROWS_H

#include "lookup/search.h"
#include "table/table.h"

/* A part that is still to be searched. */
typedef struct {
    int64_t first_key, last_key;
    size_t segment; /* its number; one past the last stands for the pending rows */
} sam_waiting_part;

/* How many of the rows the caller is likely to read. */
typedef enum {
    SAM_LISTS_ALL,  /* all, and it wants no scan unless the index cannot be used at all */
    SAM_WANTS_ALL,  /* all, as for ORDER BY rank */
    SAM_MAY_STOP,   /* unknown */
    SAM_WANTS_FIRST /* few: there is a LIMIT or an ORDER BY rowid */
} sam_appetite;

/* Asks the caller to read and test the next `rows` rows itself, but none past `last_key`. */
typedef struct {
    uint64_t rows;
    int64_t last_key;
} sam_scan_request;

typedef struct {
    sam_table *table;
    sam_search *search; /* borrowed */
    bool descending;
    sam_appetite appetite;
    uint64_t tried;  /* rows looked at in the hope that they are all that is wanted */
    uint64_t serial; /* of the snapshot it was planned on; 0 to plan again */
    SAM_VECTOR(sam_waiting_part) waiting;
    size_t next_part;
    sam_ids keys;       /* found so far, sorted */
    sam_ids found;      /* room for the next part's */
    size_t next, ready; /* keys[next] up to keys[ready] can be given out; the rest must wait */
    bool exact;         /* else each row must be tested on its text */
} sam_found_rows;

/* Turns an id into a key, and back. */
static inline int64_t sam_key(int64_t id, bool descending) {
    return descending ? ~id : id;
}

void sam_found_rows_begin(sam_found_rows *rows, sam_search *search, bool descending,
                          sam_appetite appetite);

/* Refills `keys` with some of those from `first` to `last`, and with none only at the end. The
 * snapshot is fresh.
 *
 * It may instead ask for a scan, which the caller does before it calls again. That happens where
 * the index would cost more, and where matches are so dense that the first few are quicker found by
 * reading. */
sam_status sam_found_rows_refill(sam_found_rows *rows, int64_t first, int64_t last,
                                 sam_scan_request *scan);

/* About what it costs to list every row, in the unit of sam_probe_cost; UINT64_MAX if the index
 * cannot. The snapshot is fresh. */
sam_status sam_found_rows_cost(sam_found_rows *rows, uint64_t *cost);

void sam_found_rows_free(sam_found_rows *rows);

#endif
