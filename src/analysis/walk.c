#include "analysis/walk.h"

#include "base/bits.h"

static sam_status number_rows(sam_walk *walk) {
    sam_automaton *automaton = walk->automaton;
    walk->row_of = sam_allocate(automaton->env, automaton->value_count, sizeof *walk->row_of);
    walk->last_of_row =
        sam_allocate_zeroed(automaton->env, automaton->value_count, sizeof(uint32_t));
    if (!walk->row_of || !walk->last_of_row)
        return SAM_NOMEM;
    sam_label before = {0};
    for (uint32_t value = 0; value < automaton->value_count; value++) {
        sam_label label = automaton->form->name(automaton, value);
        walk->row_count += value == 0 || !sam_same_row(&before, &label);
        walk->row_of[value] = walk->row_count - 1;
        before = label;
    }
    return SAM_OK;
}

sam_status sam_walk_begin(sam_automaton *automaton, bool count_rows, sam_walk *walk) {
    *walk = (sam_walk){.automaton = automaton};
    SAM_TRY(sam_prepare(automaton));
    if (count_rows)
        SAM_TRY(number_rows(walk));
    return SAM_PUSH(automaton->env, &walk->open, (sam_walk_frame){0});
}

void sam_walk_free(sam_walk *walk) {
    if (!walk->automaton)
        return;
    sam_release(walk->automaton->env, walk->row_of);
    sam_release(walk->automaton->env, walk->last_of_row);
    sam_release(walk->automaton->env, walk->open.items);
    walk->automaton = NULL;
}

void sam_walk_read(const sam_walk *walk, uint32_t from, size_t count, sam_prefix *prefixes,
                   uint32_t *rows) {
    sam_automaton *automaton = walk->automaton;
    automaton->form->prefixes(automaton, from, count, prefixes);
    if (!walk->row_of)
        return;
    for (size_t i = 0; i < count; i++)
        rows[i] = prefixes[i].place;
    automaton->form->values_at(automaton, rows, count, rows);
    for (size_t i = 0; i < count; i++)
        rows[i] = walk->row_of[rows[i]];
}

static sam_status refill(sam_walk *walk) {
    sam_automaton *automaton = walk->automaton;
    uint32_t count = SAM_MIN(automaton->prefix_count - walk->index, SAM_BATCH);
    SAM_TRY(sam_tick(automaton->env, SAM_BATCH));
    SAM_TRY(SAM_RESERVE(automaton->env, &walk->open, walk->open.count + SAM_BATCH));
    sam_walk_read(walk, walk->index, count, walk->batch, walk->batch_rows);
    if (count < SAM_BATCH)
        walk->batch[count].shared = 0; /* closes all but the start */
    return SAM_OK;
}

static inline void absorb(sam_walk_frame *state, const sam_walk_frame *child) {
    state->place = SAM_MIN(state->place, child->place);
    state->next = state->next == child->next ? state->next : 0;
    state->repeated += child->repeated;
}

/* A row's two latest prefixes are both in the deepest open state that holds the earlier, and in all
 * it links to. Counting the repeat there makes rows a sum over the subtree (Hui's method). */
static void note_row(sam_walk *walk, uint32_t row) {
    uint32_t earlier = walk->last_of_row[row];
    walk->last_of_row[row] = walk->index + 1;
    sam_walk_frame *state = walk->open.items;
    for (size_t left = walk->open.count; left > 1; left -= left / 2)
        state += state[left / 2].first < earlier ? left / 2 : 0;
    state->repeated += earlier != 0;
}

sam_status sam_walk_next(sam_walk *walk, sam_visited_state *state, bool *found) {
    *found = false;
    if (walk->index == 0)
        SAM_TRY(refill(walk));
    for (;;) {
        const sam_prefix *prefix = &walk->batch[walk->index % SAM_BATCH];
        sam_walk_frame *top = &walk->open.items[walk->open.count - 1];
        if (top->length > prefix->shared) {
            absorb(top, &walk->closed);
            walk->closed = *top;
            walk->open.count--;
            uint32_t count = walk->index - top->first;
            *state = (sam_visited_state){{top->place, top->length},
                                         SAM_MAX(top[-1].length, prefix->shared),
                                         top->first,
                                         count,
                                         count - top->repeated,
                                         top->next == 0};
            *found = true;
            return SAM_OK;
        }
        if (walk->index == walk->automaton->prefix_count)
            return SAM_OK;
        if (top->length < prefix->shared) {
            top[1] = walk->closed;
            top[1].length = prefix->shared;
            walk->open.count++;
        } else {
            absorb(top, &walk->closed);
        }
        walk->closed = (sam_walk_frame){0, walk->index, prefix->place, prefix->next, 0};
        if (walk->row_of)
            note_row(walk, walk->batch_rows[walk->index % SAM_BATCH]);
        if (++walk->index % SAM_BATCH == 0)
            SAM_TRY(refill(walk));
    }
}
