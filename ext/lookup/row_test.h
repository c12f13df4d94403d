/* Whether one given row matches a search, for when SQLite asks row by row: through a lookup by
 * rowid in a join, or by calling match().
 *
 * The first rows are read. Once that has cost as much as listing every match would, they are
 * listed, and later rows are looked up in the list. So neither a few tests nor many cost more than
 * twice what they must. */
#ifndef SAM_EXT_LOOKUP_ROW_TEST_H
#define SAM_EXT_LOOKUP_ROW_TEST_H

#include "follow/row_reader.h"
#include "lookup/search.h"

/* Tests the row on its text. */
sam_status sam_test_row_text(sam_search *search, sam_row_reader *reader, int64_t id, bool *matches);

/* The snapshot is fresh. `listed` says that the index answered, and the row was not read. */
sam_status sam_test_row(sam_search *search, sam_row_reader *reader, int64_t id, bool *matches,
                        bool *listed);

#endif
