/* The connection-wide functions that must exist before a table can overload their names. */
#ifndef SAM_EXT_QUERY_PLACEHOLDERS_H
#define SAM_EXT_QUERY_PLACEHOLDERS_H

#include "host/connection.h"

/* Makes sure that SQLite knows the names. */
sam_status sam_declare_auxiliaries(sam_connection *connection);

/* Replaces SQLite's placeholder for MATCH, so that NOT MATCH works. That cannot be done while any
 * statement runs, as in SELECT load_extension(), so it is tried again whenever one is prepared. */
void sam_offer_match(sam_connection *connection);

#endif
