/* Making SQLite forget the schema that it has read. */
#ifndef SAM_EXT_HOST_RELOAD_H
#define SAM_EXT_HOST_RELOAD_H

#include "host/connection.h"

/* Whether a write transaction is open. The schema must not be reloaded then: a statement may point
 * into it, and a table such as FTS5's would lose sight of what it has not yet stored. */
bool sam_is_writing(const sam_connection *connection);

/* The next statement reads the schema again, and connects its virtual tables afresh. This itself
 * reads nothing, and statements that only read run on. */
sam_status sam_reload_schema(sam_connection *connection);

#endif
