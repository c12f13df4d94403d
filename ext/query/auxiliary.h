/* The functions that a sam table overloads on its columns: match, highlight, snippet and bm25.
 * Other tables, FTS5's among them, keep their own. */
#ifndef SAM_EXT_QUERY_AUXILIARY_H
#define SAM_EXT_QUERY_AUXILIARY_H

#include "table/table.h"

int sam_table_find_function(sqlite3_vtab *vtab, int count, const char *name,
                            sam_sql_function *function, void **data);

#endif
