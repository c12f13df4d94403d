/* The commands that change the stored index. None changes an answer, and none writes the text. */
#ifndef SAM_EXT_INDEX_SYNC_H
#define SAM_EXT_INDEX_SYNC_H

#include "table/table.h"

/* Both first repair an index that is scanning. */
sam_status sam_sync(sam_table *table);
sam_status sam_optimize(sam_table *table);

/* Believes nothing that is stored. Also builds a table that is being created. */
sam_status sam_rebuild(sam_table *table);

/* A sync for a transaction about to commit: it leaves the schema alone, and packs no more than a
 * commit can wait for and the heap limit allows. The snapshot must be fresh, and not scanning. */
sam_status sam_sync_briefly(sam_table *table);

typedef enum {
    SAM_NO_WORK,
    SAM_RECORD_CHECK, /* the index is right; saying so spares later connections a check */
    SAM_CHANGE_INDEX
} sam_sync_work;

/* Whether sam_sync is called for. It only reads. */
sam_status sam_find_sync_work(sam_table *table, sam_sync_work *work);

#endif
