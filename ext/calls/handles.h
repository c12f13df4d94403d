/* Handles: the values that sam_group and sam_table return.
 *
 * Pointer values do not survive a CTE, so a handle is a small BLOB: a serial number, this
 * connection's random secret and a check. It lasts as long as the statement that made it. So data
 * is not taken for one by chance, and one that was stored is an error. */
#ifndef SAM_EXT_CALLS_HANDLES_H
#define SAM_EXT_CALLS_HANDLES_H

#include "calls/text_cache.h"
#include "table/table.h"

typedef struct sam_handles sam_handles;
typedef struct sam_scope sam_scope;

typedef struct sam_handle {
    sam_handles *handles;
    int64_t serial;
    unsigned references;
    sam_scope *scope;
    /* A group's: */
    sam_cached_text *group, *group_as_text;
    /* A table's: */
    sam_table *table;
    sqlite3_stmt *keeper;   /* see SAM_TABLE_POINTER */
    char *path;             /* its quoted name, as it was asked for */
    sam_cached_text *whole; /* pinned, once a question has needed it */
    struct sam_handle *next_table;
} sam_handle;

typedef struct {
    int64_t serial;
    sam_handle *handle;
} sam_handle_slot;

/* All of one connection's. It starts zeroed but for the text_cache. */
struct sam_handles {
    sam_text_cache *text_cache;
    uint64_t secret[2];
    SAM_VECTOR(sam_handle_slot) live;
    uint64_t group_bytes;
    bool finding_table; /* what is being tried could be a view that asks again */
    sam_cached_text
        *recent; /* the group asked about last, pinned so that it outlasts a small cache */
};

void sam_handles_free(sam_handles *handles);

/* The running statement's scope. The caller releases it. */
sam_status sam_scope_of(sam_handles *handles, sqlite3_context *context, sam_scope **out);
void sam_scope_release(sam_scope *scope);

/* Each makes a handle the function's result. A NULL `scope` is for the group of no rows. */
sam_status sam_return_group(sam_handles *handles, sam_scope *scope, sam_cached_text *group,
                            sqlite3_context *context);
sam_status sam_return_table(sam_handles *handles, const char *schema, const char *name,
                            sqlite3_context *context);

bool sam_is_handle(sqlite3_value *value);

/* Gives a reference to what a handle stands for, NULL for the group of no rows. */
sam_status sam_handle_open(sam_handles *handles, sqlite3_value *value, sam_handle **out);
void sam_handle_release(sam_handle *handle);

/* Pins a group's text, read as UTF-8 if `as_text` and otherwise as it was given. */
sam_status sam_handle_group(sam_handle *handle, bool as_text, sam_cached_text **out);

#endif
