/* Which schema a call of sam_table means.
 *
 * SQLite keeps a file's views and triggers to that file's tables, and sam_table must not be a way
 * round that. But a function is not told whose view calls it. So while databases are attached,
 * every call that the running statements can reach and that could have these arguments is
 * considered, and all must mean the same table. */
#ifndef SAM_EXT_CALLS_TABLE_SCOPE_H
#define SAM_EXT_CALLS_TABLE_SCOPE_H

#include "host/connection.h"

/* `schema` is as given, and may be NULL. So may `*out`, for SQLite's usual search. It is borrowed
 * from `schema` or from SQLite. */
sam_status sam_table_scope(sam_connection *connection, const char *schema, const char *name,
                           const char **out);

#endif
