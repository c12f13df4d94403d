/* Compares an index with its text. The `logged` rows are left out, and must be marked dead. */
#ifndef SAM_EXT_INDEX_VERIFY_H
#define SAM_EXT_INDEX_VERIFY_H

#include "index/segment.h"

typedef sam_status (*sam_comparison)(sam_table *table, const sam_segments *segments,
                                     const sam_ids *logged, bool *same);

/* Compares the number of rows. It reads no text but the logged rows'. */
sam_status sam_compare_counts(sam_table *table, const sam_segments *segments, const sam_ids *logged,
                              bool *same);

/* Reads every row, and compares digests. */
sam_status sam_compare_text(sam_table *table, const sam_segments *segments, const sam_ids *logged,
                            bool *same);

/* Nearly free: whether the index has the text's `first` and `last` ids in its range, and no live
 * row beyond them. `pending` is the text of the logged rows. */
sam_status sam_compare_edges(const sam_segments *segments, const sam_texts *pending, int64_t first,
                             int64_t last, bool *same);

/* Adds to `logged` the rows that were added, deleted or changed in length, and marks them dead.
 * Sets `differs` for each segment that holds any other change, since its digest cannot say where.
 */
sam_status sam_find_differences(sam_table *table, const sam_segments *segments, sam_ids *logged,
                                bool *differs);

#endif
