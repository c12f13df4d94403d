/* SQLite's interface. The loadable library reaches it through the table that the host passes in;
 * the static one, compiled with SQLITE_CORE, calls it directly. */
#ifndef SAM_EXT_HOST_HOST_H
#define SAM_EXT_HOST_HOST_H

#include <sqlite3ext.h>

/* Not SQLite's usual name, which another extension linked into the same program may define. */
#define sqlite3_api sam_host_api
SQLITE_EXTENSION_INIT3

#endif
