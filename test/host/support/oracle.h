/* What an index must answer, found by scanning its text. Tables have the columns title and body and
 * fold case. Only ASCII letters may be capitals, and no value holds "|". */
#ifndef SAM_TEST_HOST_ORACLE_H
#define SAM_TEST_HOST_ORACLE_H

#include "database.h"

/* Reads a table's rows in the form that the others take. */
bool read_rows(sqlite3 *db, const char *table, buffer *rows);

/* Whether the index gives the scan's rows and count for `pattern`, and its sam_lcs for `text`. */
bool finds_pattern(sqlite3 *db, const char *index, const buffer *rows, const char *pattern);
bool finds_lcs(sqlite3 *db, const char *index, const buffer *rows, const char *text);

/* Whether it has just these rows, answers a few questions rightly and passes integrity-check. */
bool is_sound(sqlite3 *db, const char *index, const buffer *rows);

#endif
