/* The virtual table's methods that write: rows, commands, and the end of a transaction. */
#ifndef SAM_EXT_INDEX_WRITE_H
#define SAM_EXT_INDEX_WRITE_H

#include "table/table.h"

int sam_table_update(sqlite3_vtab *vtab, int count, sqlite3_value **values, sqlite3_int64 *rowid);
int sam_table_begin(sqlite3_vtab *vtab);
int sam_table_commit(sqlite3_vtab *vtab);
int sam_table_rollback(sqlite3_vtab *vtab);
int sam_table_savepoint(sqlite3_vtab *vtab, int savepoint);
int sam_table_rollback_to(sqlite3_vtab *vtab, int savepoint);

/* The command 'integrity-check'. */
sam_status sam_integrity_check(sam_table *table);

#endif
