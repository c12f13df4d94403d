/* sam: suffix automata for SQLite.
 *
 * To link it statically, register the entry point before opening a database:
 *
 *     sqlite3_auto_extension((void (*)(void))sqlite3_sam_init);
 *
 * or call sqlite3_sam_init(db, NULL, NULL) on a connection that is open. */
#ifndef SAM_H
#define SAM_H

#include <sqlite3.h>

#define SAM_VERSION "1.1.0"

#ifndef SAM_API
#define SAM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Returns SQLITE_OK, or an error code. Then `*error`, unless `error` is NULL, may be set to a
 * message that the caller frees with sqlite3_free. */
SAM_API int sqlite3_sam_init(sqlite3 *db, char **error, const sqlite3_api_routines *api);

#ifdef __cplusplus
}
#endif

#endif
