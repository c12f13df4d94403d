/* Marks the occurrences of patterns in a stored text, whole or in its best window.
 *
 * A markup borrows its text. It starts zeroed, may be begun again, and keeps its memory until
 * freed. */
#ifndef SAM_TEXT_MARKUP_H
#define SAM_TEXT_MARKUP_H

#include "text/ruler.h"

/* An occurrence, in characters of the stored text. */
typedef struct {
    int64_t start;
    uint32_t end, pattern;
} sam_mark;

typedef struct {
    sam_env *env;
    sam_ruler ruler;
    sam_bytes folded;
    SAM_VECTOR(sam_mark) marks;
    sam_u32s in_window; /* occurrences by pattern */
} sam_markup;

typedef struct {
    uint32_t start, end;
    uint64_t score; /* more distinct patterns first, then more occurrences */
} sam_window;

typedef struct {
    sam_text open, close, ellipsis;
    bool html; /* escape the stored text */
} sam_style;

sam_status sam_markup_begin(sam_env *env, sam_markup *markup, sam_text text, unsigned folding);
void sam_markup_free(sam_markup *markup);

/* Marks a pattern that is already folded. */
sam_status sam_markup_add(sam_markup *markup, sam_text pattern);

/* The best stretch of at most `width` characters, with its occurrences in the middle. */
sam_window sam_markup_window(sam_markup *markup, uint32_t width);

/* Appends the window, with an ellipsis where it cuts the text. Overlapping marks merge. */
sam_status sam_markup_write(const sam_markup *markup, sam_window window, const sam_style *style,
                            sam_bytes *out);

#endif
