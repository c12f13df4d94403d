/* The hidden column of an optional argument that a table-valued function was not given.
 *
 * It reads as NULL. But then this would find nothing, with no word of why:
 *
 *     SELECT * FROM sam_repeats('banana') WHERE sam_min_length > 1
 *
 * Only `=`, IS and IN give an argument, and SQLite does not tell a table of every other condition.
 * So the SQL itself is searched for an operator beside the column's name. */
#ifndef SAM_EXT_CALLS_ABSENT_ARGUMENT_H
#define SAM_EXT_CALLS_ABSENT_ARGUMENT_H

#include "host/connection.h"

/* Fails if the running SQL compares this parameter's column, or computes with it. */
sam_status sam_check_absent_argument(sam_connection *connection, const char *parameter);

#endif
