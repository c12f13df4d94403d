#include "packed/image.h"

static const uint64_t blank_page[SAM_PAGE_WORDS];

const uint64_t *sam_image_miss(const sam_image *image, uint32_t index) {
    uint32_t number = index / SAM_PAGE_WORDS;
    if (number >= image->source.page_count)
        sam_image_reject(image);
    if (!*image->fault)
        *image->fault = image->source.fetch(image->source.owner, number);
    return (*image->fault ? blank_page : image->source.pages[number]) + index % SAM_PAGE_WORDS;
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
        for (uint32_t at = (uint32_t)(bit % 64); done < count && at < end; at += width) {
            uint64_t low = words[at / 64] >> at % 64;
            out[done++] = (uint32_t)((low | words[at / 64 + 1] << 1 << (63 - at % 64)) & mask);
        }
        if (done < count) {
            out[done] = sam_image_field(image, base, first + done, width);
            done++;
        }
    }
}
