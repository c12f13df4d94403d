/* Patterns as SQL values: plain text, or what sam_query and its like return. */
#ifndef SAM_EXT_QUERY_PATTERN_VALUE_H
#define SAM_EXT_QUERY_PATTERN_VALUE_H

#include "host/statement_value.h"
#include "query/pattern.h"

sam_status sam_return_pattern(sam_connection *connection, sqlite3_context *context,
                              sam_pattern pattern);

/* `value` is not NULL, and the pattern borrows from it. Anything but a pattern is literal text. */
sam_status sam_value_pattern(sam_connection *connection, sqlite3_value *value, sam_pattern *out);

#endif
