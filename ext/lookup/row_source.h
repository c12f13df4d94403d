/* Gives the core a table's rows. */
#ifndef SAM_EXT_LOOKUP_ROW_SOURCE_H
#define SAM_EXT_LOOKUP_ROW_SOURCE_H

#include "follow/row_reader.h"
#include "query/row.h"

/* Fills `row` with the indexed values of the reader's row. It is good until the reader moves. */
sam_status sam_fill_row(const sam_row_reader *reader, sam_row *row);

/* Moves a sam_row_reader to a row, and fills `row` if it is there. */
sam_status sam_read_row(void *reader, int64_t id, sam_row *row, bool *found);

static inline sam_row_source sam_row_source_of(sam_row_reader *reader) {
    return (sam_row_source){sam_read_row, reader};
}

#endif
