/* Everything a sam table adds to the schema: shadow tables, triggers, and an index that pins the
 * content table's rowids. */
#ifndef SAM_EXT_FOLLOW_SCHEMA_H
#define SAM_EXT_FOLLOW_SCHEMA_H

#include "table/table.h"

/* Makes whatever is missing and renews the triggers. While the table is being created, anything
 * that is already there is an error. Leaves the index, the log and the configuration empty. */
sam_status sam_schema_install(sam_table *table);

/* Makes the triggers anew. */
sam_status sam_schema_follow(sam_table *table);

/* New triggers are made only if the index is `sound`: they would hide that
 * it is not. */
sam_status sam_schema_rename(sam_table *table, const char *name, bool sound);
sam_status sam_schema_drop(sam_table *table);

bool sam_is_shadow_suffix(const char *suffix);

#endif
