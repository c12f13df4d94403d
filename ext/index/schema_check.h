/* Whether the index can be believed under the present schema and host. The `_config` table records
 * what it was last known to be right under. */
#ifndef SAM_EXT_INDEX_SCHEMA_CHECK_H
#define SAM_EXT_INDEX_SCHEMA_CHECK_H

#include "follow/triggers.h"

/* How far the schema leaves the index in doubt. */
typedef enum {
    SAM_TRUSTED,
    /* This host spells REAL values otherwise, which matters only if the index has any. */
    SAM_DOUBT_NUMBERS,
    /* A unique index may have come, deleted rows unseen, and gone. */
    SAM_DOUBT_COUNT,
    /* Rows may have been renumbered or changed unseen, or Unicode may fold them differently. */
    SAM_DOUBT_TEXT
} sam_doubt;

/* Fails with the cause if the index cannot follow its text. */
sam_status sam_schema_check(sam_table *table, sam_doubt *doubt, sam_trigger_risks *risks);

/* Records that the index agrees with its text under the present schema. */
sam_status sam_schema_vouch(sam_table *table);

#endif
