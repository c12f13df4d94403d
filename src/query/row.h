/* One row's text, as a query reads it. Each value is folded when that is first needed.
 *
 * A row borrows its values from whoever filled it. It starts zeroed but for its first two fields,
 * and keeps its memory from one row to the next. */
#ifndef SAM_QUERY_ROW_H
#define SAM_QUERY_ROW_H

#include "search/part.h"

typedef struct {
    int column;
    sam_text stored;
    size_t offset, size; /* in the row's `folded`, if `is_folded` */
    bool is_folded;
} sam_row_value;

typedef struct {
    sam_env *env;
    unsigned folding;
    bool came_folded;                 /* so the stored text is not known */
    SAM_VECTOR(sam_row_value) values; /* by rising column; NULLs are left out */
    sam_bytes folded;
} sam_row;

/* How the core asks for a table's rows. `read` fills `row`, if there is one with this id. */
typedef struct {
    sam_status (*read)(void *host, int64_t id, sam_row *row, bool *found);
    void *host;
} sam_row_source;

static inline void sam_row_clear(sam_row *row) {
    row->values.count = row->folded.count = 0;
    row->came_folded = false;
}

static inline sam_status sam_row_add(sam_row *row, int column, sam_text stored) {
    return SAM_PUSH(row->env, &row->values, ((sam_row_value){.column = column, .stored = stored}));
}

/* Fills the row from a part that has its text. */
sam_status sam_row_from_part(sam_row *row, const sam_part *part, uint32_t first_value);

/* Value number `index`, as stored or folded. The folded text lasts until the next call. */
sam_status sam_row_text(sam_row *row, size_t index, bool stored, sam_text *out);

/* The index of the first value in this column or a later one. */
size_t sam_row_seek(const sam_row *row, int column);

void sam_row_free(sam_row *row);

#endif
