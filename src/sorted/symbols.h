/* A collection's text as dense symbols of 1, 2 or 4 bytes, laid out by place.
 *
 * The entry at a place is the last symbol of that prefix, as its rank in the text's own alphabet,
 * counted from 1. An empty prefix has 0, the separator. Each value is padded in front with more
 * separators, up to a multiple of SAM_TEXT_GRAIN entries. So `ab` and `cab` are 0 0 1 2 0 3 1 2,
 * and start at places 1 and 4. */
#ifndef SAM_SORTED_SYMBOLS_H
#define SAM_SORTED_SYMBOLS_H

#include "base/bits.h"
#include "text/texts.h"

enum {
    SAM_TEXT_GRAIN = 4,
    SAM_SYMBOL_MARGIN = 16 /* zero bytes at both ends, for word-wide comparisons */
};

typedef struct {
    uint8_t *entries;
    uint32_t count;
    uint32_t width;
    uint32_t alphabet_size; /* with the separator */
} sam_symbols;

typedef struct {
    sam_symbols symbols;
    uint32_t *alphabet;    /* each rank's symbol; SAM_NO_SYMBOL for the separator */
    uint32_t *frequencies; /* by rank; for the separator, the number of values */
    uint32_t *starts;      /* each value's first place, then the number of places */
} sam_dense_text;

/* The caller frees `out`, even after a failure. */
sam_status sam_dense_text_make(sam_env *env, const sam_texts *texts, sam_dense_text *out);
void sam_dense_text_free(sam_env *env, sam_dense_text *text);

/* Pads each value in front to a multiple of `grain` places. Fills `starts` with each one's first
 * place and then the number of places, which it also returns in full. */
uint64_t sam_lay_out_values(const sam_texts *texts, uint32_t grain, uint32_t *starts);

SAM_SPECIALIZED uint32_t sam_symbol_at(const uint8_t *entries, uint32_t width, size_t index) {
    const void *typed = entries;
    if (width == 1)
        return entries[index];
    return width == 2 ? ((const uint16_t *)typed)[index] : ((const uint32_t *)typed)[index];
}

/* Calls a SAM_SPECIALIZED function with the width as a constant last argument. */
#define SAM_BY_WIDTH(width, function, ...)                                                         \
    ((width) == 1   ? function(__VA_ARGS__, 1)                                                     \
     : (width) == 2 ? function(__VA_ARGS__, 2)                                                     \
                    : function(__VA_ARGS__, 4))

#endif
