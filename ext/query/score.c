#include "query/score.h"

#include "base/sort.h"
#include "index/snapshot.h"

/* FTS5's constants. */
static const double K1 = 1.2;
static const double B = 0.75;
static const double MIN_RARITY = 1e-6;

/* The natural logarithm of x > 1. It is all that would be needed of libm. */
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

static sam_status tally_pattern(sam_scorer *self, const sam_query *query, const sam_piece *match,
                                const sam_corpus *corpus, uint64_t rows) {
    sam_scored_pattern pattern = {.first = self->tally.count};
    for (size_t i = 0; i < corpus->count; i++) {
        sam_probe probe;
        SAM_TRY(sam_probe_part(corpus->parts[i], sam_piece_text(query, match), SAM_UTF8, &probe));
        if (!probe.absent)
            SAM_TRY(sam_rows_tally(&probe, match->column, &query->table->lister, &self->tally));
    }
    pattern.count = self->tally.count - pattern.first;
    if (pattern.count > 0)
        SAM_TRY(sam_sort(corpus->env, self->tally.items + pattern.first, pattern.count,
                         sizeof *self->tally.items));
    double odds = ((double)rows - (double)pattern.count + 0.5) / ((double)pattern.count + 0.5);
    pattern.rarity = odds > 1 ? logarithm(odds) : MIN_RARITY;
    return SAM_PUSH(corpus->env, &self->patterns, pattern);
}

static sam_status tally_all(sam_scorer *self, const sam_query *query, const sam_corpus *corpus) {
    sam_totals totals = sam_corpus_totals(corpus);
    self->patterns.count = self->tally.count = 0;
    self->mean_length = totals.symbols ? (double)totals.symbols / (double)totals.rows : 1;
    for (size_t i = 0; i < query->matches.count; i++)
        SAM_TRY(tally_pattern(self, query, &query->matches.items[i], corpus, totals.rows));
    return SAM_OK;
}

/* Appends the query's key to the old one, then keeps only the new. */
static sam_status renew_key(sam_scorer *self, const sam_query *query, bool *same) {
    sam_env *env = query->table->env;
    size_t old = self->key.count;
    for (size_t i = 0; i < query->matches.count; i++) {
        sam_text pattern = sam_piece_text(query, &query->matches.items[i]);
        int64_t head[] = {query->matches.items[i].column, (int64_t)pattern.size};
        SAM_TRY(sam_bytes_append(env, &self->key, head, sizeof head));
        SAM_TRY(sam_bytes_append(env, &self->key, pattern.bytes, pattern.size));
    }
    self->key.count -= old;
    *same = self->key.count == old && memcmp(self->key.items, self->key.items + old, old) == 0;
    memmove(self->key.items, self->key.items + old, self->key.count);
    return SAM_OK;
}

static sam_status prepare(sam_scorer *self, const sam_query *query) {
    sam_table *table = query->table;
    uint64_t serial = self->serial;
    sam_corpus corpus;
    bool same;
    self->serial = 0;
    SAM_TRY(renew_key(self, query, &same));
    SAM_TRY(sam_snapshot_refresh(table));
    if (!same || serial != table->snapshot->serial) {
        SAM_TRY(sam_snapshot_enter(table, &corpus));
        sam_status status = tally_all(self, query, &corpus);
        sam_snapshot_leave(table);
        SAM_TRY(status);
    }
    self->serial = table->snapshot->serial;
    self->ready = true;
    return SAM_OK;
}

/* Rows usually come in order, so the one after the last is tried first. */
static const sam_row_hits *find_row(const sam_scorer *self, sam_scored_pattern *pattern,
                                    int64_t id) {
    if (pattern->count == 0)
        return NULL;
    const sam_row_hits *rows = self->tally.items + pattern->first;
    size_t at = pattern->last_seen + 1;
    if (at >= pattern->count || rows[at].id != id)
        at = sam_lower_bound(rows, pattern->count, sizeof *rows, id);
    pattern->last_seen = at;
    return at < pattern->count && rows[at].id == id ? &rows[at] : NULL;
}

sam_status sam_score(sam_scorer *scorer, const sam_query *query, int64_t id, int64_t *hits,
                     double *rank) {
    if (!scorer->ready)
        SAM_TRY(prepare(scorer, query));
    *hits = 0;
    *rank = 0;
    for (size_t i = 0; i < scorer->patterns.count; i++) {
        const sam_row_hits *row = find_row(scorer, &scorer->patterns.items[i], id);
        if (!row)
            continue;
        double frequency = (double)row->hits;
        double damping = K1 * (1 - B + B * (double)row->length / scorer->mean_length);
        *hits += (int64_t)row->hits;
        *rank -= scorer->patterns.items[i].rarity * frequency * (K1 + 1) / (frequency + damping);
    }
    return SAM_OK;
}

void sam_scorer_free(sam_env *env, sam_scorer *scorer) {
    sam_release(env, scorer->key.items);
    sam_release(env, scorer->patterns.items);
    sam_release(env, scorer->tally.items);
}
