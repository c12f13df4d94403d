/* A Bloom filter of a segment's n-grams. It lets a search for a rare text pass over most segments
 * of a large table after reading one or two pages of each, where a walk reads a dozen or more.
 *
 * A gram is any 8 bytes in a row of one folded value: `sea salt, ` has three. Its hash chooses a
 * word of the filter, and two bits in that word, which it sets. A text cannot occur if any of its
 * grams finds one of its bits clear. The filter has about one bit for each gram, repeats included,
 * and fills whole pages at the end of the segment's image. It is part of the stored format:
 * docs/format.md. */
#ifndef SAM_SEARCH_GRAM_FILTER_H
#define SAM_SEARCH_GRAM_FILTER_H

#include "packed/image.h"
#include "text/texts.h"

/* It borrows the pages. Zeroed, it rules nothing out. */
typedef struct {
    sam_pages image;
    uint32_t page_count; /* the image's last; at most all of them */
} sam_gram_filter;

/* The pages that a filter of these values takes; at least 1. */
uint32_t sam_gram_filter_size(const sam_texts *texts);

/* Sets the bits in the last `page_count` pages of `image`, which are zeroed. */
sam_status sam_gram_filter_write(sam_env *env, const sam_texts *texts, uint32_t page_count,
                                 sam_words *image);

/* Sets `*absent` only if no value holds the text. */
sam_status sam_gram_filter_rules_out(const sam_gram_filter *filter, sam_text text, bool *absent);

#endif
