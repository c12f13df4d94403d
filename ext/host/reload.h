/* Making SQLite forget the schema that it has read. */
#ifndef SAM_EXT_HOST_RELOAD_H
#define SAM_EXT_HOST_RELOAD_H

#include "host/connection.h"

/* Whether a statement that writes is running. It may point into the schema. */
bool sam_is_writing(const sam_connection *connection);

/* The next statement reads the schema again, and connects its virtual tables afresh. This itself
 * reads nothing, and statements that only read run on. */
sam_status sam_reload_schema(sam_connection *connection);

#endif
