/* The commands that change the stored index. None changes an answer, and none writes the text. */
#ifndef SAM_EXT_INDEX_SYNC_H
#define SAM_EXT_INDEX_SYNC_H

#include "table/table.h"

sam_status sam_sync(sam_table *table);
sam_status sam_optimize(sam_table *table);

/* Believes nothing that is stored. Also builds a table that is being created. */
sam_status sam_rebuild(sam_table *table);

/* For a transaction about to commit: syncs if the log has grown enough to be worth it. Only then is
 * no statement half done, with a row logged but not yet changed. */
sam_status sam_autosync(sam_table *table);

#endif
