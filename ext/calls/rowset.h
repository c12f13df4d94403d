/* The table-valued functions. Each subject's file defines its own, and rowset.c makes them tables.
 *
 * A function's state starts zeroed for each call. Its rows are made one at a time, and a column
 * only when it is read. The arguments last until `finish`. */
#ifndef SAM_EXT_CALLS_ROWSET_H
#define SAM_EXT_CALLS_ROWSET_H

#include "calls/call.h"

enum { SAM_MAX_ORDER_TERMS = 2 };

typedef struct {
    int column;
    bool descending;
} sam_order_term;

typedef struct {
    sam_call call;
    sam_order_term order[SAM_MAX_ORDER_TERMS]; /* that the rows must come in */
    int order_terms;
    uint64_t used; /* bit n is set if the query may read column n */
    size_t row;    /* counts from 0 */
    void *state;
} sam_rows;

typedef struct {
    sam_signature signature;
    const char *columns; /* separated by commas */
    unsigned sortable;   /* bit n is set if it can give its rows in order of column n */
    size_t state_size;
    sam_status (*start)(sam_rows *rows);             /* may be NULL */
    sam_status (*next)(sam_rows *rows, bool *found); /* moves to `row`, the first one too */
    sam_status (*column)(sam_rows *rows, int column);
    void (*finish)(sam_rows *rows); /* also after `start` fails */
} sam_rowset;

sam_status sam_register_rowset(sam_function_state *functions, const sam_rowset *rowset);

static inline sam_status sam_return_integer(const sam_rows *rows, uint64_t integer) {
    sqlite3_result_int64(rows->call.context, (sqlite3_int64)integer);
    return SAM_OK;
}

/* Returns part `which` of the three columns id, col and pos. */
sam_status sam_return_hit(sam_rows *rows, sam_hit hit, int which);

#endif
