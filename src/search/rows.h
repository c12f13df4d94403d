/* Lists the rows of a part that hold patterns, by rising id. */
#ifndef SAM_SEARCH_ROWS_H
#define SAM_SEARCH_ROWS_H

#include "search/probe.h"

enum { SAM_ANY_COLUMN = -1 };

/* A row satisfies a term if the column holds one of the spellings. */
typedef struct {
    int column;
    size_t count;
    const sam_text *spellings;
} sam_term;

/* Memory that listings share, so that a short one costs nothing for the part's size. It starts
 * zeroed. */
typedef struct {
    sam_words marks;   /* a bitmap of values, all clear between listings */
    sam_words summary; /* a bitmap of the words of `marks` that are not */
    sam_u32s values;
    sam_u32s hits; /* by value; meaningful for the marked */
    sam_ids ids;
    SAM_VECTOR(sam_probe) probes; /* of the last look-up, one for each spelling */
    size_t rarest, rarest_probes; /* its rarest term, and where that term's probes start */
} sam_lister;

void sam_lister_free(sam_env *env, sam_lister *lister);

/* Looks up all terms in a part. `bound` is at least the number of rows that satisfy them. */
sam_status sam_rows_look_up(sam_lister *lister, sam_part *part, const sam_term *terms, size_t count,
                            uint64_t *bound);

/* Replaces `ids` with the rows that satisfy the terms just looked up, to a bound above 0. The
 * rarest leads. A term that would cost more to list than the rows left would to read is passed
 * over, and `exact` cleared. */
sam_status sam_rows_list(sam_lister *lister, const sam_term *terms, size_t count, sam_ids *ids,
                         bool *exact);

/* About how many occurrences can be listed in the time it takes the host to read one row. */
uint64_t sam_row_cost(const sam_totals *totals);

sam_status sam_rows_count(sam_lister *lister, const sam_probe *probe, uint64_t *rows);

typedef struct {
    int64_t id;
    uint64_t hits;
    uint64_t length; /* of all the row's values */
} sam_row_hits;

typedef SAM_VECTOR(sam_row_hits) sam_tally;

/* Appends every row that holds the pattern in `column`, with its occurrences there. */
sam_status sam_rows_tally(const sam_probe *probe, int column, sam_lister *lister, sam_tally *out);

#endif
