/* A set of places that only grows, and finds the nearest member to the left in a few steps.
 *
 * Level 0 is a bitmap of the places. Each higher level has a bit for each word of the level below,
 * set if that word is not zero. */
#ifndef SAM_ANALYSIS_PLACE_SET_H
#define SAM_ANALYSIS_PLACE_SET_H

#include "base/env.h"

enum { SAM_PLACE_SET_LEVELS = 6 }; /* 64 to this power is more than any place */

typedef struct {
    uint64_t *levels[SAM_PLACE_SET_LEVELS];
} sam_place_set;

/* For places up to `last`. Place 0 is always a member. The caller frees it, even after a failure.
 */
sam_status sam_place_set_init(sam_env *env, sam_place_set *set, uint32_t last);
void sam_place_set_free(sam_env *env, sam_place_set *set);

void sam_place_set_add(sam_place_set *set, uint32_t first, uint32_t last);

/* The greatest member that is at most `place`. */
uint32_t sam_place_set_floor(const sam_place_set *set, uint32_t place);

#endif
