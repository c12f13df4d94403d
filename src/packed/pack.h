/* Builds the image of a collection's automaton, in linear time. The same values always give the
 * same words. */
#ifndef SAM_PACKED_PACK_H
#define SAM_PACKED_PACK_H

#include "sorted/symbols.h"

/* What a build knows and an image leaves out. */
typedef struct {
    sam_dense_text text;
    uint32_t *block;
    const uint32_t *order; /* the places in prefix order, within `block` */
} sam_sorted_text;

typedef enum {
    SAM_PACK_FORMAT_1, /* the quickest to build, and the only one with links */
    SAM_PACK_DEFAULT,
    SAM_PACK_COMPACT
} sam_packing;

/* Writes the image to empty `image`. With `kept` it hands over the sorted text. The caller frees
 * both, even after a failure. The image ends with `spare_pages` of zeros for the caller to fill,
 * which count towards the size that it aims for. */
sam_status sam_pack(sam_env *env, const sam_texts *texts, sam_packing packing, uint32_t spare_pages,
                    sam_words *image, sam_sorted_text *kept);
void sam_sorted_text_free(sam_env *env, sam_sorted_text *sorted);

/* About the most memory that packing takes at once, beyond the collection itself. */
uint64_t sam_pack_memory(const sam_totals *totals);

#endif
