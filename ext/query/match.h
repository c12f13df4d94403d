/* match(pattern, subject): how SQLite runs `subject MATCH pattern` where the cursor did not take
 * it, as under NOT, in a select list, or in an OR that scans. */
#ifndef SAM_EXT_QUERY_MATCH_H
#define SAM_EXT_QUERY_MATCH_H

#include "host/connection.h"

/* Where a table has overloaded it. The function's user data is that table. */
void sam_match_function(sqlite3_context *context, int count, sqlite3_value **values);

/* Where none has, which is the case of NOT MATCH. The function's user data is the connection.
 * False, with no result set, if the subject is not from a sam table. */
bool sam_match_any_table(sqlite3_context *context, sqlite3_value **values);

#endif
