/* Checks that the index agrees with its text. The `logged` rows must be marked dead. Both fail with
 * an error that says to rebuild. */
#ifndef SAM_EXT_INDEX_VERIFY_H
#define SAM_EXT_INDEX_VERIFY_H

#include "index/segment.h"

typedef sam_status (*sam_comparison)(sam_table *, const sam_segments *, const sam_ids *logged);

/* Compares the number of rows. It reads no text but the logged rows'. */
sam_status sam_verify_count(sam_table *table, const sam_segments *segments, const sam_ids *logged);

/* Reads every stored page and every row, and compares their digests. */
sam_status sam_verify_text(sam_table *table, const sam_segments *segments, const sam_ids *logged);

#endif
