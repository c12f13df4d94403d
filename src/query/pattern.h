/* A pattern: what a user asks for, before it is known how the source folds or what its columns are.
 *
 * To add a kind of pattern, write its leaf (query/leaf.h) and give it a case in pattern.c. */
#ifndef SAM_QUERY_PATTERN_H
#define SAM_QUERY_PATTERN_H

#include "query/query.h"
#include "query/search_box.h"
#include "text/words.h"

typedef enum {
    SAM_LITERAL_PATTERN,
    SAM_TYPED_PATTERN,
    SAM_FUZZY_PATTERN,
    SAM_REGEXP_PATTERN,
    SAM_PATTERN_KINDS
} sam_pattern_kind;

/* A typed pattern is what someone typed into a search box. Its flags are these, and SAM_STARTS_WORD
 * and SAM_ENDS_WORD. */
enum { SAM_ANY_TERM = 4, SAM_PLAIN_WORDS = 8, SAM_TYPOS = 16 };

/* The flags of a fuzzy pattern are its edits, or this to have them chosen by its length. */
enum { SAM_DEFAULT_EDITS = 255 };

typedef struct {
    sam_pattern_kind kind;
    unsigned flags;
    sam_text text; /* borrowed */
} sam_pattern;

/* Why a pattern was refused, in words for the user. Empty if it was not. */
typedef struct {
    char text[200];
} sam_refusal;

/* Adds the pattern's clauses, to be looked for in one column or in any. If it is refused the status
 * is still SAM_OK, and the query must be cleared. */
sam_status sam_query_add_pattern(sam_query *query, sam_pattern pattern, int column,
                                 sam_column_names columns, sam_refusal *refusal);

/* Adds hints for a pattern that the host will test on a column's text as it is stored. */
sam_status sam_query_add_unfolded_hints(sam_query *query, int column, sam_pattern pattern);

#endif
