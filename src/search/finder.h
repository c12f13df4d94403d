/* Lists every occurrence of a pattern, by id, column and position.
 *
 * An automaton gives them in no order, so all are visited first. A few are sorted. Many are marked
 * in a bitmap of places, which takes a bit for each symbol and needs no sorting. Afterwards the
 * finder no longer needs the source, which may change. */
#ifndef SAM_SEARCH_FINDER_H
#define SAM_SEARCH_FINDER_H

#include "search/probe.h"

/* A position counts symbols from 0. */
typedef struct {
    int64_t id;
    uint32_t position, column;
} sam_hit;

/* A value whose occurrences are the marked bits from `first` up to `end`. */
typedef struct {
    int64_t id;
    uint64_t first, end;
    uint32_t column;
} sam_marked_value;

/* It starts zeroed, and must be freed even after a failure. */
typedef struct {
    SAM_VECTOR(sam_hit) hits;
    SAM_VECTOR(sam_marked_value) values;
    sam_words marks;
    size_t next_hit, next_value;
    uint64_t next_position; /* in that value */
} sam_finder;

/* `pattern` is already folded. */
sam_status sam_finder_begin(sam_finder *finder, const sam_corpus *corpus, sam_text pattern);
bool sam_finder_next(sam_finder *finder, sam_hit *out);
void sam_finder_free(sam_env *env, sam_finder *finder);

/* The occurrence of a pattern of `length` symbols that ends at `place`. */
static inline sam_hit sam_hit_at(const sam_label *label, uint32_t place, uint32_t length) {
    return (sam_hit){label->id, place - label->start - length, label->column};
}

#endif
