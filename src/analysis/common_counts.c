/* Each state that is in every row adds the product of its counts in the rows to each of its
 * lengths.
 *
 * Those states form the top of the link tree. Each takes over the counts of the ones below it and
 * adds only the prefixes that they lack, so every prefix is counted once. Products and sums are
 * kept in trees, since a count too large for an integer can be neither divided nor subtracted. */
#include "analysis/common.h"

#include "base/bits.h"

typedef struct {
    uint32_t first, end;
} stretch;

typedef struct {
    sam_env *env;
    sam_walk walk;
    size_t rows;
    SAM_VECTOR(stretch) finished; /* states not yet taken over, in order */
    sam_u32s counts;              /* by row, for each of them but the last */
    sam_number *products;         /* a tree whose leaves are the last one's counts */
    sam_number *sums;             /* a tree over lengths; a leaf's total is the sum of its path */
    size_t lengths;
} counter;

static void update_product(counter *self, size_t node) {
    self->products[node] =
        sam_number_multiply(self->products[2 * node], self->products[2 * node + 1]);
}

static sam_status count_prefixes(counter *self, uint32_t first, uint32_t end, bool keep_products) {
    for (; first < end; first += SAM_BATCH) {
        sam_prefix prefixes[SAM_BATCH];
        uint32_t rows[SAM_BATCH];
        uint32_t count = SAM_MIN(end - first, SAM_BATCH);
        SAM_TRY(sam_tick(self->env, count));
        sam_walk_read(&self->walk, first, count, prefixes, rows);
        for (uint32_t i = 0; i < count; i++) {
            size_t node = self->rows + rows[i];
            self->products[node] = sam_number_of(self->products[node].exact + 1);
            while (keep_products && (node /= 2) > 0)
                update_product(self, node);
        }
    }
    return SAM_OK;
}

/* Sets the last state's counts aside and starts from none. */
static sam_status start_afresh(counter *self) {
    SAM_TRY(SAM_RESERVE(self->env, &self->counts, self->counts.count + self->rows));
    for (size_t row = 0; row < self->rows; row++) {
        self->counts.items[self->counts.count++] = (uint32_t)self->products[self->rows + row].exact;
        self->products[self->rows + row] = sam_number_of(0);
    }
    return SAM_OK;
}

static void take_over_counts(counter *self) {
    self->counts.count -= self->rows;
    for (size_t row = 0; row < self->rows; row++) {
        sam_number *leaf = &self->products[self->rows + row];
        *leaf = sam_number_of(leaf->exact + self->counts.items[self->counts.count + row]);
    }
}

static sam_status count_rows_of(counter *self, stretch state) {
    size_t below = 0;
    while (below < self->finished.count &&
           self->finished.items[self->finished.count - 1 - below].first >= state.first)
        below++;
    if (below == 0)
        SAM_TRY(start_afresh(self));
    uint32_t end = state.end;
    for (size_t i = 0; i < below; i++) {
        stretch child = self->finished.items[--self->finished.count];
        SAM_TRY(count_prefixes(self, child.end, end, below == 1));
        end = child.first;
        if (i > 0)
            take_over_counts(self);
    }
    SAM_TRY(count_prefixes(self, state.first, end, below == 1));
    for (size_t node = self->rows - 1; below != 1 && node > 0; node--)
        update_product(self, node);
    return SAM_PUSH(self->env, &self->finished, state);
}

/* Adds to the lengths above `shorter`, up to `longest`. */
static void add_to_lengths(counter *self, size_t shorter, size_t longest, sam_number ways) {
    size_t from = self->lengths + shorter;
    for (size_t end = self->lengths + longest; from < end; from = (from + 1) / 2, end /= 2) {
        if (from % 2)
            self->sums[from] = sam_number_add(self->sums[from], ways);
        if (end % 2)
            self->sums[end - 1] = sam_number_add(self->sums[end - 1], ways);
    }
}

static sam_status add_states(counter *self, sam_automaton *automaton) {
    self->products = sam_allocate_zeroed(self->env, 2 * self->rows, sizeof *self->products);
    if (!self->products)
        return SAM_NOMEM;
    SAM_TRY(sam_walk_begin(automaton, true, &self->walk));
    for (;;) {
        sam_visited_state state;
        bool found;
        SAM_TRY(sam_walk_next(&self->walk, &state, &found));
        if (!found)
            return SAM_OK;
        if (state.rows == self->rows) {
            SAM_TRY(count_rows_of(self, (stretch){state.first, state.first + state.count}));
            add_to_lengths(self, state.link_length, state.longest.length, self->products[1]);
        }
    }
}

/* With one row, every occurrence is a way. */
static void add_values(counter *self, const sam_texts *texts) {
    for (size_t value = 0; value < texts->values.count; value++) {
        uint32_t length = texts->values.items[value].label.length;
        for (uint32_t shorter = 0; shorter < length; shorter++)
            add_to_lengths(self, shorter, shorter + 1, sam_number_of(length - shorter));
    }
}

/* Nothing common is longer than the longest value of the row where that is shortest. */
static size_t length_bound(const sam_texts *texts) {
    size_t bound = texts->longest;
    size_t in_row = 0;
    for (size_t value = 0; value < texts->values.count; value++) {
        const sam_label *label = &texts->values.items[value].label;
        in_row = SAM_MAX(in_row, label->length);
        if (value + 1 == texts->values.count ||
            !sam_same_row(label, &texts->values.items[value + 1].label)) {
            bound = SAM_MIN(bound, in_row);
            in_row = 0;
        }
    }
    return bound;
}

sam_status sam_common_counts(const sam_whole *whole, sam_numbers *tuples) {
    counter self = {.env = whole->automaton->env,
                    .rows = (size_t)whole->texts->totals.rows,
                    .lengths = length_bound(whole->texts)};
    if (self.lengths == 0)
        return SAM_OK;
    SAM_TRY(SAM_RESERVE(self.env, tuples, 2 * self.lengths));
    self.sums = memset(tuples->items, 0, 2 * self.lengths * sizeof *self.sums);
    sam_status status = SAM_OK;
    if (self.rows == 1)
        add_values(&self, whole->texts);
    else
        status = add_states(&self, whole->automaton);
    sam_walk_free(&self.walk);
    sam_release(self.env, self.finished.items);
    sam_release(self.env, self.counts.items);
    sam_release(self.env, self.products);
    SAM_TRY(status);
    for (size_t node = 2; node < 2 * self.lengths; node++)
        self.sums[node] = sam_number_add(self.sums[node], self.sums[node / 2]);
    for (; tuples->count < self.lengths && self.sums[self.lengths + tuples->count].exact != 0;
         tuples->count++)
        tuples->items[tuples->count] = self.sums[self.lengths + tuples->count];
    return SAM_OK;
}
