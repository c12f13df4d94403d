/* A stored segment in memory: the pages read so far, and the part that searches them.
 *
 * Its pages are one cache entry. They may go whenever the cache is trimmed, even in the middle of a
 * search, and are read again as needed. */
#ifndef SAM_EXT_INDEX_SEGMENT_H
#define SAM_EXT_INDEX_SEGMENT_H

#include "index/storage.h"

typedef struct sam_slab sam_slab;

typedef struct {
    sam_entry entry;
    sam_table *table;
    sam_record record;
    sam_part part; /* has an automaton only while the segment is open */
    const uint64_t **pages;
    sam_slab *slabs;
    uint64_t slab_bytes;
    uint32_t loaded;        /* pages */
    uint64_t index_symbols; /* over all the table's segments */
} sam_segment;

typedef SAM_VECTOR(sam_segment *) sam_segments;

/* Reads nothing yet. NULL if memory runs out. */
sam_segment *sam_segment_new(sam_table *table, const sam_record *record);
void sam_segment_free(sam_segment *segment);

/* Makes the part ready to search, with the record's dead values marked. */
sam_status sam_segment_open(sam_segment *segment);

/* Forgets the part, and so any values marked dead since it was opened. Keeps the pages. */
void sam_segment_close(sam_segment *segment);

static inline const sam_totals *sam_segment_dead(const sam_segment *segment) {
    return segment->part.automaton ? &segment->part.dead.totals : &segment->record.dead_totals;
}

/* Reads and checks every stored byte afresh, and gives the digest of the live values. */
sam_status sam_segment_verify(sam_segment *segment, uint64_t *digest);

#endif
