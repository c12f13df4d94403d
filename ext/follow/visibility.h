/* An authorizer can answer SQLITE_IGNORE for a column, which then reads as NULL with no error. What
 * was read so must never be stored, nor taken for damage. These fail with SQLITE_AUTH if a
 * statement prepared now would read so. */
#ifndef SAM_EXT_FOLLOW_VISIBILITY_H
#define SAM_EXT_FOLLOW_VISIBILITY_H

#include "table/table.h"

/* The id and the indexed columns. The schema must have been read. */
sam_status sam_need_visible_text(sam_table *table);

/* Every column of the shadow tables, where they are as sam made them. */
sam_status sam_need_visible_shadows(sam_table *table);

#endif
