/* One execution's constraints, in the form that the index searches for.
 *
 * MATCH terms are exact. LIKE, GLOB and sam_contains become filters: pieces of literal text that
 * every row they accept must hold. A query starts zeroed, may be read again, and owns its memory.
 */
#ifndef SAM_EXT_QUERY_CONSTRAINTS_H
#define SAM_EXT_QUERY_CONSTRAINTS_H

#include "follow/row_reader.h"
#include "query/plan.h"

/* Folded text, in the query's bytes. */
typedef struct {
    size_t offset, size;
    int column;
    bool joins; /* it is another spelling of the piece before */
    enum { SAM_ALWAYS, SAM_IF_VALID, SAM_IF_INVALID } use; /* by whether all text is valid UTF-8 */
} sam_piece;

typedef SAM_VECTOR(sam_piece) sam_pieces;

typedef struct {
    sam_table *table;
    int64_t first_id, last_id; /* no row qualifies if the first is the greater */
    sam_bytes bytes;
    sam_pieces matches, filters;
    SAM_VECTOR(sam_text) spellings;
    SAM_VECTOR(sam_term) terms;
    sam_bytes folded; /* the value being checked */
} sam_query;

sam_status sam_query_read(sam_query *query, const char *plan, int count, sqlite3_value **values);
void sam_query_free(sam_query *query);

static inline sam_text sam_piece_text(const sam_query *query, const sam_piece *piece) {
    return sam_slice(sam_text_of(&query->bytes), piece->offset, piece->offset + piece->size);
}

static inline bool sam_piece_covers(const sam_piece *piece, int column) {
    return piece->column == SAM_ANY_COLUMN || piece->column == column;
}

/* Fills `terms` for a table with these live values. Rows that satisfy them are sure to satisfy
 * every MATCH unless `exact` is cleared. */
sam_status sam_query_terms(sam_query *query, const sam_totals *totals, bool *exact);

/* Whether the reader's row satisfies every MATCH. */
sam_status sam_query_check(sam_query *query, const sam_row_reader *reader, bool *satisfied);

/* Whether one column of it, or any, holds a folded pattern. `scratch` is the caller's. */
sam_status sam_row_holds(const sam_row_reader *reader, int column, sam_text pattern,
                         sam_bytes *scratch, bool *holds);

/* The same for any text. */
sam_status sam_text_holds(sam_env *env, unsigned folding, sam_text text, sam_text pattern,
                          sam_bytes *scratch, bool *holds);

#endif
