/* An image: the packed form as one array of 64-bit words, read a page at a time.
 *
 * Its words are untrusted. Reading any index is safe: outside the image, or where a page cannot be
 * had, it gives zeros and records a fault. The host owns the page table and the pages. It may drop
 * any page while it fetches another, so a pointer into an image is good only until the next read.
 */
#ifndef SAM_PACKED_IMAGE_H
#define SAM_PACKED_IMAGE_H

#include "base/bits.h"
#include "base/env.h"

enum {
    SAM_LINE_WORDS = 8,
    SAM_PAGE_WORDS = 63 * SAM_LINE_WORDS, /* with its checksum, fills one 4 KiB page of the host */
    SAM_MAX_PAGES = 1 << 20
};

typedef struct {
    const uint64_t *const *pages; /* NULL where a page is not in memory */
    uint32_t page_count;
    /* Makes pages[number] point to SAM_PAGE_WORDS words. */
    sam_status (*fetch)(void *owner, uint32_t number);
    void *owner;
    /* A table for a large image costs more to make than a first search does. So `pages` may be
     * NULL, and then this is asked for each entry. */
    const uint64_t *(*entry)(void *owner, uint32_t number);
} sam_pages;

typedef struct {
    sam_pages source;
    sam_status *fault;
    bool popcount;       /* SAM_CPU_POPCOUNT */
    uint32_t table_size; /* the page count, or 0 while there is no table */
} sam_image;

static inline void sam_image_set_pages(sam_image *image, sam_pages pages) {
    image->source = pages;
    image->table_size = pages.pages ? pages.page_count : 0;
}

/* The page, or NULL unless it is in the table. */
static inline const uint64_t *sam_image_peek(const sam_image *image, uint32_t page) {
    return page < image->table_size ? image->source.pages[page] : NULL;
}

const uint64_t *sam_image_miss(const sam_image *image, uint32_t page);

/* A word of a page. The rest of the page follows it. */
static inline const uint64_t *sam_image_in(const sam_image *image, uint32_t page, uint32_t word) {
    const uint64_t *words = sam_image_peek(image, page);
    if (__builtin_expect(words != NULL, 1))
        return words + word;
    return sam_image_miss(image, page) + word;
}

static inline const uint64_t *sam_image_at(const sam_image *image, uint32_t index) {
    return sam_image_in(image, index / SAM_PAGE_WORDS, index % SAM_PAGE_WORDS);
}

/* Starts to load a word into the processor's cache, if its page is in memory. */
static inline void sam_image_prefetch(const sam_image *image, uint32_t index) {
    const uint64_t *words = sam_image_peek(image, index / SAM_PAGE_WORDS);
    if (words) {
        SAM_PREFETCH(words); /* where a chunk's counts are */
        SAM_PREFETCH(words + index % SAM_PAGE_WORDS);
    }
}

static inline uint64_t sam_image_word(const sam_image *image, uint32_t index) {
    return *sam_image_at(image, index);
}

/* Records that the image contradicts itself. */
static inline void sam_image_reject(const sam_image *image) {
    if (!*image->fault)
        *image->fault = SAM_CORRUPT;
}

/* Fields of `width` bits, at most 32, packed from the low end of each word. */
static inline uint32_t sam_image_field(const sam_image *image, uint32_t base, uint64_t index,
                                       uint32_t width) {
    uint32_t word = base + (uint32_t)(index * width / 64);
    uint32_t shift = (uint32_t)(index * width % 64);
    uint64_t bits = sam_image_word(image, word) >> shift;
    if (shift + width > 64)
        bits |= sam_image_word(image, word + 1) << (64 - shift);
    return (uint32_t)(bits & sam_low_bits(width));
}

/* Reads `count` fields in a row. `width` is not 0. */
void sam_image_fields(const sam_image *image, uint32_t base, uint64_t first, uint32_t width,
                      uint32_t count, uint32_t *out);

/* The 64 bits from `bit` on, of words in memory. One more word must follow the bit's own. */
static inline uint64_t sam_bits_at(const uint64_t *words, uint32_t bit) {
    return words[bit / 64] >> bit % 64 | words[bit / 64 + 1] << 1 << (63 - bit % 64);
}

/* Writes fields one after another without a branch. `*word = filling` ends it. */
typedef struct {
    uint64_t *word;
    uint64_t filling;
    uint32_t filled;
} sam_bit_writer;

static inline sam_bit_writer sam_bit_writer_at(uint64_t *words, uint32_t bit) {
    return (sam_bit_writer){words + bit / 64, words[bit / 64] & sam_low_bits(bit % 64), bit % 64};
}

static inline void sam_write_bits(sam_bit_writer *out, uint64_t field, uint32_t width) {
    *out->word = out->filling |= field << out->filled;
    uint64_t full = (out->filled + width) / 64;
    out->word += full;
    out->filling = (out->filling & (full - 1)) | field >> 1 >> (63 - out->filled);
    out->filled = (out->filled + width) % 64;
}

/* Writes a field into zeroed words, of which one more must follow the field's first. */
static inline void sam_put_field(uint64_t *words, uint64_t index, uint32_t width, uint64_t field) {
    uint32_t shift = (uint32_t)(index * width % 64);
    words += index * width / 64;
    words[0] |= field << shift;
    words[1] |= field >> 1 >> (63 - shift);
}

#endif
