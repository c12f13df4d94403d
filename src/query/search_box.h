/* Reads what people type into a search box. docs/search.md gives the syntax.
 *
 * Any text is a query: what cannot be an operator, a quotation or a column's name is a word. */
#ifndef SAM_QUERY_SEARCH_BOX_H
#define SAM_QUERY_SEARCH_BOX_H

#include "text/symbol.h"

enum { SAM_MAX_TYPED_TERMS = 1000 };

/* The columns that `name:` can choose. Zeroed, there are none. */
typedef struct {
    char *const *names;
    int count;
} sam_column_names;

typedef struct {
    sam_text text; /* within what was typed */
    int column;    /* or -1 */
    bool excluded, quoted;
    bool starred; /* it must start a word */
    bool joins;   /* it is an alternative to the term before */
} sam_typed_term;

/* It starts zeroed but for its first three fields, and borrows them. */
typedef struct {
    sam_text typed;
    sam_column_names columns;
    bool plain; /* there are only words */
    size_t at;
    size_t terms; /* read so far */
} sam_search_box;

/* Reads the next term. False at the end. */
bool sam_search_box_next(sam_search_box *box, sam_typed_term *out);

#endif
