/* The rows that a table's index finds for a search, in order, a part at a time.
 *
 * Ids are handled as keys, which rise in either direction of reading. A part is searched only when
 * its first key is reached, so a LIMIT leaves most alone. Nothing is held between calls but keys:
 * if the table changes, the listing starts again from where it is. It starts zeroed but for the
 * table, and owns its vectors. */
#ifndef SAM_EXT_QUERY_FOUND_ROWS_H
#define SAM_EXT_QUERY_FOUND_ROWS_H

#include "query/search.h"
#include "table/table.h"

typedef struct {
    int64_t first_key, last_key;
    size_t segment; /* the number of segments, for the pending rows */
} sam_waiting_part;

/* How likely it is that only the first rows will be read. For SAM_LISTS_ALL no scan is ordered
 * unless the index cannot be used at all. */
typedef enum { SAM_LISTS_ALL, SAM_WANTS_ALL, SAM_MAY_STOP, SAM_WANTS_FIRST } sam_appetite;

/* Rows that the caller should read and test itself: so many, up to this key. */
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
    sam_ids keys, found;
    size_t next, ready; /* keys up to `ready` can be given out; later ones await other parts */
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
 * It may instead order a scan, which the caller does before it calls again. That happens where the
 * index would cost more, and where matches are so dense that the first few are quicker found by
 * reading. */
sam_status sam_found_rows_refill(sam_found_rows *rows, int64_t first, int64_t last,
                                 sam_scan_request *scan);

/* About what it costs to list every row, in the unit of sam_probe_cost; UINT64_MAX if the index
 * cannot. The snapshot is fresh. */
sam_status sam_found_rows_cost(sam_found_rows *rows, uint64_t *cost);

void sam_found_rows_free(sam_found_rows *rows);

#endif
