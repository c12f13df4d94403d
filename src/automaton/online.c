#include "automaton/online.h"

#include "base/bits.h"

/* What the automaton's own struct counts for in sam_info's bytes. It is fixed, so that the answer
 * is the same with 32-bit pointers: users may have indexed it. */
enum { STRUCT_BYTES = 176 };

/* A state's stretch of the prefix order. */
typedef struct {
    uint32_t first, count;
} span;

typedef struct {
    sam_automaton base;
    const sam_texts *texts;
    sam_graph graph;
    uint32_t *state_at; /* by place, until the tables below replace it */
    span *spans;        /* by state */
    sam_prefix *order;
    uint32_t *value_at; /* by place */
} online;

static bool step(sam_automaton *automaton, sam_state *state, uint32_t symbol) {
    uint32_t target = sam_graph_step(&((online *)automaton)->graph, state->low, symbol);
    if (target != SAM_NO_STATE)
        state->low = target;
    return target != SAM_NO_STATE;
}

static uint32_t follow_link(sam_automaton *automaton, sam_state *state) {
    const sam_node *nodes = ((online *)automaton)->graph.nodes.items;
    state->low = nodes[state->low].link;
    return nodes[state->low].length;
}

static sam_status transitions(sam_automaton *automaton, sam_state state, sam_transitions *out) {
    return sam_graph_transitions(&((online *)automaton)->graph, state.low, out);
}

static sam_status count_places(online *self, const uint32_t *by_length) {
    for (uint32_t place = 0; place < self->base.prefix_count; place++)
        self->spans[self->state_at[place]].count++;
    for (size_t i = self->graph.nodes.count - 1; i > 0; i--) {
        SAM_TRY(sam_tick(self->base.env, 1));
        uint32_t state = by_length[i];
        self->spans[self->graph.nodes.items[state].link].count += self->spans[state].count;
    }
    return SAM_OK;
}

/* Takes `count` entries from the back of the room that is left in a state's span. `first` counts
 * down as the span fills, and so ends where it should. */
static uint32_t claim(online *self, uint32_t state, uint32_t count) {
    span *room = &self->spans[state];
    uint32_t end = room->first;
    room->first -= count;
    /* At the span's own end, a state nearer the start has already set a shorter length. */
    if (end < self->base.prefix_count && self->order[end].shared == UINT32_MAX)
        self->order[end].shared = self->graph.nodes.items[state].length;
    return end;
}

static sam_status list_prefixes(online *self, const uint32_t *by_length) {
    for (uint32_t i = 0; i < self->base.prefix_count; i++)
        self->order[i].shared = i == 0 ? 0 : UINT32_MAX;
    self->spans[0].first = self->base.prefix_count;
    for (size_t i = 1; i < self->graph.nodes.count; i++) {
        SAM_TRY(sam_tick(self->base.env, 1));
        uint32_t state = by_length[i];
        self->spans[state].first =
            claim(self, self->graph.nodes.items[state].link, self->spans[state].count);
    }
    for (uint32_t value = 0; value < self->base.value_count; value++) {
        sam_text text = sam_texts_at(self->texts, value);
        sam_label label = self->texts->values.items[value].label;
        size_t at = 0;
        for (uint32_t place = label.start; place <= label.start + label.length; place++) {
            SAM_TRY(sam_tick(self->base.env, 1));
            sam_prefix *prefix = &self->order[claim(self, self->state_at[place], 1) - 1];
            prefix->place = place;
            prefix->next = at < text.size ? sam_decode(text, &at, self->texts->encoding) + 1 : 0;
            self->value_at[place] = value;
        }
    }
    return SAM_OK;
}

static void drop_tables(online *self) {
    sam_release(self->base.env, self->spans);
    sam_release(self->base.env, self->order);
    sam_release(self->base.env, self->value_at);
    self->spans = NULL;
    self->order = NULL;
    self->value_at = NULL;
}

static sam_status prepare(sam_automaton *automaton) {
    online *self = (online *)automaton;
    sam_env *env = automaton->env;
    if (self->spans)
        return SAM_OK;
    uint32_t *by_length;
    SAM_TRY(sam_graph_by_length(&self->graph, &by_length));
    self->spans = sam_allocate_zeroed(env, self->graph.nodes.count, sizeof *self->spans);
    self->order = sam_allocate(env, automaton->prefix_count, sizeof *self->order);
    self->value_at = sam_allocate(env, automaton->prefix_count, sizeof *self->value_at);
    sam_status status =
        self->spans && self->order && self->value_at ? count_places(self, by_length) : SAM_NOMEM;
    if (!status)
        status = list_prefixes(self, by_length);
    sam_release(env, by_length);
    if (status) {
        drop_tables(self);
        return status;
    }
    sam_release(env, self->state_at);
    self->state_at = NULL;
    return SAM_OK;
}

static uint32_t count(sam_automaton *automaton, sam_state state) {
    return ((online *)automaton)->spans[state.low].count;
}

static sam_status places(sam_automaton *automaton, sam_state state,
                         const sam_place_visitor *visitor) {
    const online *self = (online *)automaton;
    span left = self->spans[state.low];
    while (left.count > 0) {
        uint32_t batch[SAM_BATCH];
        uint32_t size = SAM_MIN(left.count, SAM_BATCH);
        for (uint32_t i = 0; i < size; i++)
            batch[i] = self->order[left.first + i].place;
        SAM_TRY(sam_tick(automaton->env, size));
        SAM_TRY(visitor->places(visitor->context, batch, size));
        left = (span){left.first + size, left.count - size};
    }
    return SAM_OK;
}

static uint32_t listed(sam_automaton *automaton, sam_state state) {
    (void)automaton;
    (void)state;
    return 0;
}

static void values_at(sam_automaton *automaton, const uint32_t *at, size_t size, uint32_t *values) {
    for (size_t i = 0; i < size; i++)
        values[i] = ((online *)automaton)->value_at[at[i]];
}

static sam_label label_of(sam_automaton *automaton, uint32_t value) {
    return ((online *)automaton)->texts->values.items[value].label;
}

static void prefixes(sam_automaton *automaton, uint32_t from, size_t size, sam_prefix *out) {
    memcpy(out, ((online *)automaton)->order + from, size * sizeof *out);
}

static uint64_t bytes(const sam_automaton *automaton) {
    const online *self = (const online *)automaton;
    uint64_t tables = self->graph.nodes.count * sizeof(span) +
                      (uint64_t)automaton->prefix_count * sizeof(sam_prefix);
    return automaton->built_bytes + (self->spans ? tables : 0);
}

static void destroy(sam_automaton *automaton) {
    online *self = (online *)automaton;
    drop_tables(self);
    sam_graph_free(&self->graph);
    sam_release(automaton->env, self->state_at);
    sam_release(automaton->env, self);
}

static const sam_form online_form = {.prepare = prepare,
                                     .step = step,
                                     .link = follow_link,
                                     .transitions = transitions,
                                     .count = count,
                                     .places = places,
                                     .listed = listed,
                                     .values_at = values_at,
                                     .name = label_of,
                                     .label = label_of,
                                     .prefixes = prefixes,
                                     .bytes = bytes,
                                     .destroy = destroy};

static sam_status add_values(online *self) {
    sam_env *env = self->base.env;
    SAM_TRY(sam_afford(env, (uint64_t)self->base.prefix_count * SAM_ONLINE_BYTES));
    SAM_TRY(sam_graph_init(env, &self->graph, self->texts->totals.symbols));
    uint32_t *state_at = sam_allocate(env, self->base.prefix_count, sizeof *state_at);
    if (!state_at)
        return SAM_NOMEM;
    self->state_at = state_at;
    for (uint32_t value = 0; value < self->base.value_count; value++) {
        sam_text text = sam_texts_at(self->texts, value);
        uint32_t state = 0;
        *state_at++ = state;
        for (size_t at = 0; at < text.size;) {
            uint32_t added;
            uint32_t symbol = sam_decode(text, &at, self->texts->encoding);
            SAM_TRY(sam_graph_extend(&self->graph, &state, symbol, &added));
            *state_at++ = state;
        }
    }
    return SAM_TRIM(env, &self->graph.nodes);
}

sam_status sam_online_build(sam_env *env, const sam_texts *texts, sam_automaton **out) {
    online *self = sam_allocate_zeroed(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    self->texts = texts;
    self->base = (sam_automaton){.form = &online_form,
                                 .env = env,
                                 .place_cost = 1,
                                 .value_count = (uint32_t)texts->values.count,
                                 .prefix_count = sam_texts_places(texts)};
    sam_status status = add_values(self);
    if (status) {
        destroy(&self->base);
        return status;
    }
    self->base.state_count = self->graph.nodes.count;
    self->base.transition_count = self->graph.edge_count;
    self->base.built_bytes = STRUCT_BYTES + sam_graph_bytes(&self->graph) +
                             (uint64_t)self->base.prefix_count * sizeof *self->state_at;
    *out = &self->base;
    return SAM_OK;
}

const sam_graph *sam_online_graph(const sam_automaton *automaton) {
    return automaton->form == &online_form ? &((const online *)automaton)->graph : NULL;
}

uint32_t sam_online_any_place(const sam_automaton *automaton, uint32_t number) {
    const online *self = (const online *)automaton;
    return self->order[self->spans[number].first].place;
}
