/* A set of places that only grows, and finds the nearest member to the left in a few steps.
 *
 * It is a bitmap under smaller ones, in which a bit says that a word below is not zero. */
#ifndef SAM_ANALYSIS_COVER_H
#define SAM_ANALYSIS_COVER_H

#include "base/env.h"

enum { SAM_COVER_LEVELS = 6 }; /* 64 to this power is more than any place */

typedef struct {
    uint64_t *levels[SAM_COVER_LEVELS];
} sam_cover;

/* For places up to `last`. Place 0 is always a member. The caller frees it, even after a failure.
 */
sam_status sam_cover_init(sam_env *env, sam_cover *cover, uint32_t last);
void sam_cover_free(sam_env *env, sam_cover *cover);

void sam_cover_add(sam_cover *cover, uint32_t first, uint32_t last);

/* The greatest member that is at most `place`. */
uint32_t sam_cover_floor(const sam_cover *cover, uint32_t place);

#endif
