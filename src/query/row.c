#include "query/row.h"

#include "text/fold.h"

sam_status sam_row_from_part(sam_row *row, const sam_part *part, uint32_t first_value) {
    uint32_t end = sam_part_row_end(part, first_value);
    sam_row_clear(row);
    row->came_folded = true;
    for (uint32_t value = first_value; value < end; value++) {
        const sam_label *label = &part->texts->values.items[value].label;
        if (!(label->flags & SAM_VALUE_NULL))
            SAM_TRY(sam_row_add(row, label->column, sam_texts_at(part->texts, value)));
    }
    return SAM_OK;
}

sam_status sam_row_text(sam_row *row, size_t index, bool stored, sam_text *out) {
    sam_row_value *value = &row->values.items[index];
    *out = value->stored;
    if (stored || !row->folding || row->came_folded)
        return SAM_OK;
    if (!value->is_folded) {
        value->offset = row->folded.count;
        SAM_TRY(sam_fold(row->env, value->stored, row->folding, &row->folded));
        value->size = row->folded.count - value->offset;
        value->is_folded = true;
    }
    *out = sam_slice(sam_text_of(&row->folded), value->offset, value->offset + value->size);
    return SAM_OK;
}

size_t sam_row_seek(const sam_row *row, int column) {
    size_t low = 0;
    for (size_t high = row->values.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (row->values.items[middle].column < column)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void sam_row_free(sam_row *row) {
    sam_release(row->env, row->values.items);
    sam_release(row->env, row->folded.items);
    *row = (sam_row){.env = row->env, .folding = row->folding};
}
