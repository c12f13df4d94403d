/* The layout of an image. It is part of the stored format: docs/format.md.
 *
 * The image starts with one word for each field, then one for each section that says where it
 * starts. A section starts on a line, and on a new page unless it fits in the rest of this one. */
#ifndef SAM_PACKED_LAYOUT_H
#define SAM_PACKED_LAYOUT_H

enum {
    SAM_FIELD_PREFIXES,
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
    SAM_SECTION_SAMPLED, /* bit vector in prefix order: the place is the last of its four */
    SAM_SECTION_SAMPLES, /* fields: those places, divided by four */
    SAM_SECTION_ENDS,    /* bit vector by place divided by four: a value ends here */
    SAM_SECTION_STARTS,  /* numbers: each value's first place, then the number of places */
    SAM_SECTION_LOW_IDS, /* numbers: each value's id less the first, in two halves */
    SAM_SECTION_HIGH_IDS,
    SAM_SECTION_KINDS,  /* numbers: each value's column, with its flags 16 bits up */
    SAM_SECTION_SHARED, /* these two: packed/lengths.h */
    SAM_SECTION_SHARED_TREE,
    SAM_SECTION_LISTS, /* packed/lists.h */
    SAM_SECTION_COUNT
} sam_section;

#endif
