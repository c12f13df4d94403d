#include "query/listing.h"

#include "base/bits.h"

#define UNLISTABLE UINT64_MAX

void sam_listing_free(sam_env *env, sam_listing *listing) {
    sam_release(env, listing->covers.probes.items);
    sam_release(env, listing->covers.set_ends.items);
    sam_release(env, listing->terms.items);
    sam_release(env, listing->rows.items);
    sam_release(env, listing->failing.items);
    sam_release(env, listing->others.items);
    sam_row_free(&listing->row);
    *listing = (sam_listing){0};
}

uint64_t sam_listing_bytes(const sam_listing *listing) {
    return SAM_VECTOR_BYTES(&listing->covers.probes) + SAM_VECTOR_BYTES(&listing->rows) +
           SAM_VECTOR_BYTES(&listing->failing) + SAM_VECTOR_BYTES(&listing->others);
}

sam_value_set sam_listing_set(const sam_listing *listing, size_t set, int column) {
    const sam_covers *covers = &listing->covers;
    uint32_t first = set > 0 ? covers->set_ends.items[set - 1] : 0;
    size_t count = covers->set_ends.items[set] - first;
    return (sam_value_set){listing->part, count ? covers->probes.items + first : NULL, count,
                           column};
}

static const sam_term *term_at(const sam_listing *self, size_t term) {
    return &self->query->terms.items[term];
}

static sam_value_set set_of(const sam_listing *self, size_t term, size_t set) {
    return sam_listing_set(self, set, term_at(self, term)->column);
}

static bool applies(const sam_listing *self, const sam_term *term) {
    if (term->role < SAM_HINT)
        return true;
    bool invalid = self->part->totals.invalid_values > 0;
    return !self->ignores_hints &&
           term->role != (invalid ? SAM_HINT_IF_VALID : SAM_HINT_IF_INVALID);
}

static sam_status cover_term(sam_listing *self, size_t index) {
    const sam_term *term = term_at(self, index);
    sam_covers *covers = &self->covers;
    sam_term_cover *out = &self->terms.items[index];
    *out = (sam_term_cover){.first_set = covers->set_ends.count, .cost = UNLISTABLE};
    /* A walk that fails is wasted, so all of them together get a fraction of a scan. */
    uint64_t budget = sam_scan_cost(&self->part->totals) / 2 / SAM_MIN(self->query->terms.count, 4);
    size_t probe = covers->probes.count;
    if (applies(self, term))
        SAM_TRY(term->leaf->kind->cover(term->leaf, self->part, budget, covers, &out->precision));
    for (; probe < covers->probes.count; probe++)
        sam_probe_find_list(&covers->probes.items[probe]);
    out->end_set = covers->set_ends.count;
    for (size_t i = out->first_set; i < out->end_set; i++) {
        sam_value_set set = set_of(self, index, i);
        uint64_t cost = sam_set_cost(&set, SAM_ANY_PER_VALUE);
        if (cost < out->cost) {
            out->cost = cost;
            out->cheapest_set = i;
        }
    }
    return SAM_OK;
}

static uint64_t bound_of(const sam_listing *self, size_t term) {
    sam_value_set set = set_of(self, term, self->terms.items[term].cheapest_set);
    uint64_t bound = 0;
    for (size_t i = 0; i < set.count; i++)
        bound += sam_probe_bound(&set.probes[i]);
    return bound;
}

/* A ready list is cheap to read, but each of its rows must then be thinned or given out. So a lead
 * is judged by its rows too. */
static void consider_lead(sam_listing *self, size_t first, size_t end) {
    uint64_t cost = 0;
    uint64_t bound = 0;
    for (size_t i = first; i < end; i++) {
        if (term_at(self, i)->role == SAM_EXCLUDED || self->terms.items[i].cost == UNLISTABLE)
            return;
        cost += self->terms.items[i].cost;
        bound += bound_of(self, i);
    }
    bound = SAM_MIN(bound, self->part->totals.rows);
    if (self->lead == SIZE_MAX || cost + bound < self->cost + self->bound) {
        self->lead = first;
        self->cost = cost;
        self->bound = bound;
    }
}

sam_status sam_listing_rule_out(sam_listing *listing, const sam_query *query, sam_part *part,
                                bool *done) {
    listing->part = part;
    listing->bound = listing->cost = 0;
    *done = false;
    for (size_t first = 0, end; first < query->terms.count && !*done; first = end) {
        end = sam_clause_end(query, first);
        *done = true;
        for (size_t i = first; i < end && *done; i++) {
            const sam_term *term = &query->terms.items[i];
            *done = term->role != SAM_EXCLUDED && applies(listing, term);
            if (*done)
                SAM_TRY(sam_gram_filter_rules_out(&part->filter, term->leaf->required, done));
        }
    }
    return SAM_OK;
}

sam_status sam_listing_look_up(sam_listing *listing, const sam_query *query, sam_part *part,
                               sam_lister *lister) {
    listing->query = query;
    listing->part = part;
    listing->lister = lister;
    listing->covers.probes.count = listing->covers.set_ends.count = 0;
    listing->lead = SIZE_MAX;
    listing->bound = part->totals.rows;
    listing->cost = sam_scan_cost(&part->totals);
    SAM_TRY(SAM_RESERVE(part->env, &listing->terms, query->terms.count));
    for (size_t first = 0, end; first < query->terms.count && listing->bound > 0; first = end) {
        end = sam_clause_end(query, first);
        for (size_t i = first; i < end; i++)
            SAM_TRY(cover_term(listing, i));
        consider_lead(listing, first, end);
    }
    return sam_part_fault(part, SAM_OK);
}

/* What it would cost to test so many rows on their text. */
static uint64_t reading_cost(const sam_listing *self, uint64_t rows) {
    uint64_t each = sam_row_cost(&self->part->totals);
    return rows * (sam_query_reads_part(self->query, self->part) ? each / 8 : each);
}

uint64_t sam_listing_whole_cost(const sam_listing *listing) {
    /* A short pattern that occurs all over costs a fraction of its count: its walk meets ready
     * lists, and stops when it has every value. */
    enum { SHORTCUTS = 8 };
    if (listing->lead == SIZE_MAX)
        return UINT64_MAX;
    bool settles = true;
    for (size_t i = listing->lead, end = sam_clause_end(listing->query, i); i < end; i++)
        settles &= term_at(listing, i)->role < SAM_HINT &&
                   listing->terms.items[i].precision >= SAM_EXACT_VALUES;
    /* The bound counts occurrences, and some of them share a row. */
    return settles ? listing->cost / SHORTCUTS
                   : listing->cost + reading_cost(listing, listing->bound) / 5 * 4;
}

static void note_precision(sam_listing *self, size_t term) {
    self->exact &= term_at(self, term)->role >= SAM_HINT ||
                   self->terms.items[term].precision >= SAM_EXACT_VALUES;
}

/* Keeps the rows that are in all of a term's sets. `is_listed` says that they came from its
 * cheapest. A term with several sets gives only candidates anyway, so its costly sets can be
 * skipped. */
static sam_status keep_in_sets(sam_listing *self, size_t term, bool is_listed, sam_u32s *rows) {
    const sam_term_cover *cover = &self->terms.items[term];
    sam_value_set set = set_of(self, term, cover->cheapest_set);
    if (!is_listed)
        SAM_TRY(sam_keep_rows(self->lister, &set, rows));
    for (size_t i = cover->first_set; i < cover->end_set; i++) {
        set = set_of(self, term, i);
        if (i != cover->cheapest_set &&
            sam_keep_rows_cost(&set, rows->count) < reading_cost(self, rows->count))
            SAM_TRY(sam_keep_rows(self->lister, &set, rows));
    }
    return SAM_OK;
}

static sam_status list_lead(sam_listing *self) {
    size_t first = self->lead;
    size_t end = sam_clause_end(self->query, first);
    sam_u32s *rows = &self->rows;
    size_t unsorted = 0; /* terms since the rows were last in order */
    for (size_t i = first; i < end; i++) {
        sam_value_set set = set_of(self, i, self->terms.items[i].cheapest_set);
        unsorted += rows->count > 0;
        SAM_TRY(sam_list_rows(self->lister, &set, rows));
        note_precision(self, i);
        if (rows->count > 2 * self->part->totals.rows) {
            SAM_TRY(sam_sort_rows(self->lister, self->part, rows));
            unsorted = 0;
        }
    }
    if (unsorted > 0)
        return sam_sort_rows(self->lister, self->part, rows);
    return end - first == 1 && rows->count > 0 ? keep_in_sets(self, first, true, rows) : SAM_OK;
}

/* UNLISTABLE if the index cannot say that any row fails the clause. */
static uint64_t thinning_cost(const sam_listing *self, size_t first, size_t end, size_t rows) {
    uint64_t cost = 0;
    for (size_t i = first; i < end; i++) {
        const sam_term_cover *cover = &self->terms.items[i];
        bool excluded = term_at(self, i)->role == SAM_EXCLUDED;
        if (cover->cost == UNLISTABLE || (excluded && cover->precision < SAM_EXACT_VALUES))
            return UNLISTABLE;
        sam_value_set set = set_of(self, i, cover->cheapest_set);
        cost += sam_keep_rows_cost(&set, rows) + rows / 32;
    }
    return cost;
}

static sam_status copy_rows(sam_env *env, const sam_u32s *from, sam_u32s *to) {
    SAM_TRY(SAM_RESERVE(env, to, from->count));
    to->count = from->count;
    memcpy(to->items, from->items, from->count * sizeof *from->items);
    return sam_tick(env, from->count / 8);
}

/* A row fails a clause if it has none of the terms that it should, and all that it should not. */
static sam_status thin(sam_listing *self, size_t first, size_t end) {
    sam_env *env = self->part->env;
    sam_u32s *failing = &self->failing;
    if (end - first == 1 && term_at(self, first)->role != SAM_EXCLUDED) {
        note_precision(self, first);
        return keep_in_sets(self, first, false, &self->rows);
    }
    SAM_TRY(copy_rows(env, &self->rows, failing));
    for (size_t i = first; i < end && failing->count > 0; i++) {
        note_precision(self, i);
        if (term_at(self, i)->role == SAM_EXCLUDED) {
            SAM_TRY(keep_in_sets(self, i, false, failing));
        } else {
            SAM_TRY(copy_rows(env, failing, &self->others));
            SAM_TRY(keep_in_sets(self, i, false, &self->others));
            sam_filter_rows(failing, &self->others, false);
        }
    }
    sam_filter_rows(&self->rows, failing, false);
    return SAM_OK;
}

static sam_status list_every_row(sam_listing *self) {
    sam_probe probe;
    SAM_TRY(sam_probe_part(self->part, (sam_text){(const uint8_t *)"", 0}, SAM_UTF8, &probe));
    return sam_list_rows(self->lister, &(sam_value_set){self->part, &probe, 1, SAM_ANY_COLUMN},
                         &self->rows);
}

static sam_status test_rows(sam_listing *self) {
    size_t kept = 0;
    self->row.env = self->part->env;
    for (size_t i = 0; i < self->rows.count; i++) {
        bool matches;
        SAM_TRY(sam_row_from_part(&self->row, self->part, self->rows.items[i]));
        SAM_TRY(sam_query_test(self->query, &self->row, &matches));
        self->rows.items[kept] = self->rows.items[i];
        kept += matches;
    }
    self->rows.count = kept;
    self->exact = true;
    return SAM_OK;
}

sam_status sam_listing_list(sam_listing *listing) {
    const sam_query *query = listing->query;
    listing->rows.count = 0;
    listing->exact = true;
    if (listing->bound == 0)
        return SAM_OK;
    if (listing->lead == SIZE_MAX)
        SAM_TRY(list_every_row(listing));
    else
        SAM_TRY(list_lead(listing));
    for (size_t first = 0, end; first < query->terms.count && listing->rows.count > 0;
         first = end) {
        end = sam_clause_end(query, first);
        if (first == listing->lead)
            continue;
        if (thinning_cost(listing, first, end, listing->rows.count) <=
            reading_cost(listing, listing->rows.count))
            SAM_TRY(thin(listing, first, end));
        else
            listing->exact &= term_at(listing, first)->role >= SAM_HINT;
    }
    listing->exact |= listing->rows.count == 0;
    return !listing->exact && sam_query_reads_part(query, listing->part) ? test_rows(listing)
                                                                         : SAM_OK;
}

static bool can_afford_window(const sam_listing *self, size_t rows, uint64_t budget) {
    for (size_t i = 0; i < self->query->terms.count; i++)
        if (self->terms.items[i].precision < SAM_EXACT_VALUES)
            return false;
    for (size_t first = 0, end; first < self->query->terms.count; first = end) {
        end = sam_clause_end(self->query, first);
        uint64_t cost = thinning_cost(self, first, end, rows);
        if (cost > budget)
            return false;
        budget -= cost;
    }
    return true;
}

sam_status sam_listing_list_window(sam_listing *listing, uint32_t first, uint32_t end,
                                   uint64_t budget, bool *done) {
    const sam_part *part = listing->part;
    *done = first <= end && can_afford_window(listing, end - first, budget);
    listing->rows.count = 0;
    listing->exact = true;
    if (!*done)
        return SAM_OK;
    SAM_TRY(SAM_RESERVE(part->env, &listing->rows, end - first));
    for (uint32_t row = first; row < end; row = sam_part_row_end(part, row))
        if (!part->dead.values || !sam_bit(part->dead.values, row))
            listing->rows.items[listing->rows.count++] = row;
    for (size_t clause = 0, next; clause < listing->query->terms.count && listing->rows.count > 0;
         clause = next) {
        next = sam_clause_end(listing->query, clause);
        SAM_TRY(thin(listing, clause, next));
    }
    return sam_part_fault(part, SAM_OK);
}
