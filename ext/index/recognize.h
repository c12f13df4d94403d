/* Finds an index's text by what it says, where no name leads to it. That is so once it has been
 * renamed and its table made again, which drops the triggers that carried the new name.
 *
 * It looks only in columns and tables that have come since the last sync, and takes one only if
 * - it has the very text that was indexed, in every row that is still there and is not logged;
 * - that text has two different values, so that no default could have filled it;
 * - no other choice fits as well;
 * - its rows can be looked up by their ids;
 * - every column that is gone is a searched one, since the index cannot tell what another held;
 * - and, for a table, it has every indexed row, and a primary key, as no CREATE TABLE AS does. */
#ifndef SAM_EXT_INDEX_RECOGNIZE_H
#define SAM_EXT_INDEX_RECOGNIZE_H

#include "follow/surroundings.h"

/* For a table whose content_names do not exist, and whose catalog is fresh. If the text is `found`
 * they are replaced. It reads every row, and writes nothing. */
sam_status sam_recognize_content(sam_table *table, const sam_surroundings *before, bool *found);

#endif
