/* Patterns in a function's call: making one, and running one on the call's source. Each is compiled
 * once for as long as it keeps being used. */
#ifndef SAM_EXT_CALLS_CALL_SEARCH_H
#define SAM_EXT_CALLS_CALL_SEARCH_H

#include "calls/call.h"
#include "lookup/search.h"
#include "query/matches.h"

/* Makes a pattern the result, or fails with the reason why it is refused. */
sam_status sam_call_return_pattern(const sam_call *call, sam_pattern pattern);

/* Compiles a pattern for the call's source. The caller releases `*out`, which is NULL after a
 * failure. */
sam_status sam_call_search(const sam_call *call, sam_pattern pattern, sam_search **out);

/* As sam_find_matches, on the call's source. */
sam_status sam_call_find_matches(sam_call *call, sam_search *search, uint64_t enough,
                                 uint64_t *count, sam_matching_rows *out);

#endif
