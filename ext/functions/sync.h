/* sam_sync([name [, schema]]): syncs or repairs one index, or all, and counts those it changed. */
#ifndef SAM_EXT_FUNCTIONS_SYNC_H
#define SAM_EXT_FUNCTIONS_SYNC_H

#include "calls/call.h"

sam_status sam_sync_indexes(sam_call *call);

#endif
