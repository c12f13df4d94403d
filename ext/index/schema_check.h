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

typedef struct {
    sam_doubt doubt;
    sam_trigger_risks risks;
    bool followed; /* the triggers and the pin are all in place */
} sam_schema_findings;

/* Finds the table's text, or fails with the reason why it cannot be found. If it can, but the index
 * does not follow it, fails as sam_table_lost does. The catalog must be fresh. */
sam_status sam_schema_check(sam_table *table, sam_schema_findings *out);

/* A hash of the `_config` table, which must be sound. */
sam_status sam_schema_recorded_hash(sam_table *table, uint64_t *hash);

/* Whether the text has other surroundings (follow/surroundings.h) than were recorded. That casts no
 * doubt on the index, so only a sync asks. */
sam_status sam_schema_record_is_old(sam_table *table, uint32_t format, bool *is_old);

/* Records that the index, which has this format, agrees with its text under the present schema. */
sam_status sam_schema_vouch(sam_table *table, uint32_t format);

/* Records only what the content table and its columns are now called. */
sam_status sam_schema_record_names(sam_table *table);

#endif
