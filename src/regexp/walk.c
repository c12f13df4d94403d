#include "regexp/walk.h"

static uint32_t width_of(sam_state range) {
    return range.high - range.low;
}

static sam_status arrive(const sam_regexp_walker *walker, sam_regexp_walk *walk, sam_state range,
                         uint32_t state) {
    if (state == SAM_DFA_DEAD || range.low == range.high)
        return SAM_OK;
    walk->now.places += width_of(range);
    if (state == SAM_DFA_ACCEPTED) {
        walk->at_start |= range.low < walker->automaton->value_count;
        return SAM_PUSH(walker->dfa->env, &walk->accepted, range);
    }
    /* The letters of `[a-z]` are neighbours in the prefix order, and can go on as one range. */
    if (walk->queue.count > walk->now.next) {
        sam_walk_entry *last = &walk->queue.items[walk->queue.count - 1];
        if (last->state == state && last->range.high == range.low && state != SAM_DFA_AT_END) {
            last->range.high = range.high;
            return SAM_OK;
        }
    }
    return SAM_PUSH(walker->dfa->env, &walk->queue, ((sam_walk_entry){range, state}));
}

static sam_status follow_symbols(sam_regexp_walker *walker, sam_regexp_walk *walk,
                                 sam_walk_entry from) {
    sam_dfa_state state = walker->dfa->states.items[from.state];
    walker->steps += state.symbol_count;
    for (uint32_t i = 0; i < state.symbol_count; i++) {
        sam_state range = from.range;
        uint32_t target;
        if (!walker->automaton->form->step(walker->automaton, &range, state.symbols[i]))
            continue;
        SAM_TRY(sam_dfa_step(walker->dfa, from.state, state.symbols[i], &target));
        SAM_TRY(arrive(walker, walk, range, target));
    }
    return SAM_OK;
}

/* Lists the transitions, and counts the range's prefixes that have none, being whole values. */
static sam_status list_transitions(sam_regexp_walker *walker, sam_state range, uint32_t *ends) {
    sam_automaton *automaton = walker->automaton;
    sam_transitions *all = &walker->transitions;
    all->count = 0;
    if (sam_same_state(range, automaton->start))
        SAM_TRY(sam_sorted_transitions(automaton, range, all));
    else
        SAM_TRY(automaton->form->transitions(automaton, range, all));
    walker->steps += sam_transitions_steps(all->count);
    *ends = width_of(range);
    for (size_t i = 0; i < all->count; i++)
        *ends -= width_of(all->items[i].target);
    return SAM_OK;
}

/* No transition leads to the end of a value, so ends are found by halving the range. */
static sam_status seek_ends(const sam_regexp_walker *walker, sam_regexp_walk *walk, sam_state range,
                            uint32_t ends) {
    uint32_t middle = range.low + width_of(range) / 2;
    if (ends == 0)
        return SAM_OK;
    if (ends >= width_of(range))
        return arrive(walker, walk, range, SAM_DFA_ACCEPTED);
    SAM_TRY(arrive(walker, walk, (sam_state){range.low, middle}, SAM_DFA_AT_END));
    return arrive(walker, walk, (sam_state){middle, range.high}, SAM_DFA_AT_END);
}

static sam_status expand(sam_regexp_walker *walker, sam_regexp_walk *walk, sam_walk_entry from) {
    const sam_transitions *all = &walker->transitions;
    uint32_t ends;
    if (walker->dfa->states.items[from.state].symbol_count > 0)
        return follow_symbols(walker, walk, from);
    SAM_TRY(list_transitions(walker, from.range, &ends));
    if (from.state == SAM_DFA_AT_END || walker->dfa->states.items[from.state].accepts_at_end)
        SAM_TRY(seek_ends(walker, walk, from.range, ends));
    for (size_t i = 0; from.state != SAM_DFA_AT_END && i < all->count; i++) {
        uint32_t target;
        SAM_TRY(sam_dfa_step(walker->dfa, from.state, (uint32_t)all->items[i].symbol, &target));
        SAM_TRY(arrive(walker, walk, all->items[i].target, target));
    }
    return SAM_OK;
}

static void remember(sam_regexp_walk *walk) {
    walk->best = walk->now;
    walk->best.queued = walk->queue.count;
    walk->best.accepted = walk->accepted.count;
}

static sam_status begin(sam_regexp_walker *walker, sam_regexp_walk *walk, uint32_t node) {
    uint32_t anywhere;
    uint32_t at_start;
    SAM_TRY(sam_dfa_begin(walker->dfa, node, &anywhere, &at_start));
    SAM_TRY(arrive(walker, walk, (sam_state){0, walker->automaton->value_count}, at_start));
    SAM_TRY(arrive(walker, walk, walker->automaton->start, anywhere));
    walk->begun = true;
    remember(walk);
    return SAM_OK;
}

sam_status sam_regexp_walk_on(sam_regexp_walker *walker, sam_regexp_walk *walk, uint32_t node,
                              uint64_t steps) {
    if (!walk->begun)
        SAM_TRY(begin(walker, walk, node));
    while (!sam_regexp_walk_finished(walk) && walk->steps < steps) {
        uint64_t before = walker->steps;
        uint64_t making = walker->dfa->steps;
        sam_walk_entry from = walk->queue.items[walk->now.next++];
        walk->now.places -= width_of(from.range);
        SAM_TRY(expand(walker, walk, from));
        walker->steps += walker->dfa->steps - making;
        walk->steps += walker->steps - before;
        SAM_TRY(sam_tick(walker->dfa->env, walker->steps - before));
        if (walk->now.places < walk->best.places - walk->best.places / 8 ||
            sam_regexp_walk_finished(walk))
            remember(walk);
    }
    return SAM_OK;
}

sam_status sam_regexp_walk_cover(sam_env *env, const sam_regexp_walk *walk, sam_ranges *out) {
    for (size_t i = 0; i < walk->best.accepted; i++)
        SAM_TRY(SAM_PUSH(env, out, walk->accepted.items[i]));
    for (size_t i = walk->best.next; i < walk->best.queued; i++)
        SAM_TRY(SAM_PUSH(env, out, walk->queue.items[i].range));
    return SAM_OK;
}

void sam_regexp_walk_free(sam_env *env, sam_regexp_walk *walk) {
    sam_release(env, walk->queue.items);
    sam_release(env, walk->accepted.items);
}
