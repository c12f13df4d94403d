/* Finds a table's content, which may have been renamed since CREATE VIRTUAL TABLE named it.
 *
 * Three sources are tried in turn: the names recorded at the last sync, those in the triggers,
 * which SQLite rewrites at each rename, and those in the options. So a table or column that takes
 * the old name is followed in place of the one that gave it up, as a migration intends. */
#ifndef SAM_EXT_FOLLOW_NAMES_H
#define SAM_EXT_FOLLOW_NAMES_H

#include "table/table.h"

/* Sets the table's content_names, if it has a content table. `recorded` may be NULL. Where no
 * source has names that exist, they are set to the expected ones, for sam_with_content to refuse.
 */
sam_status sam_find_content(sam_table *table, const char *recorded, bool *renamed);

/* The present names, to be recorded. The caller frees `*out`. */
sam_status sam_spell_names(const sam_table *table, char **out);

void sam_names_free(sam_names *names);

#endif
