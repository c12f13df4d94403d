#include "lookup/query_state.h"

static void free_state(sam_query_state *state) {
    sam_recent_searches_clear(&state->recent);
    sqlite3_free(state);
}

sam_query_state *sam_query_state_of(sam_connection *connection) {
    if (!connection->queries) {
        connection->queries = sam_allocate_zeroed(&connection->env, 1, sizeof *connection->queries);
        connection->free_queries = connection->queries ? free_state : NULL;
    }
    return connection->queries;
}
