/* What queries keep for a whole connection. The connection frees it. */
#ifndef SAM_EXT_LOOKUP_QUERY_STATE_H
#define SAM_EXT_LOOKUP_QUERY_STATE_H

#include "lookup/search.h"

typedef struct sam_cursor sam_cursor;

/* What SQLite last asked the planner about: see role_of in query/plan.c. */
typedef struct {
    const void *table, *statement; /* only compared, never followed */
    uint64_t columns;              /* colUsed */
    uint64_t constraints;          /* a hash of them */
    int order;                     /* the number of ORDER BY terms */
    int stake;                     /* what is lost if the cursor is not given the constraints */
} sam_planned_use;

typedef struct sam_query_state {
    sam_recent_searches recent; /* of the functions, such as sam_contains */
    sam_planned_use planned;
    /* For query/columns.h: */
    sam_cursor *open_cursors;
    uintptr_t last_ticket;
    int64_t unclaimed_tickets; /* given to SQLite, and not yet passed to a function */
    sam_cursor *last_read;     /* whose column SQLite read last, if it is open */
    int last_column;
} sam_query_state;

/* Makes it on first use. NULL if memory runs out. */
sam_query_state *sam_query_state_of(sam_connection *connection);

#endif
