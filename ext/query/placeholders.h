/* The functions match, highlight, snippet and bm25, as they are outside any table.
 *
 * A table can overload a function only if the connection already has one of that name. For that
 * SQLite makes placeholders, which only raise "unable to use function". They have two faults:
 *
 * - `body NOT MATCH ?` calls the placeholder, and never the table's own function.
 * - They are not innocuous, so with trusted_schema=OFF no view can use them.
 *
 * So sam replaces each with one of its own, unless the application has taken the name. Loading
 * cannot do that: an application's match(a, b) looks just like the placeholder until it is called,
 * and loading must call nothing of the application's. It is done at a table's first use.
 *
 * SQLite replaces no function while any statement is running. So the two faults remain for as long
 * as every search has been prepared inside a loop over another statement's rows. */
#ifndef SAM_EXT_QUERY_PLACEHOLDERS_H
#define SAM_EXT_QUERY_PLACEHOLDERS_H

#include "host/connection.h"

/* Makes sure that SQLite knows the names. It runs no SQL. */
sam_status sam_declare_placeholders(sam_connection *connection);

/* Does nothing if it has been done, or if a statement is running. So it is tried whenever a table
 * is connected or planned. */
void sam_replace_placeholders(sam_connection *connection);

/* For a table that was connected while a statement ran, as by CREATE or sam_table. A view on it
 * would be refused before planning could replace the placeholders, so this makes SQLite connect the
 * table once more. Call it only when no write is under way. */
void sam_reconnect_for_placeholders(sam_connection *connection);

#endif
