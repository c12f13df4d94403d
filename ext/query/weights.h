/* Column weights, as `rank MATCH 'bm25(5, 1)'` spells them. */
#ifndef SAM_EXT_QUERY_WEIGHTS_H
#define SAM_EXT_QUERY_WEIGHTS_H

#include "host/connection.h"

typedef SAM_VECTOR(double) sam_weight_list;

/* Appends them to `out`, or fails with how they should be written. */
sam_status sam_weights_parse(sam_connection *connection, sqlite3_value *value,
                             sam_weight_list *out);

#endif
