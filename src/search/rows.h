/* Lists the values and the rows of a part in which probes occur, in rising order.
 *
 * A row is known by the index of its first value, until sam_row_ids gives its id. */
#ifndef SAM_SEARCH_ROWS_H
#define SAM_SEARCH_ROWS_H

#include "search/probe.h"

enum { SAM_ANY_COLUMN = -1 };

static inline bool sam_in_column(int wanted, int column) {
    return wanted == SAM_ANY_COLUMN || wanted == column;
}

/* The values of one column, or of any, in which at least one of the probes occurs. */
typedef struct {
    sam_part *part;
    const sam_probe *probes;
    size_t count;
    int column;
} sam_value_set;

/* Memory that listings share, so that a short one costs nothing for the part's size. It starts
 * zeroed. */
typedef struct {
    sam_words marks;   /* a bitmap of values, all clear between listings */
    sam_words summary; /* a bitmap of the words of `marks` that are not */
    sam_u32s values;   /* what was listed last */
    sam_u32s hits;     /* by value; meaningful for those listed */
} sam_lister;

void sam_lister_free(sam_env *env, sam_lister *lister);
uint64_t sam_lister_bytes(const sam_lister *lister);

/* Lists the set's values, of every column, in `values`, and counts their `hits` if asked to. */
sam_status sam_list_values(sam_lister *lister, const sam_value_set *set, bool hits);

/* Appends the set's rows to `rows`. */
sam_status sam_list_rows(sam_lister *lister, const sam_value_set *set, sam_u32s *rows);
sam_status sam_count_set_rows(sam_lister *lister, const sam_value_set *set, uint64_t *rows);

/* Keeps those of the rising `rows` that are in the set, and says about what that would cost. */
sam_status sam_keep_rows(sam_lister *lister, const sam_value_set *set, sam_u32s *rows);
uint64_t sam_keep_rows_cost(const sam_value_set *set, size_t rows);

uint64_t sam_set_cost(const sam_value_set *set, sam_detail detail);

/* Sorts rows of the part, and drops repeats. */
sam_status sam_sort_rows(sam_lister *lister, const sam_part *part, sam_u32s *rows);

/* Keeps the rows that are among the `others`, or those that are not. Both rise. */
void sam_filter_rows(sam_u32s *rows, const sam_u32s *others, bool among);

/* Replaces `ids` with those of the rows. */
sam_status sam_row_ids(const sam_part *part, const sam_u32s *rows, sam_ids *ids);

/* About what it costs the host to find and read one row, in the unit of sam_probe_cost. */
uint64_t sam_row_cost(const sam_totals *totals);

#endif
