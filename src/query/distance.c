#include "query/distance.h"

#include "query/walked.h"
#include "typos/scan.h"

typedef struct {
    const sam_workspace *space;
    sam_text folded;
    sam_typo typo;
    sam_query query;
    uint32_t fewest;
} measurer;

static sam_status measure(measurer *self, sam_text value) {
    uint32_t edits;
    self->typo.edits = self->fewest - 1; /* only a closer stretch is of interest */
    SAM_TRY(sam_tick(self->typo.env, 1));
    SAM_TRY(sam_typo_distance(&self->typo, value, &edits));
    self->fewest = edits;
    return SAM_OK;
}

static sam_status measure_texts(measurer *self, const sam_texts *texts) {
    for (size_t i = 0; i < texts->values.count && self->fewest > 0; i++) {
        if (!(texts->values.items[i].label.flags & SAM_VALUE_NULL))
            SAM_TRY(measure(self, sam_texts_at(texts, i)));
    }
    return SAM_OK;
}

/* Reads the rows that were just looked up, until one is as close as any can be. */
static sam_status measure_listed(measurer *self, sam_part *part, uint32_t least) {
    const sam_workspace *space = self->space;
    SAM_TRY(sam_listing_list(space->listing));
    for (size_t i = 0; i < space->listing->rows.count && self->fewest > least; i++) {
        bool found;
        SAM_TRY(sam_load_row(space, &self->query, part, space->listing->rows.items[i], &found));
        for (size_t j = 0; found && j < space->row->values.count && self->fewest > least; j++) {
            sam_text value;
            SAM_TRY(sam_row_text(space->row, j, false, &value));
            SAM_TRY(measure(self, value));
        }
    }
    return SAM_OK;
}

/* Asks the index for 0 edits, then 1 and so on. Once it stops helping, all rows are read, once. */
static sam_status measure_part(measurer *self, sam_part *part) {
    const sam_workspace *space = self->space;
    sam_query *query = &self->query;
    uint32_t edits = 0;
    for (; edits < self->fewest && edits < self->typo.length && edits <= SAM_MAX_EDITS; edits++) {
        sam_query_clear(query);
        SAM_TRY(sam_query_add(query,
                              (sam_term){.leaf = sam_typo_leaf(query->env, self->folded, edits, 0),
                                         .column = SAM_ANY_COLUMN,
                                         .role = SAM_HINT}));
        SAM_TRY(sam_listing_look_up(space->listing, query, part, space->lister));
        if (space->listing->terms.items[0].precision < SAM_EXACT_VALUES &&
            sam_listing_whole_cost(space->listing) > sam_scan_cost(&part->totals) / 4)
            break;
        SAM_TRY(measure_listed(self, part, edits));
    }
    if (edits >= self->fewest)
        return SAM_OK;
    sam_query_clear(query);
    SAM_TRY(sam_listing_look_up(space->listing, query, part, space->lister));
    return measure_listed(self, part, edits);
}

sam_status sam_fewest_edits(const sam_workspace *space, sam_text folded, uint32_t most,
                            uint32_t *edits) {
    const sam_corpus *corpus = space->corpus;
    measurer self = {
        .space = space, .folded = folded, .query = {.env = corpus->env}, .fewest = most + 1};
    sam_status status =
        sam_typo_compile(corpus->env, folded, corpus->encoding, most, 0, &self.typo);
    for (size_t i = 0; !status && i < corpus->count; i++) {
        sam_part *part = corpus->parts[i];
        status = part->texts && !part->dead.values ? measure_texts(&self, part->texts)
                                                   : measure_part(&self, part);
    }
    *edits = self.fewest;
    sam_query_free(&self.query);
    sam_typo_free(&self.typo);
    return status;
}
