#include "query/score.h"

#include "base/bits.h"
#include "base/sort.h"

#include <float.h>

/* FTS5's constants. */
static const double K1 = 1.2;
static const double B = 0.75;
static const double MIN_RARITY = 1e-6;

/* What a hit inside a longer word counts for, where whole words are preferred. */
static const double PART_OF_A_WORD = 0.5;

/* The natural logarithm of x > 1, so that sam need not link libm for this alone. */
static double logarithm(double x) {
    double sum = 0;
    int halvings = 0;
    for (; x > 1.5; halvings++)
        x /= 2;
    double ratio = (x - 1) / (x + 1);
    for (int odd = 25; odd > 0; odd -= 2)
        sum = sum * ratio * ratio + 1.0 / odd;
    return 2 * ratio * sum + halvings * 0.693147180559945309417;
}

void sam_scorer_free(sam_env *env, sam_scorer *scorer) {
    sam_release(env, scorer->terms.items);
    sam_release(env, scorer->tally.items);
    sam_release(env, scorer->in_row.items);
    *scorer = (sam_scorer){0};
}

static sam_status tally_term(sam_scorer *self, const sam_workspace *space, sam_scored_term *term) {
    sam_tally *tally = &self->tally;
    term->first = tally->count;
    for (size_t i = 0; i < space->corpus->count; i++)
        SAM_TRY(sam_tally_part(space, self->query, term->term, space->corpus->parts[i], tally));
    size_t count = tally->count - term->first;
    if (count > 0)
        SAM_TRY(
            sam_sort(self->query->env, tally->items + term->first, count, sizeof *tally->items));
    term->count = count;
    term->price = term->rows = 0;
    for (size_t i = term->first; i < tally->count; i++)
        term->rows += i == term->first || tally->items[i - 1].id != tally->items[i].id;
    return SAM_OK;
}

/* Sets a literal's price if its rows can be counted for much less. */
static sam_status price_literal(const sam_scorer *self, const sam_workspace *space,
                                sam_scored_term *term) {
    enum { SAVING = 4 };
    const sam_listing *listing = space->listing;
    uint64_t counting = 0;
    uint64_t tallying = 0;
    for (size_t i = 0; i < space->corpus->count; i++) {
        sam_query alone;
        SAM_TRY(sam_look_up_term(space, self->query, term->term, space->corpus->parts[i], &alone));
        if (listing->bound == 0)
            continue;
        sam_value_set set = sam_listing_set(listing, 0, SAM_ANY_COLUMN);
        counting += listing->cost;
        tallying +=
            listing->bound + (term->term->leaf->empty ? 0 : sam_set_cost(&set, SAM_EVERY_HIT)) *
                                 (term->term->prefers_words ? 2 : 1);
    }
    term->price = tallying > SAVING * (counting + self->row_cost) ? tallying : 0;
    return SAM_OK;
}

/* Not `counted` if that would take reading the rows. */
static sam_status count_rows(const sam_scorer *self, const sam_workspace *space,
                             sam_scored_term *term, bool *counted) {
    sam_listing *listing = space->listing;
    *counted = true;
    for (size_t i = 0; i < space->corpus->count && *counted; i++) {
        sam_part *part = space->corpus->parts[i];
        sam_query alone;
        uint64_t rows = 0;
        SAM_TRY(sam_look_up_term(space, self->query, term->term, part, &alone));
        if (listing->bound > 0 && listing->terms.items[0].precision >= SAM_EXACT_VALUES) {
            sam_value_set set = sam_listing_set(listing, 0, term->term->column);
            SAM_TRY(sam_count_set_rows(space->lister, &set, &rows));
        } else if (listing->bound > 0 && sam_query_reads_part(&alone, part)) {
            SAM_TRY(sam_listing_list(listing));
            rows = listing->rows.count;
        } else {
            *counted = listing->bound == 0;
        }
        term->rows += rows;
    }
    return SAM_OK;
}

/* The tally of a typo or an expression reads all its rows, and so waits unless all will be scored.
 */
static sam_status count_or_tally(sam_scorer *self, const sam_workspace *space,
                                 sam_scored_term *term, bool scores_few) {
    bool is_literal = sam_is_literal(term->term->leaf);
    bool counted = false;
    if (is_literal)
        SAM_TRY(price_literal(self, space, term));
    if (is_literal ? term->price > 0 : scores_few)
        SAM_TRY(count_rows(self, space, term, &counted));
    if (!is_literal)
        term->price = 1 + term->rows * self->row_cost;
    return counted ? SAM_OK : tally_term(self, space, term);
}

/* No more rows match than hold the terms of any one clause. */
static uint64_t most_matches(const sam_scorer *self, uint64_t rows) {
    const sam_query *query = self->query;
    const sam_scored_term *scored = self->terms.items;
    for (size_t first = 0, end; first < query->terms.count; first = end) {
        uint64_t in_clause = 0;
        end = sam_clause_end(query, first);
        for (size_t i = first; i < end; i++)
            in_clause += query->terms.items[i].role == SAM_WANTED ? scored++->rows : rows;
        rows = SAM_MIN(rows, in_clause);
    }
    return rows;
}

sam_status sam_scorer_catch_up(sam_scorer *scorer, const sam_workspace *space) {
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < scorer->terms.count; i++) {
        sam_scored_term *term = &scorer->terms.items[i];
        if (term->price > 0 && term->price <= scorer->spent)
            SAM_TRY(tally_term(scorer, space, term));
        if (term->price > 0)
            least = SAM_MIN(least, term->price);
    }
    scorer->least_price = least;
    return SAM_OK;
}

sam_status sam_scorer_prepare(sam_scorer *scorer, const sam_workspace *space, sam_query *query,
                              double share) {
    sam_totals totals = sam_corpus_totals(space->corpus);
    scorer->query = query;
    scorer->terms.count = scorer->tally.count = 0;
    scorer->mean_length = totals.symbols ? (double)totals.symbols / (double)totals.rows : 1;
    scorer->row_cost = sam_row_cost(&totals);
    for (size_t i = 0; i < query->terms.count; i++) {
        sam_scored_term term = {.term = &query->terms.items[i]};
        if (term.term->role != SAM_WANTED)
            continue;
        SAM_TRY(count_or_tally(scorer, space, &term, share == 0));
        double odds = ((double)totals.rows - (double)term.rows + 0.5) / ((double)term.rows + 0.5);
        term.rarity = odds > 1 ? logarithm(odds) : MIN_RARITY;
        SAM_TRY(SAM_PUSH(query->env, &scorer->terms, term));
    }
    scorer->spent =
        (uint64_t)(share * (double)most_matches(scorer, totals.rows)) * scorer->row_cost;
    return sam_scorer_catch_up(scorer, space);
}

/* Rows usually come in order, so the entries after the last are tried first. */
static size_t find_entries(const sam_scorer *self, sam_scored_term *term, int64_t id,
                           const sam_value_hits **out) {
    if (term->count == 0)
        return 0;
    const sam_value_hits *entries = self->tally.items + term->first;
    size_t at = term->next;
    if ((at < term->count && entries[at].id < id) || (at > 0 && entries[at - 1].id >= id))
        at = sam_lower_bound(entries, term->count, sizeof *entries, id);
    for (term->next = at; term->next < term->count && entries[term->next].id == id;)
        term->next++;
    *out = entries + at;
    return term->next - at;
}

/* The range of a typo's scores is cut into a band for each number of edits, so that fewer edits
 * come first whatever the lengths and counts. */
static void add_term(const sam_scorer *self, const sam_scored_term *term,
                     const sam_value_hits *entries, size_t count, sam_weights weights,
                     sam_score *out) {
    uint32_t most = term->term->leaf->max_edits;
    uint32_t edits = most;
    double frequency = 0;
    for (size_t i = 0; i < count; i++) {
        const sam_value_hits *value = &entries[i];
        double weight = value->column < weights.count ? weights.items[value->column] : 1;
        frequency +=
            weight * (value->words + PART_OF_A_WORD * ((double)value->hits - value->words));
        out->hits += value->hits;
        if (weight != 0)
            edits = SAM_MIN(edits, value->edits);
    }
    double damping = K1 * (1 - B + B * entries->length / self->mean_length);
    double score = term->rarity * frequency * (K1 + 1) / (frequency + damping);
    out->rank -= most ? (score + term->rarity * (K1 + 1) * (most - edits)) / (most + 1) : score;
}

static bool any_negative(sam_weights weights) {
    for (size_t i = 0; i < weights.count; i++)
        if (weights.items[i] < 0)
            return true;
    return false;
}

sam_status sam_score_row(sam_scorer *scorer, int64_t id, sam_row *row, sam_weights weights,
                         sam_score *out) {
    *out = (sam_score){0, 0};
    scorer->spent += row ? scorer->row_cost : 0;
    for (size_t i = 0; i < scorer->terms.count; i++) {
        sam_scored_term *term = &scorer->terms.items[i];
        const sam_value_hits *entries = NULL;
        size_t count = 0;
        if (term->price == 0) {
            count = find_entries(scorer, term, id, &entries);
        } else if (row) {
            scorer->in_row.count = 0;
            SAM_TRY(sam_tally_row(scorer->query, term->term, id, row, &scorer->in_row));
            entries = scorer->in_row.items;
            count = scorer->in_row.count;
        } else {
            out->rank -= any_negative(weights) ? DBL_MAX : term->rarity * (K1 + 1);
        }
        if (count > 0)
            add_term(scorer, term, entries, count, weights, out);
    }
    return sam_tick(scorer->query->env, scorer->terms.count);
}
