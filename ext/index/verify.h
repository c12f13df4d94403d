/* Checks that the index agrees with its text. Both need the snapshot loaded, and fail with an error
 * that says to rebuild. */
#ifndef SAM_EXT_INDEX_VERIFY_H
#define SAM_EXT_INDEX_VERIFY_H

#include "table/table.h"

/* Compares the number of rows. It reads no text but the logged rows'. */
sam_status sam_verify_count(sam_table *table);

/* Reads every stored page and every row, and compares their digests. */
sam_status sam_verify_text(sam_table *table);

#endif
