/* Handles: the values that sam_group and sam_table return, and the text or table behind each.
 *
 * In sam_count(sam_table('idx'), 'a'), the inner call makes a handle and the outer one opens it. In
 * between, SQL carries only its serial number, in a statement value (host/statement_value.h).
 *
 * A handle lasts for the run that made it (host/run.h). A group's text is kept until the run is
 * over. A table holds a read lock, so it is closed as soon as the run is idle and no function is
 * using it. It is found again by name if a copy of the handle turns up later. */
#ifndef SAM_EXT_CALLS_HANDLES_H
#define SAM_EXT_CALLS_HANDLES_H

#include "calls/text_cache.h"
#include "host/statement_value.h"
#include "table/table.h"

typedef struct sam_handles sam_handles;

typedef struct sam_handle {
    sam_handles *handles;
    int64_t serial;
    unsigned users;     /* calls that have it open */
    const sam_run *run; /* NULL once it has expired */
    /* A group's: */
    sam_cached_text *group;
    sam_cached_text *group_as_text; /* a group of BLOBs read as UTF-8, made on demand */
    /* A table's: */
    char *schema, *name;    /* as they were asked for; the schema may be NULL */
    sam_table *table;       /* NULL while it is closed */
    sqlite3_stmt *keeper;   /* keeps it connected: see SAM_TABLE_POINTER */
    sam_cached_text *whole; /* all its text, pinned once a function has needed that */
    struct sam_handle *next_table;
} sam_handle;

typedef struct {
    int64_t serial;
    sam_handle *handle;
} sam_handle_slot;

/* All of one connection's. */
struct sam_handles {
    sam_text_cache *text_cache;
    SAM_VECTOR(sam_handle_slot) live; /* by serial */
    sam_handle *tables;               /* those of the live that stand for tables */
    uint64_t group_bytes;
    bool finding_table; /* stops a loop, if the name is of a view that calls sam_table itself */
    /* The group asked about last, pinned so that it outlasts a small cache, and its handle. */
    sam_cached_text *recent;
    const sam_handle *recent_handle;
};

void sam_handles_init(sam_handles *handles, sam_text_cache *text_cache);
void sam_handles_free(sam_handles *handles);

/* Each makes a handle the function's result. A NULL `group` is the group of no rows. */
sam_status sam_return_group(sam_handles *handles, sam_cached_text *group, sqlite3_context *context);
sam_status sam_return_table(sam_handles *handles, const char *schema, const char *name,
                            sqlite3_context *context);

static inline bool sam_is_handle(sqlite3_value *value) {
    return sam_value_kind_of(value) == SAM_SOURCE_VALUE;
}

/* Gives a reference to what a handle stands for, NULL for the group of no rows. */
sam_status sam_handle_open(sam_handles *handles, sqlite3_value *value, sam_handle **out);
void sam_handle_release(sam_handle *handle);

/* Pins a group's text, read as UTF-8 if `as_text` and otherwise as it was given. */
sam_status sam_handle_group(sam_handle *handle, bool as_text, sam_cached_text **out);

#endif
