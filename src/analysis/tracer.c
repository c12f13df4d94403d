#include "analysis/tracer.h"

#include "analysis/whole.h"
#include "base/bits.h"
#include "base/sort.h"

#define NO_POSITION UINT32_MAX

static uint32_t characters_of(const sam_ruler *ruler, uint32_t first, uint32_t last) {
    return sam_ruler_character_after(ruler, last) - sam_ruler_character(ruler, first);
}

static bool is_long_enough(const sam_tracer *self, uint32_t first, uint32_t last) {
    return sam_counted_length(self->folding, characters_of(&self->ruler, first, last),
                              last - first + 1) >= self->min_length;
}

static sam_status find_least(sam_tracer *self) {
    uint32_t size = self->ruler.end.symbol;
    if (self->ruler.irregular.count == 0) {
        self->least = self->min_length <= size ? (uint32_t)self->min_length : 0;
        return SAM_OK;
    }
    for (uint32_t first = 0, last = 0; last < size; last++) {
        SAM_TRY(sam_tick(self->env, 1));
        for (; first <= last && is_long_enough(self, first, last); first++)
            if (self->least == 0 || last - first < self->least)
                self->least = last - first + 1;
    }
    return SAM_OK;
}

sam_status sam_tracer_begin(sam_env *env, sam_tracer *tracer, sam_text text, sam_encoding encoding,
                            unsigned folding, uint64_t min_length) {
    tracer->env = env;
    tracer->encoding = encoding;
    tracer->folding = folding;
    tracer->min_length = SAM_MAX(min_length, 1);
    SAM_TRY(sam_ruler_fold(env, &tracer->ruler, text, encoding, folding,
                           folding ? &tracer->folded_bytes : NULL));
    tracer->folded = folding ? sam_text_of(&tracer->folded_bytes) : text;
    return find_least(tracer);
}

void sam_tracer_free(sam_tracer *tracer) {
    if (!tracer->env)
        return;
    if (tracer->graph.env)
        sam_graph_free(&tracer->graph);
    sam_ruler_free(tracer->env, &tracer->ruler);
    sam_release(tracer->env, tracer->folded_bytes.items);
    sam_release(tracer->env, tracer->state_at);
    sam_release(tracer->env, tracer->next_position);
    sam_release(tracer->env, tracer->first_position);
    sam_release(tracer->env, tracer->marks);
    sam_release(tracer->env, tracer->ends.items);
}

/* Slides a window of `least` symbols along the text. Dropping its first symbol takes the link if
 * the state has no shorter string. */
static sam_status file_positions(sam_tracer *self) {
    const sam_node *nodes = self->graph.nodes.items;
    uint32_t state = 0;
    uint32_t position = 0;
    memset(self->first_position, 0xFF, self->graph.nodes.count * sizeof *self->first_position);
    for (size_t at = 0; at < self->folded.size; position++) {
        SAM_TRY(sam_tick(self->env, 1));
        if (state && nodes[nodes[state].link].length + 1 >= self->least)
            state = nodes[state].link;
        state = sam_graph_step(&self->graph, state, sam_decode(self->folded, &at, self->encoding));
        if (position + 1 >= self->least) {
            self->next_position[position] = self->first_position[state];
            self->first_position[state] = position;
        }
    }
    return SAM_OK;
}

static sam_status build(sam_tracer *self) {
    uint32_t size = self->ruler.end.symbol;
    SAM_TRY(sam_graph_init(self->env, &self->graph, size));
    self->state_at = sam_allocate(self->env, size, sizeof *self->state_at);
    self->next_position = sam_allocate(self->env, size, sizeof *self->next_position);
    if (!self->state_at || !self->next_position)
        return SAM_NOMEM;
    uint32_t state = 0;
    for (size_t at = 0, position = 0; position < size; position++) {
        uint32_t symbol = sam_decode(self->folded, &at, self->encoding);
        SAM_TRY(sam_graph_extend(&self->graph, &state, symbol, &(uint32_t){0}));
        self->state_at[position] = state;
    }
    size_t states = self->graph.nodes.count;
    self->first_position = sam_allocate(self->env, states, sizeof *self->first_position);
    self->marks = sam_allocate_zeroed(self->env, states, sizeof *self->marks);
    return self->first_position && self->marks ? file_positions(self) : SAM_NOMEM;
}

/* Marks a match and its suffixes. The positions filed under a newly marked state share something.
 */
static sam_status mark(sam_tracer *self, uint32_t state, uint32_t matched) {
    const sam_node *nodes = self->graph.nodes.items;
    for (; matched >= self->least; state = nodes[state].link, matched = nodes[state].length) {
        sam_state_mark *known = &self->marks[state];
        if (known->row == self->row) {
            known->matched = SAM_MAX(known->matched, matched);
            break;
        }
        *known = (sam_state_mark){self->row, matched};
        for (uint32_t position = self->first_position[state]; position != NO_POSITION;
             position = self->next_position[position])
            SAM_TRY(SAM_PUSH(self->env, &self->ends, position));
    }
    return SAM_OK;
}

static size_t boundary_before(const sam_tracer *self, sam_text value, size_t at) {
    return self->encoding == SAM_UTF8 ? sam_symbol_start(value, at) : at;
}

/* Marks the matches that start from `*from` on, until they have grown short again, and moves
 * `*from` to no later than where the last of them starts. */
static sam_status walk_matches(sam_tracer *self, sam_text value, size_t *from) {
    const sam_node *nodes = self->graph.nodes.items;
    uint32_t state = 0;
    uint32_t matched = 0;
    size_t at = *from;
    while (at <= *from + self->least || matched > self->least / (2 * SAM_MAX_SYMBOL_BYTES)) {
        if (at == value.size) {
            *from = at;
            return SAM_OK;
        }
        uint32_t symbol = sam_decode(value, &at, self->encoding);
        uint32_t next;
        SAM_TRY(sam_tick(self->env, 1));
        while ((next = sam_graph_step(&self->graph, state, symbol)) == SAM_NO_STATE && state) {
            state = nodes[state].link;
            matched = nodes[state].length;
        }
        if (next != SAM_NO_STATE) {
            state = next;
            SAM_TRY(mark(self, state, ++matched));
        }
    }
    *from = boundary_before(self, value, at - (size_t)matched * SAM_MAX_SYMBOL_BYTES);
    return SAM_OK;
}

/* Skips as search/seeds.h does: if the text lacks the end of the next `least` bytes, no long match
 * starts before that end does. */
static sam_status walk_value(sam_tracer *self, sam_text value) {
    enum { SEED_BYTES = 24 };
    size_t seed_size = SAM_MIN(SEED_BYTES, (self->least + 1) / 2);
    for (size_t from = 0; from + self->least <= value.size;) {
        size_t seed = boundary_before(self, value, from + self->least - seed_size);
        uint32_t state = 0;
        for (size_t at = seed; at < from + self->least && state != SAM_NO_STATE;)
            state = sam_graph_step(&self->graph, state, sam_decode(value, &at, self->encoding));
        SAM_TRY(sam_tick(self->env, seed_size));
        if (state != SAM_NO_STATE) {
            SAM_TRY(walk_matches(self, value, &from));
        } else {
            from = seed;
            (void)sam_decode(value, &from, self->encoding);
        }
    }
    return SAM_OK;
}

/* The longest stretch that ends at a position is that of the nearest marked state on its links. */
static uint32_t matched_at(sam_tracer *self, uint32_t position) {
    const sam_node *nodes = self->graph.nodes.items;
    uint32_t marked = self->state_at[position];
    while (self->marks[marked].row != self->row)
        marked = nodes[marked].link;
    for (uint32_t state = self->state_at[position]; state != marked; state = nodes[state].link)
        self->marks[state] = self->marks[marked];
    return self->marks[marked].matched;
}

/* Stretches that end later never start earlier. */
static sam_status measure(sam_tracer *self, sam_share *out) {
    uint32_t covered = 0;
    SAM_TRY(SAM_SORT(self->env, &self->ends));
    for (size_t i = 0; i < self->ends.count; i++) {
        uint32_t last = (uint32_t)self->ends.items[i];
        if (i + 1 < self->ends.count && self->ends.items[i + 1] == last + 1 &&
            matched_at(self, last + 1) > matched_at(self, last))
            continue; /* it grows */
        uint32_t from = sam_ruler_character(&self->ruler, last + 1 - matched_at(self, last));
        uint32_t to = sam_ruler_character_after(&self->ruler, last);
        if (!is_long_enough(self, last + 1 - matched_at(self, last), last))
            continue;
        out->longest = SAM_MAX(out->longest, to - from);
        out->shared += to - SAM_MAX(from, covered);
        covered = to;
    }
    return sam_tick(self->env, self->ends.count);
}

sam_status sam_trace(sam_tracer *tracer, const sam_texts *texts, size_t first, size_t count,
                     sam_share *out) {
    *out = (sam_share){0};
    for (size_t i = first; i < first + count; i++) {
        sam_text value = sam_texts_at(texts, i);
        if (value.size == tracer->folded.size &&
            memcmp(value.bytes, tracer->folded.bytes, value.size) == 0) {
            out->shared = out->longest =
                characters_of(&tracer->ruler, 0, tracer->ruler.end.symbol - 1);
            return SAM_OK;
        }
    }
    if (!tracer->marks)
        SAM_TRY(build(tracer));
    tracer->row++;
    tracer->ends.count = 0;
    for (size_t i = first; i < first + count; i++)
        SAM_TRY(walk_value(tracer, sam_texts_at(texts, i)));
    return measure(tracer, out);
}
