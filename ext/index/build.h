/* Packs rows into segments and stores them.
 *
 * The connection's thread reads and writes; worker threads only pack. Where one segment ends and
 * the next begins depends on the text alone, so the stored bytes do not depend on the threads. */
#ifndef SAM_EXT_INDEX_BUILD_H
#define SAM_EXT_INDEX_BUILD_H

#include "index/storage.h"

/* Indexes those of the sorted `ids` that exist, or every row if `ids` is NULL. Adds the segments to
 * `manifest`, which the caller then writes. */
sam_status sam_build(sam_table *table, const sam_ids *ids, sam_manifest *manifest);

/* The memory that packing one of a few segments may take; 0 if segment_size alone decides. */
uint64_t sam_build_room(const sam_table *table);

/* Whether a segment has segment_size, and takes at least `room` to pack. */
bool sam_is_full(const sam_table *table, const sam_totals *totals, uint64_t room);

/* What counts towards the option segment_size. */
static inline uint64_t sam_weight(const sam_totals *totals) {
    return totals->symbols + totals->rows;
}

#endif
