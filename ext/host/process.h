/* What lies beyond one connection: the process's lock and memory, and which file a database is. */
#ifndef SAM_EXT_HOST_PROCESS_H
#define SAM_EXT_HOST_PROCESS_H

#include "host/connection.h"

/* One lock for the process. It does not depend on SQLite's mutexes, which a host can turn off, and
 * a child of fork finds it free. Its first use also keeps the library from being unloaded. */
void sam_process_lock(void);
void sam_process_unlock(void);

/* Uninitialized memory from outside SQLite. `alignment` is a power of two. NULL if there is none.
 */
void *sam_process_allocate(size_t size, size_t alignment);
void sam_process_free(void *block, size_t size);

/* A block of this size and alignment gets one huge page, where the system has them. */
enum { SAM_HUGE_PAGE_BYTES = 2 << 20 };

/* Whether sqlite3_deserialize made this database. It can replace it at any time with another whose
 * counters of changes read the same. */
bool sam_is_deserialized(sqlite3 *db, const char *schema);

/* Appends bytes that tell this database's file from any other. Appends nothing if it has no file,
 * or if the file is no longer where it was opened. */
sam_status sam_append_file_identity(sam_connection *connection, const char *schema, sam_bytes *out);

#endif
