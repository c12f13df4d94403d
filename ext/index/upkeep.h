/* The sync that a commit makes of a table with autosync, once the log has grown enough to be worth
 * it. Only then is no statement half done, with a row logged but not yet changed.
 *
 * It is optional work. If it cannot be done the rows stay in the log and the commit goes on, and it
 * leaves changes() and last_insert_rowid() as they were. */
#ifndef SAM_EXT_INDEX_UPKEEP_H
#define SAM_EXT_INDEX_UPKEEP_H

#include "table/table.h"

/* xSync. It fails only if SQLite has already given up on the transaction. */
int sam_table_sync(sqlite3_vtab *vtab);

#endif
