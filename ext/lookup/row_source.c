#include "lookup/row_source.h"

sam_status sam_fill_row(const sam_row_reader *reader, sam_row *row) {
    const sam_options *options = &reader->table->options;
    row->env = reader->table->env;
    row->folding = options->folding;
    sam_row_clear(row);
    for (int column = 0; column < options->column_count; column++) {
        sam_text text;
        bool present = false;
        if (!options->unindexed[column])
            SAM_TRY(sam_row_reader_text(reader, column, &text, &present));
        if (present)
            SAM_TRY(sam_row_add(row, column, text));
    }
    return SAM_OK;
}

sam_status sam_read_row(void *reader, int64_t id, sam_row *row, bool *found) {
    SAM_TRY(sam_row_reader_find(reader, id, found));
    return *found ? sam_fill_row(reader, row) : SAM_OK;
}
