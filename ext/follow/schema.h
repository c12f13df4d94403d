/* Everything a sam table adds to the schema: shadow tables, triggers, and an index that pins the
 * content table's rowids. */
#ifndef SAM_EXT_FOLLOW_SCHEMA_H
#define SAM_EXT_FOLLOW_SCHEMA_H

#include "table/table.h"

typedef enum { SAM_CONFIG, SAM_DATA, SAM_LOG, SAM_CONTENT } sam_shadow;

/* These go by the catalog as it was last refreshed. */

/* The name of one of the first three, if it is there and as sam made it; or NULL. */
const char *sam_sound_shadow(const sam_table *table, sam_shadow which);

/* Fails as sam_table_lost does unless all three are. */
sam_status sam_shadows_check(sam_table *table);

/* Makes those that are missing. While the table is being created, any that is there is an error. */
sam_status sam_shadows_create(sam_table *table);

/* Empties the index, the log and the configuration. */
sam_status sam_shadows_empty(sam_table *table);

/* Makes the triggers anew; with `first_wording`, as an index in format 1 has them. */
sam_status sam_schema_follow(sam_table *table, bool first_wording);

/* New triggers are made only if the index is `sound`: they would hide that
 * it is not. */
sam_status sam_schema_rename(sam_table *table, const char *name, bool sound, bool first_wording);
sam_status sam_schema_drop(sam_table *table);

bool sam_is_shadow_suffix(const char *suffix);

#endif
