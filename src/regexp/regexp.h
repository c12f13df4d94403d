/* Regular expressions, matched by PCRE2 against text as it is stored. A stray byte matches nothing,
 * and is no error.
 *
 * PCRE2 cannot be interrupted, and its match limit starts afresh at each position of the text. So
 * an expression is compiled in two ways. The quick program runs at full speed, but under a low
 * match limit, and on a long text only for a window of starting positions at a time. A search that
 * proves too hard for it moves to the counted program, which calls back at every item. That one
 * adds up the work, notices interrupts, and gives SAM_MATCH_LIMIT after about half a second on one
 * text.
 *
 * A regexp owns its memory, keeps no text, and is used by one thread at a time. */
#ifndef SAM_REGEXP_REGEXP_H
#define SAM_REGEXP_REGEXP_H

#include "text/markup.h"

enum { SAM_MAX_REGEXP_BYTES = 30000 };

typedef struct sam_regexp sam_regexp;

typedef struct {
    char reason[128];
    size_t position; /* the characters that had been read when it was noticed */
} sam_regexp_error;

/* Copies the expression. SAM_BAD_PATTERN fills `error`. */
sam_status sam_regexp_compile(sam_env *env, sam_text expression, sam_regexp **out,
                              sam_regexp_error *error);
void sam_regexp_destroy(sam_regexp *regexp);

sam_text sam_regexp_source(const sam_regexp *regexp);

sam_status sam_regexp_test(sam_regexp *regexp, sam_text text, bool *matches);

/* Appends the matches that are not empty, from left to right. */
sam_status sam_regexp_spans(sam_regexp *regexp, sam_text text, sam_spans *out);

#endif
