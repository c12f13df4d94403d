#include "query/row_score.h"

#include "index/snapshot.h"
#include "lookup/row_source.h"

/* Prepares the scorer, or has it tally the terms that are due. */
static sam_status consult_index(sam_row_scorer *self, sam_search *search, sam_row_reader *reader,
                                bool prepares) {
    sam_table *table = reader->table;
    sam_corpus corpus;
    sam_workspace space = {&corpus, sam_row_source_of(reader), &table->lister, &search->listing,
                           &search->row};
    SAM_TRY(sam_snapshot_enter(table, &corpus));
    sam_status status = prepares
                            ? sam_scorer_prepare(&self->scorer, &space, &search->query, self->share)
                            : sam_scorer_catch_up(&self->scorer, &space);
    sam_snapshot_leave(table);
    if (status || prepares)
        self->serial = status ? 0 : table->snapshot->serial;
    self->ready = !status;
    return status;
}

sam_status sam_score_table_row(sam_row_scorer *scorer, const sam_constraints *constraints,
                               sam_row_reader *reader, int64_t id, sam_weights weights,
                               bool *exactly, sam_score *out) {
    sam_search *search = constraints->search;
    if (!scorer->ready) {
        SAM_TRY(sam_snapshot_refresh(reader->table));
        if (scorer->compiled != constraints->compiled ||
            scorer->serial != reader->table->snapshot->serial) {
            scorer->serial = 0;
            scorer->compiled = constraints->compiled;
            SAM_TRY(consult_index(scorer, search, reader, true));
        }
        scorer->ready = true;
    }
    if (sam_scorer_is_due(&scorer->scorer))
        SAM_TRY(consult_index(scorer, search, reader, false));
    bool needs_text = sam_scorer_needs_text(&scorer->scorer);
    bool reads = needs_text && *exactly;
    bool found = true;
    if (reads)
        SAM_TRY(sam_read_row(reader, id, &search->row, &found));
    if (!found)
        sam_row_clear(&search->row);
    *exactly |= !needs_text;
    return sam_score_row(&scorer->scorer, id, reads ? &search->row : NULL, weights, out);
}
