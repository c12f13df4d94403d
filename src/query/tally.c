#include "query/tally.h"

#include "base/bits.h"
#include "text/words.h"

static sam_status measure_row(sam_row *row, uint32_t *length) {
    uint64_t symbols = 0;
    for (size_t i = 0; i < row->values.count; i++) {
        sam_text text;
        SAM_TRY(sam_row_text(row, i, false, &text));
        symbols += sam_measure(text, SAM_UTF8, NULL);
    }
    *length = (uint32_t)SAM_MIN(symbols, UINT32_MAX);
    return SAM_OK;
}

static sam_status tally_text(sam_query *query, const sam_term *term, sam_text text,
                             sam_value_hits *out) {
    if (term->leaf->empty) {
        out->hits = out->words = (uint32_t)sam_measure(text, SAM_UTF8, NULL) + 1;
        return SAM_OK;
    }
    query->spans.count = 0;
    SAM_TRY(term->leaf->kind->spans(term->leaf, text, &query->spans));
    out->hits = (uint32_t)query->spans.count;
    for (size_t i = 0; i < query->spans.count; i++) {
        const sam_span *span = &query->spans.items[i];
        out->words += !term->prefers_words ||
                      (sam_is_word_edge(text, span->start) && sam_is_word_edge(text, span->end));
        if (i == 0 || span->edits < out->edits)
            out->edits = (uint16_t)span->edits;
    }
    return SAM_OK;
}

sam_status sam_tally_row(sam_query *query, const sam_term *term, int64_t id, sam_row *row,
                         sam_tally *out) {
    size_t before = out->count;
    uint32_t length = 0;
    size_t value;
    for (size_t end = sam_term_values(term, row, &value); value < end; value++) {
        sam_value_hits found = {.id = id, .column = (uint16_t)row->values.items[value].column};
        sam_text text;
        SAM_TRY(sam_row_text(row, value, term->leaf->kind->reads_stored, &text));
        SAM_TRY(sam_tick(query->env, 1 + text.size / 256));
        SAM_TRY(tally_text(query, term, text, &found));
        if (found.hits == 0)
            continue;
        if (out->count == before)
            SAM_TRY(measure_row(row, &length));
        found.length = length;
        SAM_TRY(SAM_PUSH(query->env, out, found));
    }
    return SAM_OK;
}

sam_status sam_look_up_term(const sam_workspace *space, const sam_query *query,
                            const sam_term *term, sam_part *part, sam_query *alone) {
    *alone = (sam_query){.env = query->env,
                         .folding = query->folding,
                         .terms = {.count = 1},
                         .reads_stored = term->leaf->kind->reads_stored};
    alone->terms.items = query->terms.items + (term - query->terms.items);
    return sam_listing_look_up(space->listing, alone, part, space->lister);
}

static uint32_t row_length(const sam_part *part, uint32_t value, sam_label label) {
    if (sam_part_rows_are_values(part))
        return label.length;
    uint32_t length = 0;
    value = sam_part_row_of(part, value, label);
    for (uint32_t end = sam_part_row_end(part, value); value < end; value++)
        length += sam_part_label(part, value).length;
    return length;
}

/* Adds an entry for each listed value of the term's column, and leaves just those values listed. */
static sam_status add_listed(sam_lister *lister, const sam_part *part, const sam_term *term,
                             sam_tally *out) {
    size_t kept = 0;
    SAM_TRY(SAM_RESERVE(part->env, out, out->count + lister->values.count));
    for (size_t i = 0; i < lister->values.count; i++) {
        uint32_t value = lister->values.items[i];
        sam_label label = sam_part_label(part, value);
        if (!sam_in_column(term->column, label.column))
            continue;
        bool same_row = kept > 0 && out->items[out->count - 1].id == label.id;
        uint32_t length =
            same_row ? out->items[out->count - 1].length : row_length(part, value, label);
        uint32_t hits = term->leaf->empty ? label.length + 1 : lister->hits.items[value];
        out->items[out->count++] = (sam_value_hits){label.id, length, hits, hits, label.column, 0};
        lister->values.items[kept++] = value;
    }
    lister->values.count = kept;
    return sam_part_fault(part, sam_tick(part->env, kept));
}

/* `entries` are those of the values that were just listed. */
static sam_status count_words(const sam_workspace *space, const sam_term *term, sam_part *part,
                              sam_value_hits *entries) {
    sam_lister *lister = space->lister;
    sam_listing *listing = space->listing;
    sam_u32s values = lister->values;
    lister->values = listing->rows;
    listing->rows = values;
    SAM_TRY(term->leaf->kind->cover_whole_words(term->leaf, part, &listing->covers));
    sam_value_set words = sam_listing_set(listing, 1, term->column);
    SAM_TRY(sam_list_values(lister, &words, true));
    for (size_t i = 0, word = 0; i < values.count; i++) {
        uint32_t value = values.items[i];
        while (word < lister->values.count && lister->values.items[word] < value)
            word++;
        bool has_words = word < lister->values.count && lister->values.items[word] == value;
        entries[i].words = has_words ? lister->hits.items[value] : 0;
    }
    return SAM_OK;
}

static sam_status tally_from_index(const sam_workspace *space, const sam_term *term, sam_part *part,
                                   sam_tally *out) {
    size_t before = out->count;
    sam_value_set set = sam_listing_set(space->listing, 0, term->column);
    SAM_TRY(sam_list_values(space->lister, &set, !term->leaf->empty));
    SAM_TRY(add_listed(space->lister, part, term, out));
    bool asks_for_words = term->prefers_words && !term->leaf->empty && out->count > before;
    return asks_for_words ? count_words(space, term, part, out->items + before) : SAM_OK;
}

sam_status sam_tally_part(const sam_workspace *space, sam_query *query, const sam_term *term,
                          sam_part *part, sam_tally *out) {
    sam_listing *listing = space->listing;
    sam_query alone;
    SAM_TRY(sam_look_up_term(space, query, term, part, &alone));
    if (listing->bound == 0)
        return SAM_OK;
    if (listing->terms.items[0].precision == SAM_EXACT_HITS &&
        (!term->prefers_words || (part->automaton && part->automaton->ranged)))
        return tally_from_index(space, term, part, out);
    SAM_TRY(sam_listing_list(listing));
    for (size_t i = 0; i < listing->rows.count; i++) {
        bool found;
        SAM_TRY(sam_load_row(space, &alone, part, listing->rows.items[i], &found));
        if (found)
            SAM_TRY(sam_tally_row(query, term, sam_part_name(part, listing->rows.items[i]).id,
                                  space->row, out));
    }
    return sam_part_fault(part, SAM_OK);
}
