/* What queries keep for a whole connection. The connection frees it. */
#ifndef SAM_EXT_QUERY_QUERY_STATE_H
#define SAM_EXT_QUERY_QUERY_STATE_H

#include "query/search.h"

typedef struct sam_cursor sam_cursor;

/* The use of a table that the planner is asking about: see query/plan.c. */
typedef struct {
    const void *table, *statement;
    uint64_t columns, constraints;
    int order, stake;
} sam_planned_use;

typedef struct sam_query_state {
    sam_recent_searches recent; /* of the functions */
    sam_planned_use planned;
    /* For query/cursor.h: */
    sam_cursor *open_cursors;
    uintptr_t last_ticket;
    int64_t unclaimed_tickets;
    sam_cursor *last_read; /* whose column SQLite read last, if it is open */
    int last_column;
} sam_query_state;

/* Makes it on first use. NULL if memory runs out. */
sam_query_state *sam_query_state_of(sam_connection *connection);

#endif
