/* A stored segment in memory: the pages read so far, and the part that searches them.
 *
 * The pages are the shared cache's, and those that it holds are one entry of the connection's
 * cache. It may let go of them whenever that is trimmed, even in the middle of a search. */
#ifndef SAM_EXT_INDEX_SEGMENT_H
#define SAM_EXT_INDEX_SEGMENT_H

#include "host/shared_pages.h"
#include "index/storage.h"

enum { SAM_FIRST_PAGES = 32 };

typedef struct {
    sam_entry entry;
    sam_table *table;
    sam_record record;
    sam_part part; /* has its totals and filter always, and an automaton while it is open */
    sam_page_set *shared;
    const uint64_t **pages; /* NULL where one is not held */
    uint32_t held;
    /* A large segment gets that table only once it is in use. Until then these are its pages. */
    uint32_t first_numbers[SAM_FIRST_PAGES];
    const uint64_t *first_pages[SAM_FIRST_PAGES];
    uint32_t look_ups;
} sam_segment;

typedef SAM_VECTOR(sam_segment *) sam_segments;

/* Makes `segments` those of the manifest, all closed. Any that it had already keep their pages. */
sam_status sam_segments_list(sam_table *table, const sam_manifest *manifest,
                             sam_segments *segments);

/* The pages of `obsolete` segments are not kept for other connections. */
void sam_segments_free(sam_env *env, sam_segments *segments, bool obsolete);

/* Marks the rows with these sorted ids dead. */
sam_status sam_segments_kill(const sam_segments *segments, const sam_ids *ids);

/* Makes the part ready to search, with the record's dead values marked. */
sam_status sam_segment_open(sam_segment *segment);

/* Forgets the part, and so any values marked dead since it was opened. Keeps the pages. */
void sam_segment_close(sam_segment *segment);

static inline const sam_totals *sam_segment_dead(const sam_segment *segment) {
    return segment->part.automaton ? &segment->part.dead.totals : &segment->record.dead_totals;
}

/* The segment must be open. */
static inline bool sam_segment_is_live(const sam_segment *segment, uint32_t value) {
    return !segment->part.dead.values || !sam_bit(segment->part.dead.values, value);
}

/* Reads and checks every stored page afresh. */
sam_status sam_segment_verify(const sam_segment *segment);

/* sam_texts_digest of the live values. It costs a walk through the dead ones. */
sam_status sam_segment_digest(sam_segment *segment, uint64_t *digest);

#endif
