/* The functions that a sam table overloads on its columns: match, highlight and snippet. Other
 * tables, FTS5's among them, keep their own. */
#ifndef SAM_EXT_QUERY_AUXILIARY_H
#define SAM_EXT_QUERY_AUXILIARY_H

#include "table/table.h"

/* Makes sure that SQLite knows the names. */
sam_status sam_declare_auxiliaries(sam_connection *connection);

/* Replaces SQLite's placeholder for MATCH, so that NOT MATCH works. That cannot be done while any
 * statement runs, as in SELECT load_extension(), so it is tried again whenever one is prepared. */
void sam_offer_match(sam_connection *connection);

int sam_table_find_function(sqlite3_vtab *vtab, int count, const char *name,
                            sam_sql_function *function, void **data);

#endif
