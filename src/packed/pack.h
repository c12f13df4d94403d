/* Builds the image of a collection's automaton, in linear time. The same values always give the
 * same words. */
#ifndef SAM_PACKED_PACK_H
#define SAM_PACKED_PACK_H

#include "sorted/order.h"

typedef enum {
    SAM_PACK_FORMAT_1, /* the quickest to build, and the only one with links */
    SAM_PACK_DEFAULT,
    SAM_PACK_COMPACT
} sam_packing;

/* Writes the image to empty `image`. With `kept` it hands over the prefix order, less its shared
 * lengths. The caller frees both, even after a failure. The image ends with `spare_pages` of zeros
 * for the caller to fill, which count towards the size that it aims for. */
sam_status sam_pack(sam_env *env, const sam_texts *texts, sam_packing packing, uint32_t spare_pages,
                    sam_words *image, sam_prefix_order *kept);

/* About the most memory that packing takes at once, beyond the collection itself. */
uint64_t sam_pack_memory(const sam_totals *totals);

#endif
