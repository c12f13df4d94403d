#include "search/seeds.h"

#include "base/bits.h"
#include "base/hash.h"
#include "base/sort.h"

/* To fetch a row costs about as much as ROW_STEPS transitions, and to compare it one more for every
 * few symbols. */
enum { FIRST_SEED = 24, ROW_STEPS = 32, SYMBOLS_PER_STEP = 16, MAX_REMEMBERED = 1 << 20 };

typedef struct {
    sam_part *part;
    uint32_t *symbols;
    uint32_t size, least;
    uint64_t row_steps;
    sam_state *listed; /* by hash: states whose rows are already among the values */
    size_t listed_size;
    sam_ids values;
    size_t distinct; /* how many there were when last sorted */
} seeder;

typedef struct {
    sam_state state;
    uint32_t length;
    uint32_t count; /* 0 if it has no rows that are not yet listed */
} seed;

static sam_state *slot_of(const seeder *self, sam_state state) {
    return &self->listed[sam_hash_mix((uint64_t)state.low << 32, state.high) % self->listed_size];
}

/* The seed of this length that ends before symbol `end`. */
static sam_status look_up(const seeder *self, uint32_t end, uint32_t length, seed *out) {
    sam_automaton *automaton = self->part->automaton;
    uint32_t at = end - length;
    *out = (seed){automaton->start, length, 0};
    while (at < end && automaton->form->step(automaton, &out->state, self->symbols[at]))
        at++;
    if (at == end && !sam_same_state(*slot_of(self, out->state), out->state))
        out->count = automaton->form->count(automaton, out->state);
    return sam_fault(automaton, sam_tick(automaton->env, 1 + at + length - end));
}

/* How far on the next seed may end. A stretch of `least` that ends sooner holds this one. */
static uint32_t skip_of(const seeder *self, uint32_t length) {
    return self->least - length + 1;
}

static double cost_of(const seeder *self, seed some) {
    return (some.length + (double)some.count * (double)self->row_steps) /
           skip_of(self, some.length);
}

static sam_status choose(const seeder *self, uint32_t end, seed *best) {
    uint32_t length = SAM_MIN(FIRST_SEED, (self->least + 1) / 2);
    SAM_TRY(look_up(self, end, length, best));
    while (length < self->least) {
        length = SAM_MIN(2 * length, (length + self->least + 1) / 2);
        seed longer = {.length = length};
        if (cost_of(self, longer) >= cost_of(self, *best))
            break;
        SAM_TRY(look_up(self, end, length, &longer));
        if (cost_of(self, longer) < cost_of(self, *best))
            *best = longer;
    }
    return SAM_OK;
}

static sam_status add_values(void *context, const uint32_t *values, const uint32_t *places,
                             size_t count) {
    seeder *self = context;
    (void)places;
    for (size_t i = 0; i < count; i++)
        SAM_TRY(SAM_PUSH(self->part->env, &self->values, values[i]));
    if (self->values.count <= 2 * self->distinct)
        return SAM_OK;
    SAM_TRY(sam_sort_distinct(self->part->env, &self->values));
    self->distinct = self->values.count;
    return self->distinct < sam_part_size(self->part) ? SAM_OK : SAM_STOP;
}

static sam_status seed_part(seeder *self, sam_seeded_rows *out) {
    sam_part *part = self->part;
    SAM_TRY(sam_prepare(part->automaton));
    memset(self->listed, 0, self->listed_size * sizeof *self->listed);
    self->values.count = self->distinct = 0;
    self->row_steps = ROW_STEPS + part->totals.symbols / (part->totals.rows + 1) / SYMBOLS_PER_STEP;
    for (uint32_t end = self->least; end <= self->size && self->distinct < sam_part_size(part);) {
        seed best;
        SAM_TRY(choose(self, end, &best));
        if (best.count > 0) {
            sam_probe probe = sam_probe_state(part, best.state);
            *slot_of(self, best.state) = best.state;
            SAM_TRY(sam_probe_visit(&probe, SAM_ANY_PER_VALUE, add_values, self));
        }
        end += skip_of(self, best.length);
    }
    SAM_TRY(sam_sort_distinct(part->env, &self->values));
    sam_label before = {0};
    for (size_t i = 0; i < self->values.count; i++) {
        uint32_t value = (uint32_t)self->values.items[i];
        sam_label label = sam_part_name(part, value);
        if (i == 0 || !sam_same_row(&before, &label))
            SAM_TRY(SAM_PUSH(part->env, out, ((sam_seeded_row){label.id, value})));
        before = label;
    }
    return SAM_OK;
}

sam_status sam_seed_rows(const sam_corpus *corpus, sam_text text, uint32_t least,
                         sam_seeded_rows *out) {
    seeder self = {.least = least,
                   .symbols = sam_allocate(corpus->env, text.size + 1, sizeof *self.symbols),
                   .listed_size = SAM_MIN(4 * text.size / least + 1, MAX_REMEMBERED)};
    self.listed = sam_allocate(corpus->env, self.listed_size, sizeof *self.listed);
    sam_status status = self.symbols && self.listed ? SAM_OK : SAM_NOMEM;
    for (size_t at = 0; !status && at < text.size;)
        self.symbols[self.size++] = sam_decode(text, &at, corpus->encoding);
    for (size_t i = 0; !status && i < corpus->count; i++) {
        self.part = corpus->parts[i];
        status = sam_part_fault(self.part, seed_part(&self, out));
    }
    sam_release(corpus->env, self.symbols);
    sam_release(corpus->env, self.listed);
    sam_release(corpus->env, self.values.items);
    return status ? status : SAM_SORT(corpus->env, out);
}
