/* Finds the literal text that every row accepted by a LIKE, GLOB or sam_contains must hold. It may
 * find less than there is, never more. */
#ifndef SAM_EXT_QUERY_LIKE_LITERALS_H
#define SAM_EXT_QUERY_LIKE_LITERALS_H

#include "query/constraints.h"

/* Adds to the query's filters. `pattern` is not NULL. */
sam_status sam_add_filters(sam_query *query, sam_constraint constraint, sqlite3_value *pattern);

#endif
