/* The connection-wide functions that must exist before a table can overload their names: match,
 * highlight, snippet and bm25.
 *
 * SQLite's own placeholders will not do. They are not innocuous, so with trusted_schema=OFF no view
 * could use them, and the one for MATCH is what NOT MATCH calls. So sam replaces each, under the
 * same number of arguments, which leaves the application's functions the precedence they had. */
#ifndef SAM_EXT_QUERY_PLACEHOLDERS_H
#define SAM_EXT_QUERY_PLACEHOLDERS_H

#include "host/connection.h"

/* Makes sure that SQLite knows the names. It runs no SQL. */
sam_status sam_declare_placeholders(sam_connection *connection);

/* Replaces the placeholders. That cannot be done while any statement runs, so it is tried whenever
 * a table is connected or planned, until it has been done. */
void sam_replace_placeholders(sam_connection *connection);

/* A view's functions are checked after its tables are connected but before they are planned. So
 * where a table was connected while a statement ran, this has it connected once more. Call it only
 * when no write is under way. */
void sam_reconnect_for_placeholders(sam_connection *connection);

#endif
