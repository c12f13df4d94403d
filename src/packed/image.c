#include "packed/image.h"

static const uint64_t blank_page[SAM_PAGE_WORDS];

static const uint64_t *entry_of(const sam_pages *source, uint32_t page) {
    return source->pages ? source->pages[page] : source->entry(source->owner, page);
}

const uint64_t *sam_image_miss(const sam_image *image, uint32_t page) {
    if (page >= image->source.page_count)
        sam_image_reject(image);
    const uint64_t *words = *image->fault ? blank_page : entry_of(&image->source, page);
    if (words)
        return words;
    *image->fault = image->source.fetch(image->source.owner, page);
    return *image->fault ? blank_page : entry_of(&image->source, page);
}

void sam_image_fields(const sam_image *image, uint32_t base, uint64_t first, uint32_t width,
                      uint32_t count, uint32_t *out) {
    uint64_t mask = sam_low_bits(width);
    for (uint32_t done = 0; done < count;) {
        uint64_t bit = (first + done) * width;
        uint32_t index = base + (uint32_t)(bit / 64);
        const uint64_t *words = sam_image_at(image, index);
        /* Each field is read from two words, so one that starts in the page's last is left over. */
        uint32_t end = (SAM_PAGE_WORDS - 1 - index % SAM_PAGE_WORDS) * 64;
        for (uint32_t at = (uint32_t)(bit % 64); done < count && at < end; at += width)
            out[done++] = (uint32_t)(sam_bits_at(words, at) & mask);
        if (done < count) {
            out[done] = sam_image_field(image, base, first + done, width);
            done++;
        }
    }
}
