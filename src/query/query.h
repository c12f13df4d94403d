/* A query: the one meaning of "matches" that searching, ranking, marking and the functions share.
 *
 * It is a tree of three levels. At the top is an AND of clauses, each clause is an OR of terms, and
 * each term is a leaf, perhaps under a NOT. `soup leek OR onion -salt` has three clauses. The terms
 * are kept in one list, so nothing walks it by recursion.
 *
 * A query starts zeroed but for its first three fields. It owns its leaves, and may be cleared and
 * built again. */
#ifndef SAM_QUERY_QUERY_H
#define SAM_QUERY_QUERY_H

#include "query/leaf.h"
#include "query/row.h"
#include "search/rows.h"

/* The column of a term that can match nowhere, as in `body MATCH sam_query('title:soup')`. */
enum { SAM_NO_COLUMN = -2 };

typedef enum {
    SAM_WANTED,   /* it must match, and is ranked and marked */
    SAM_REQUIRED, /* it must match, but is not ranked or marked */
    SAM_EXCLUDED,
    /* A hint is true of every row that the host will accept, so it narrows a listing, but rows are
     * not tested against it. */
    SAM_HINT,
    SAM_HINT_IF_VALID,  /* true only in a part whose text is all valid UTF-8 */
    SAM_HINT_IF_INVALID /* a weaker one, used in the other parts */
} sam_role;

typedef struct {
    sam_leaf *leaf;
    int column; /* or SAM_ANY_COLUMN */
    sam_role role;
    bool joins;         /* it is in the clause of the term before */
    bool prefers_words; /* a hit that is a whole word ranks higher */
} sam_term;

typedef struct {
    sam_env *env;
    unsigned folding;
    sam_encoding encoding;
    SAM_VECTOR(sam_term) terms;
    bool reads_stored; /* some leaf does */
    sam_leaf *spare;   /* a cleared literal, kept to be reused, since most queries are one */
    /* Working space for any function that is given the query: */
    sam_bytes scratch;
    sam_spans spans;
} sam_query;

void sam_query_clear(sam_query *query);
void sam_query_free(sam_query *query);

/* Takes the term's leaf over, even if it fails. A NULL leaf means that memory ran out. */
sam_status sam_query_add(sam_query *query, sam_term term);

/* The same with a leaf of this text, once folded. `edges` is as in query/literal.h. */
sam_status sam_query_add_literal(sam_query *query, sam_term term, sam_text text, unsigned edges);

/* The term after the last of the clause that starts at `first`. */
static inline size_t sam_clause_end(const sam_query *query, size_t first) {
    while (++first < query->terms.count && query->terms.items[first].joins)
        continue;
    return first;
}

/* Whether some term has this role or an earlier one. SAM_EXCLUDED asks for any but a hint. */
bool sam_query_has(const sam_query *query, sam_role role_at_most);

/* The indexes of the row's values that a term looks at: from `*first` up to the result. */
size_t sam_term_values(const sam_term *term, const sam_row *row, size_t *first);

sam_status sam_query_test(const sam_query *query, sam_row *row, bool *matches);

/* Whether a part's own text is enough to test its rows. */
static inline bool sam_query_reads_part(const sam_query *query, const sam_part *part) {
    return part->texts && !(query->folding && query->reads_stored);
}

/* Begins `markup` on one value of a column, and marks the wanted terms in it. */
sam_status sam_query_mark(sam_query *query, int column, sam_text stored, sam_markup *markup);

#endif
