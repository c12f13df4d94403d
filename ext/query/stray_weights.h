/* Catches weights that SQLite never passes on to the table:
 *
 *     … LEFT JOIN idx ON idx MATCH ? WHERE rank = 'bm25(5, 1)'
 *
 * SQLite runs a WHERE term on the right side of a LEFT JOIN itself. It compares each row's rank
 * with that text, and so finds nothing. No method of the table is told of the term, so the only
 * place to see it is the SQL of the running statements. One inside a view is not seen. */
#ifndef SAM_EXT_QUERY_STRAY_WEIGHTS_H
#define SAM_EXT_QUERY_STRAY_WEIGHTS_H

#include "table/table.h"

/* Fails, and says where the weights belong, if a running statement has such a term. */
sam_status sam_refuse_stray_weights(const sam_table *table);

#endif
