/* The scalar functions. Each subject's file defines its own, and scalars.c registers them all. */
#ifndef SAM_EXT_CALLS_SCALARS_H
#define SAM_EXT_CALLS_SCALARS_H

#include "calls/call.h"

typedef struct {
    sam_signature signature;
    sam_status (*run)(sam_call *call); /* not called if an argument is NULL */
    int flags;                         /* 0 for deterministic and innocuous */
} sam_scalar;

/* Each list ends with an entry that has no name. */
extern const sam_scalar sam_search_scalars[];
extern const sam_scalar sam_matching_scalars[];
extern const sam_scalar sam_common_scalars[];
extern const sam_scalar sam_structure_scalars[];
extern const sam_scalar sam_view_scalars[];
extern const sam_scalar sam_admin_scalars[];

/* sam_info. */
sam_status sam_describe_source(sam_call *call);

#endif
