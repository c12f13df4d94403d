/* What the functions share on one connection. Each registration holds a reference to it. */
#ifndef SAM_EXT_CALLS_FUNCTION_STATE_H
#define SAM_EXT_CALLS_FUNCTION_STATE_H

#include "calls/handles.h"

typedef struct {
    sam_connection *connection;
    unsigned references;
    sam_text_cache text_cache;
    sam_handles handles;
} sam_function_state;

/* NULL if memory runs out. The caller holds the first reference. */
sam_function_state *sam_function_state_new(sam_connection *connection);
void sam_function_state_release(sam_function_state *functions);

/* The user data of one function or table-valued function. */
typedef struct {
    sam_function_state *functions;
    const void *definition; /* a sam_scalar, a sam_rowset or an aggregate */
} sam_binding;

/* NULL if memory runs out. SQLite frees it with sam_binding_free, even if registering fails. */
sam_binding *sam_binding_new(sam_function_state *functions, const void *definition);
void sam_binding_free(void *binding);

#endif
