/* Query planning: which of SQLite's constraints the cursor takes, and what that will cost. */
#ifndef SAM_EXT_QUERY_PLAN_H
#define SAM_EXT_QUERY_PLAN_H

#include "table/table.h"

/* Flags of a plan, in idxNum. */
enum {
    SAM_PLAN_DESCENDING = 1, /* by rowid, or among equal ranks */
    SAM_PLAN_FIRST_ROWS = 2, /* ordered or limited: the first rows may be all that is read */
    SAM_PLAN_BEST_FIRST = 4,
    SAM_PLAN_LIKE = 8 /* it takes a LIKE or a GLOB */
};

typedef enum {
    SAM_MATCH,
    SAM_LIKE, /* the index only narrows the rows for these three, and SQLite's functions decide */
    SAM_GLOB,
    SAM_CONTAINS,
    SAM_RANK_MATCH, /* weights */
    SAM_RANK_EQ,    /* weights, or a number to compare with */
    SAM_RANK_IS,    /* the same, or NULL to ask for rows that have no rank */
    SAM_ID_EQ,
    SAM_ID_GT,
    SAM_ID_GE,
    SAM_ID_LT,
    SAM_ID_LE,
    SAM_UNUSED
} sam_operator;

static inline bool sam_is_on_text(sam_operator operation) {
    return operation <= SAM_CONTAINS;
}

static inline bool sam_is_on_rank(sam_operator operation) {
    return operation >= SAM_RANK_MATCH && operation <= SAM_RANK_IS;
}

static inline bool sam_is_on_id(sam_operator operation) {
    return operation >= SAM_ID_EQ && operation <= SAM_ID_LE;
}

typedef struct {
    sam_operator operation;
    int column; /* or SAM_ANY_COLUMN */
} sam_constraint;

int sam_table_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info);

/* What xFilter's next argument means. `*plan` starts as idxStr, and moves on. */
sam_constraint sam_plan_next(const char **plan);

#endif
