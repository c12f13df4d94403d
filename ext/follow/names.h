/* Finds a table's content, which may have been renamed since CREATE VIRTUAL TABLE named it.
 *
 * Three sources are tried in turn: the names recorded at the last sync, those in the triggers,
 * which SQLite rewrites at each rename, and those in the options. So a table or column that takes
 * the old name is followed in place of the one that gave it up, as a migration intends. Where all
 * three fail, index/recognize.h looks for the text itself. */
#ifndef SAM_EXT_FOLLOW_NAMES_H
#define SAM_EXT_FOLLOW_NAMES_H

#include "follow/surroundings.h"

/* Sets the table's content_names; it must have a content table. `recorded` may be NULL. Where no
 * source has names that exist they are not `found`, and are set to the expected ones, for
 * sam_with_content to refuse. */
sam_status sam_find_content(sam_table *table, const char *recorded, const sam_surroundings *before,
                            bool *found, bool *renamed);

/* Makes these the table's content_names, and leaves `names` for the caller to free. */
void sam_take_names(sam_table *table, sam_names *names);

#endif
