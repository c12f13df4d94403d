/* The scalar functions. Each file of functions/ defines its own, and this calls them. */
#ifndef SAM_EXT_CALLS_SCALARS_H
#define SAM_EXT_CALLS_SCALARS_H

#include "calls/call.h"

typedef struct {
    sam_signature signature;
    sam_status (*run)(sam_call *call); /* not called if an argument is NULL */
    int flags;                         /* 0 for deterministic and innocuous */
} sam_scalar;

sam_status sam_register_scalar(sam_function_state *functions, const sam_scalar *scalar);

#endif
