/* What stood beside an index's text at its last sync. Only a table or column that has come since
 * can be the text under a new name: one that was there already is something else, whatever it
 * holds.
 *
 * All of these go by the catalog as it was last refreshed. */
#ifndef SAM_EXT_FOLLOW_SURROUNDINGS_H
#define SAM_EXT_FOLLOW_SURROUNDINGS_H

#include "follow/catalog.h"
#include "follow/name_list.h"

/* The newest table other than the content table, then every column of the content table. It is
 * empty if nothing was recorded. */
typedef sam_names sam_surroundings;
enum { SAM_NEWEST_TABLE, SAM_FIRST_OLD_COLUMN };

/* The present ones, to be recorded. The caller frees `*out`. */
sam_status sam_spell_surroundings(const sam_table *table, char **out);

/* The table after which, in the catalog, all have been made since; or NULL if that is unknown. */
const sam_object *sam_last_old_table(const sam_table *table, const sam_surroundings *before);

static inline bool sam_is_old_column(const sam_surroundings *before, const char *name) {
    return sam_names_have(before, SAM_FIRST_OLD_COLUMN, name);
}

/* Adds the columns of an ordinary table to `out`, and says if it has a primary key. */
sam_status sam_list_columns(const sam_table *table, const char *content, sam_names *out,
                            bool *has_key);

#endif
