/* The functions that a sam table overloads on its columns: match, highlight and snippet. Other
 * tables, FTS5's among them, keep their own. */
#ifndef SAM_EXT_QUERY_AUXILIARY_H
#define SAM_EXT_QUERY_AUXILIARY_H

#include "table/table.h"

/* match(pattern, subject), where no table has overloaded it. The function's user data is the
 * connection. False, with no result set, if the subject is not from a sam table. */
bool sam_match_any_table(sqlite3_context *context, sqlite3_value **values);

int sam_table_find_function(sqlite3_vtab *vtab, int count, const char *name,
                            sam_sql_function *function, void **data);

#endif
