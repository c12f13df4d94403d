/* Finds the rows that may share a long stretch with a text, without walking all of the text.
 *
 * Any stretch of 100 symbols holds one of the pieces of 24 that start 77 apart. So only such
 * pieces, the seeds, are looked up. Where a seed is common a longer one is tried, which finds fewer
 * rows but skips less. */
#ifndef SAM_SEARCH_SEEDS_H
#define SAM_SEARCH_SEEDS_H

#include "search/probe.h"

/* A row, and one of its values in the part that holds it. */
typedef struct {
    int64_t id;
    uint32_t value;
} sam_seeded_row;

typedef SAM_VECTOR(sam_seeded_row) sam_seeded_rows;

/* Fills empty `out`, by id, with every row that shares `least` symbols in a row with the folded
 * `text`, and perhaps others. `least` is not 0. Every part must have an automaton. */
sam_status sam_seed_rows(const sam_corpus *corpus, sam_text text, uint32_t least,
                         sam_seeded_rows *out);

#endif
