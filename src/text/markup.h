/* Marks the matches of a query's terms in a stored text, for highlight and snippet.
 *
 * Begin it on a text, add each term's spans, and finish it. Then write out the whole text, or the
 * window of it that has the best matches.
 *
 * A markup borrows its text. It starts zeroed, may be begun again, and keeps its memory until
 * freed. */
#ifndef SAM_TEXT_MARKUP_H
#define SAM_TEXT_MARKUP_H

#include "text/ruler.h"

/* A match, in bytes of the text that was searched. */
typedef struct {
    uint32_t start, end;
    uint32_t edits; /* that a typo needed */
} sam_span;

typedef SAM_VECTOR(sam_span) sam_spans;

/* A match, in characters of the stored text. */
typedef struct {
    int64_t key; /* orders marks by start, then by end */
    uint32_t start, end, term;
} sam_mark;

typedef struct {
    sam_env *env;
    sam_encoding encoding;
    unsigned folding;
    sam_ruler ruler;
    sam_bytes folded;
    SAM_VECTOR(sam_mark) marks;
    sam_u32s in_window; /* for each term, its marks in the window being scored */
} sam_markup;

typedef struct {
    uint32_t start, end;
    uint64_t score; /* more distinct terms first, then more marks */
} sam_window;

typedef struct {
    sam_text open, close, ellipsis;
    bool html; /* escape the stored text */
} sam_style;

sam_status sam_markup_begin(sam_env *env, sam_markup *markup, sam_text text, sam_encoding encoding,
                            unsigned folding);
void sam_markup_free(sam_markup *markup);

static inline sam_text sam_markup_folded(const sam_markup *markup) {
    return markup->folding ? sam_text_of(&markup->folded) : markup->ruler.text;
}

/* Marks one term's spans, none of them empty. They count bytes of the stored text if `of_stored`,
 * and else of the folded. */
sam_status sam_markup_add(sam_markup *markup, const sam_spans *spans, bool of_stored);

/* Puts the marks in order, once all are added. */
sam_status sam_markup_finish(sam_markup *markup);

/* The best stretch of at most `width` characters, with its occurrences in the middle. */
sam_window sam_markup_window(sam_markup *markup, uint32_t width);

/* Appends the window, with an ellipsis where it cuts the text. Overlapping marks merge. */
sam_status sam_markup_write(const sam_markup *markup, sam_window window, const sam_style *style,
                            sam_bytes *out);

#endif
