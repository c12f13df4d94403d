/* For each prefix, the length of the suffix that it shares with the one before it in the prefix
 * order, in linear time. Kept by place, this is known as the permuted LCP array. */
#ifndef SAM_SORTED_SHARED_H
#define SAM_SORTED_SHARED_H

#include "sorted/symbols.h"

/* A length, and whether it is all of this prefix or all of the one before. A prefix that is a
 * suffix of its neighbour has no state of its own. */
#define SAM_SHARED_LENGTH 0x3FFFFFFFU
#define SAM_SHARES_ALL 0x80000000U
#define SAM_BEFORE_SHARES_ALL 0x40000000U

/* `order` holds the `count` sorted places, without padding. Fills `shared`, by place. */
sam_status sam_shared_suffixes(sam_env *env, const sam_dense_text *text, const uint32_t *order,
                               uint32_t count, uint32_t *shared);

#endif
