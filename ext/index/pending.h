/* The present text of the logged rows, folded: the one part of a table that is not stored.
 *
 * It is a cache entry. It is searched directly, and gets an automaton when a question needs one or
 * when scanning has cost about what building would. */
#ifndef SAM_EXT_INDEX_PENDING_H
#define SAM_EXT_INDEX_PENDING_H

#include "table/table.h"

typedef struct {
    sam_entry entry;
    sam_table *table;
    int64_t seq; /* how much of the log it covers */
    sam_texts texts;
    sam_part part;
    uint32_t scans;
} sam_pending;

void sam_pending_init(sam_pending *pending, sam_table *table);

/* Frees its memory, and leaves it covering none of the log. */
void sam_pending_clear(sam_pending *pending);

/* Reads the rows with these sorted ids again, or all rows if it is NULL, to cover the log up to
 * `seq`. If that fails, or the text passes `max_bytes`, it is cleared instead. */
sam_status sam_pending_update(sam_pending *pending, const sam_ids *ids, int64_t seq,
                              uint64_t max_bytes);

/* The part, for one question; NULL if there are no rows. */
sam_status sam_pending_part(sam_pending *pending, sam_part **out);

/* Drops a pin, and tells the cache of any automaton built meanwhile. */
void sam_pending_unpin(sam_pending *pending);

#endif
