/* Everything a sam table adds to the schema: shadow tables, triggers, and an index that pins the
 * content table's rowids. Also the `_config` table, which records what the index was checked
 * against. */
#ifndef SAM_EXT_TABLE_SCHEMA_H
#define SAM_EXT_TABLE_SCHEMA_H

#include "table/triggers.h"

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

/* Makes whatever is missing and renews the triggers. While the table is being created, anything
 * that is already there is an error. Leaves the index, the log and the configuration empty. */
sam_status sam_schema_install(sam_table *table);

/* Makes the triggers anew. */
sam_status sam_schema_follow(sam_table *table);

/* Fails with the cause if the index cannot follow its text. */
sam_status sam_schema_check(sam_table *table, sam_doubt *doubt, sam_trigger_risks *risks);

/* Records that the index agrees with its text under the present schema. */
sam_status sam_schema_vouch(sam_table *table);

/* New triggers are made only if the index is `sound`: they would hide that
 * it is not. */
sam_status sam_schema_rename(sam_table *table, const char *name, bool sound);
sam_status sam_schema_drop(sam_table *table);

bool sam_is_shadow_suffix(const char *suffix);

#endif
