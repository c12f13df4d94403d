/* The layout of an image. It is part of the stored format: docs/format.md.
 *
 * The image starts with one word for each field, then one for each section that says where it
 * starts. A section starts on a line, and on a new page unless it fits in the rest of this one.
 * A line is 8 words, the size of a line of the processor's cache. */
#ifndef SAM_PACKED_LAYOUT_H
#define SAM_PACKED_LAYOUT_H

#include "base/bits.h"

enum {
    SAM_FIELD_PREFIXES, /* with the shape in its upper half */
    SAM_FIELD_VALUES,
    SAM_FIELD_PLACES,
    SAM_FIELD_OTHER_CODES,
    SAM_FIELD_STATES,
    SAM_FIELD_TRANSITIONS,
    SAM_FIELD_FIRST_ID,
    SAM_FIELD_PLAIN, /* 1 if ids are consecutive and every column and flag is 0 */
    SAM_FIELD_LISTS,
    SAM_FIELD_LEAST_LISTED, /* the count of the rarest state that has a list */
    SAM_FIELD_COUNT
};

typedef enum {
    SAM_SECTION_CODES, /* these three: packed/wavelet.h */
    SAM_SECTION_NODES,
    SAM_SECTION_DIGITS,
    SAM_SECTION_SAMPLED, /* bit vector in prefix order: the place is the last of its stride */
    SAM_SECTION_SAMPLES, /* fields: those places, divided by the stride */
    SAM_SECTION_ENDS,    /* bit vector by place divided by the grain: a value ends here */
    SAM_SECTION_STARTS,  /* numbers: each value's first place, then the number of places */
    SAM_SECTION_LOW_IDS, /* numbers: each value's id less the first, in two halves */
    SAM_SECTION_HIGH_IDS,
    SAM_SECTION_KINDS,  /* numbers: each value's column, with its flags 16 bits up */
    SAM_SECTION_SHARED, /* these two in format 1: packed/lengths.h */
    SAM_SECTION_SHARED_TREE,
    SAM_SECTION_LISTS, /* packed/lists.h */
    SAM_SECTION_COUNT,
    /* Format 2 has these in place of the shared lengths: */
    SAM_SECTION_SPANS = SAM_SECTION_SHARED,               /* packed/digit_pages.h */
    SAM_SECTION_SAMPLED_SUMMARY = SAM_SECTION_SHARED_TREE /* if that vector is sparse */
} sam_section;

/* An image's parameters. Format 2 stores a byte for each, in this order from the low end. Format 1
 * has zeros there, and means SAM_FORMAT_1_SHAPE. */
typedef struct {
    uint8_t format;
    uint8_t radix;       /* the base of the wavelet's digits */
    uint8_t stride_bits; /* one place in 2^stride_bits is stored */
    uint8_t grain_bits;  /* values are padded in front to a multiple of 2^grain_bits; never less */
} sam_shape;

#define SAM_FORMAT_1_SHAPE ((sam_shape){1, 8, 2, 2})

/* Whether the bit vector of sampled prefixes has a summary: packed/bitvector.h. */
static inline bool sam_samples_are_sparse(sam_shape shape) {
    return shape.stride_bits >= 4;
}

static inline uint32_t sam_sample_width(sam_shape shape, uint32_t places) {
    return sam_bit_width((places - 1) >> shape.stride_bits | 1);
}

#endif
