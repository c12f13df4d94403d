#include "typos/narrow.h"

#include "typos/band.h"

enum { FIRST_ALLOWANCE = 1024 };

typedef struct {
    sam_state range;
    sam_band band;
} node;

typedef struct {
    const sam_typo *typo;
    sam_automaton *automaton;
    sam_band_rules rules;
    SAM_VECTOR(node) stack;
    sam_transitions transitions;
    sam_ranges found;
    uint64_t places;      /* in `found` */
    uint64_t steps, stop; /* a walk gives up once `steps` passes `stop` */
} walker;

static sam_status arrive(walker *walk, const node *next) {
    if (sam_band_edits(&walk->rules, &next->band) > walk->rules.edits)
        return SAM_PUSH(walk->typo->env, &walk->stack, *next);
    walk->places += next->range.high - next->range.low;
    return SAM_PUSH(walk->typo->env, &walk->found, next->range);
}

/* Follows only the symbols that the pattern has at these bits of the band. */
static sam_status follow_pattern(walker *walk, const node *from, uint32_t bits) {
    const sam_typo *typo = walk->typo;
    for (bits &= sam_band_before(&from->band, typo->length); bits;) {
        uint32_t symbol = typo->symbols[from->band.base + (int32_t)sam_lowest_bit(bits)];
        uint32_t matches = sam_band_matches(typo, &from->band, symbol);
        node next;
        next.range = from->range;
        bits &= ~matches;
        walk->steps++;
        if (walk->automaton->form->step(walk->automaton, &next.range, symbol) &&
            sam_band_advance(&walk->rules, &from->band, matches, &next.band))
            SAM_TRY(arrive(walk, &next));
    }
    return SAM_OK;
}

static sam_status follow_all(walker *walk, const node *from) {
    sam_transitions *all = &walk->transitions;
    all->count = 0;
    SAM_TRY(walk->automaton->form->transitions(walk->automaton, from->range, all));
    walk->steps += sam_transitions_steps(all->count);
    for (size_t i = 0; i < all->count; i++) {
        uint32_t matches =
            sam_band_matches(walk->typo, &from->band, (uint32_t)all->items[i].symbol);
        node next;
        next.range = all->items[i].target;
        if (sam_band_advance(&walk->rules, &from->band, matches, &next.band))
            SAM_TRY(arrive(walk, &next));
    }
    return SAM_OK;
}

static sam_status expand(walker *walk, const node *from) {
    const sam_band *band = &from->band;
    uint32_t edits = walk->rules.edits;
    sam_band after_any;
    if (sam_band_advance(&walk->rules, band, 0, &after_any))
        return follow_all(walk, from);
    uint32_t bits = band->reached[edits] | band->swapping[edits] >> 1;
    if (edits > 0) /* the first half of a swap */
        bits |= band->reached[edits - 1] << 1;
    if (from->range.high - from->range.low == 1 && bits & (bits - 1))
        return follow_all(walk, from);
    return follow_pattern(walk, from, bits);
}

/* Adds the places of the pattern's suffix to `found`, unless they come to over `most_places`. A
 * stretch can always be trimmed to start with a symbol that matches, so no other is tried. */
static sam_status walk_suffix(walker *walk, uint32_t from, uint64_t most_places, bool *finished) {
    size_t found_before = walk->found.count;
    uint64_t places_before = walk->places;
    node root = {walk->automaton->start, sam_band_start(&walk->rules, from)};
    *finished = false;
    walk->stack.count = 0;
    if (sam_band_edits(&walk->rules, &root.band) <= walk->rules.edits)
        return SAM_OK;
    SAM_TRY(follow_pattern(walk, &root, root.band.reached[walk->rules.edits]));
    while (walk->places - places_before <= most_places && walk->steps <= walk->stop) {
        if (walk->stack.count == 0) {
            *finished = true;
            return SAM_OK;
        }
        node next = walk->stack.items[--walk->stack.count];
        SAM_TRY(sam_tick(walk->typo->env, 4));
        SAM_TRY(expand(walk, &next));
    }
    walk->found.count = found_before;
    walk->places = places_before;
    return SAM_OK;
}

/* Filter `e` has found whatever has at most `e` edits from `starts[e]` on. So a walk with `edits`
 * in all needs only the alignments that save more than `e` of them for that suffix. */
static void set_rules(walker *walk, const uint32_t *starts, uint32_t edits) {
    walk->rules = (sam_band_rules){.typo = walk->typo, .edits = edits};
    for (uint32_t e = 1; e <= edits; e++)
        walk->rules.earliest[e] = starts[edits - e] + 1;
}

/* Sets where a filter starts: at 0, which finds and prunes nothing, if no suffix is rare enough. */
static sam_status run_filter(walker *walk, uint32_t *starts, uint32_t edits, uint64_t most_places) {
    uint32_t end = edits ? starts[edits - 1] : walk->typo->length;
    uint32_t pieces = walk->typo->edits - edits + 1;
    uint32_t from = end - (end + pieces - 1) / pieces;
    set_rules(walk, starts, edits);
    for (uint32_t tries = 0; from > 0 && walk->steps <= walk->stop; tries++) {
        bool finished;
        SAM_TRY(walk_suffix(walk, from, most_places, &finished));
        if (finished)
            break;
        from -= SAM_MIN(from, 1 + tries * tries / 8);
    }
    starts[edits] = from;
    return SAM_OK;
}

typedef struct {
    bool finished;
    uint64_t candidates; /* the places that the filters found */
} outcome;

/* One whole search, in at most `steps`, in which no filter may find over `most_places`. */
static sam_status attempt(walker *walk, uint64_t most_places, uint64_t steps, outcome *result) {
    uint32_t starts[SAM_MAX_EDITS] = {0};
    walk->found.count = 0;
    walk->places = 0;
    walk->stop = walk->steps + steps;
    for (uint32_t edits = 0; edits < walk->typo->edits; edits++)
        SAM_TRY(run_filter(walk, starts, edits, most_places));
    result->candidates = walk->places;
    set_rules(walk, starts, walk->typo->edits);
    return walk_suffix(walk, 0, UINT64_MAX, &result->finished);
}

static sam_status publish(walker *walk, bool exact, sam_narrowing *out) {
    sam_ranges spare = out->ranges;
    sam_narrowing_clear(out);
    out->ranges = walk->found;
    out->exact = exact && !walk->typo->edges;
    walk->found = spare;
    return sam_narrowing_end_set(walk->typo->env, out);
}

/* Letting the filters find more candidates makes the walk cheaper, but the candidates must then be
 * read. So each attempt may spend as much on reading as on walking, and that allowance grows until
 * an attempt finishes. */
static sam_status search(walker *walk, const sam_prices *prices, sam_narrowing *out) {
    uint64_t limit = prices->limit;
    uint64_t filters = SAM_MAX(walk->typo->edits, 1);
    outcome result = {0};
    for (uint64_t allowed = FIRST_ALLOWANCE * filters; !result.finished; allowed *= 4) {
        if (walk->steps >= limit)
            return SAM_OK;
        uint64_t left = limit - walk->steps;
        bool last = allowed * 2 > left;
        uint64_t reading = last ? prices->scan / 2 : allowed;
        SAM_TRY(attempt(walk, reading / prices->read / filters, last ? left : allowed, &result));
    }
    uint64_t checking = sam_checking_steps(prices, walk->places);
    SAM_TRY(publish(walk, result.candidates == 0, out));
    /* With even one candidate the set is not exact, and all of its rows must be read. If they are
     * many, try for an exact set. */
    if (result.candidates == 0 || walk->typo->edges || checking < 4 * walk->steps ||
        walk->steps >= limit)
        return SAM_OK;
    SAM_TRY(attempt(walk, 0, SAM_MIN(checking / 2, limit - walk->steps), &result));
    return result.finished ? publish(walk, true, out) : SAM_OK;
}

sam_status sam_typo_narrow(const sam_typo *typo, sam_automaton *automaton, const sam_prices *prices,
                           sam_narrowing *out) {
    walker walk = {.typo = typo, .automaton = automaton};
    sam_narrowing_clear(out);
    sam_status status = search(&walk, prices, out);
    sam_release(typo->env, walk.stack.items);
    sam_release(typo->env, walk.transitions.items);
    sam_release(typo->env, walk.found.items);
    return sam_fault(automaton, status);
}
