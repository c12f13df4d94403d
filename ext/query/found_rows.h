/* The rows that the index finds for a query, in order, a part at a time.
 *
 * Ids are handled as keys, which rise in either direction of reading. A part is searched only when
 * its first key is reached, so a LIMIT leaves most alone. Nothing is held between calls but keys:
 * if the table changes, the listing starts again from where it is. It starts zeroed. */
#ifndef SAM_EXT_QUERY_FOUND_ROWS_H
#define SAM_EXT_QUERY_FOUND_ROWS_H

#include "query/constraints.h"

typedef struct {
    int64_t first_key;
    size_t segment; /* the number of segments, for the pending rows */
} sam_waiting_part;

typedef struct {
    sam_query *query;
    bool descending;
    uint64_t serial; /* of the snapshot it was planned on; 0 to plan again */
    SAM_VECTOR(sam_waiting_part) waiting;
    size_t next_part;
    sam_ids keys, found;
    size_t next, ready; /* keys up to `ready` can be given out; later ones await other parts */
    bool exact;         /* else each row must be checked against the text */
} sam_listing;

/* Turns an id into a key, and back. */
static inline int64_t sam_key(int64_t id, bool descending) {
    return descending ? ~id : id;
}

/* Refills `keys` with some of those from `first` to `last`, and with none only at the end.
 *
 * It may instead set `scan_rows`: the caller should read that many rows itself before it calls
 * again. That happens when the index cannot help, and, if `may_probe`, when matches are so dense
 * that the first few are quicker found by reading. */
sam_status sam_listing_refill(sam_listing *listing, int64_t first, int64_t last, bool may_probe,
                              uint64_t *scan_rows);
void sam_listing_free(sam_listing *listing);

#endif
