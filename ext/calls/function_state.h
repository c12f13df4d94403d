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

/* The user data of one function or table-valued function. */
typedef struct {
    sam_function_state *functions;
    const void *definition;
} sam_binding;

/* NULL if memory runs out. SQLite frees it with sam_binding_free, even if registering fails. */
sam_binding *sam_binding_new(sam_function_state *functions, const void *definition);
void sam_binding_free(void *binding);

/* Each kind of function registers its own. */
sam_status sam_register_scalars(sam_function_state *functions);
sam_status sam_register_aggregates(sam_function_state *functions);
sam_status sam_register_table_functions(sam_function_state *functions);

#endif
