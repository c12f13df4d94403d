/* The fewest edits from a text to any stretch of a whole source. */
#ifndef SAM_QUERY_DISTANCE_H
#define SAM_QUERY_DISTANCE_H

#include "query/matches.h"

/* `folded` has at most SAM_MAX_TYPO_LENGTH symbols. `edits` is above `most` if there is no such
 * stretch. */
sam_status sam_fewest_edits(const sam_workspace *space, sam_text folded, uint32_t most,
                            uint32_t *edits);

#endif
