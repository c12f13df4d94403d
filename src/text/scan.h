/* Direct search: the occurrences of a pattern in a text that has no automaton, in linear time.
 *
 * The scanner borrows both texts. Occurrences may overlap, and start and end between symbols. */
#ifndef SAM_TEXT_SCAN_H
#define SAM_TEXT_SCAN_H

#include "text/symbol.h"

typedef struct {
    sam_env *env;
    sam_text text, pattern;
    sam_encoding encoding;
    size_t at;
    uint64_t compared; /* an upper bound on the bytes spent checking candidates */
    uint32_t *borders; /* the Knuth-Morris-Pratt table, made if checking proves too costly */
    uint32_t matched;  /* with that table: the bytes of the pattern that end at `at` */
    sam_status status;
} sam_scanner;

static inline sam_scanner sam_scan(sam_env *env, sam_text text, sam_text pattern,
                                   sam_encoding encoding) {
    return (sam_scanner){.env = env, .text = text, .pattern = pattern, .encoding = encoding};
}

/* Gives the byte offset of the next occurrence. False at the end, and after a failure. */
bool sam_scan_next(sam_scanner *scanner, size_t *offset);

/* Passes over the occurrences that start before `offset`. */
void sam_scan_skip(sam_scanner *scanner, size_t offset);

/* Frees the scanner and says whether it failed. */
sam_status sam_scan_finish(sam_scanner *scanner);

sam_status sam_scan_contains(sam_env *env, sam_text text, sam_text pattern, sam_encoding encoding,
                             bool *found);

#endif
