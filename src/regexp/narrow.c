#include "regexp/narrow.h"

#include "base/bits.h"
#include "regexp/walk.h"

enum { FIRST_TURN = 16, TRAILING_TURNS = 4 };

#define EVERYWHERE ((uint64_t)1 << 40) /* more places than any automaton has */

/* A rough cover holds every match, and its rows must be tested. An exact one holds nothing else. */
typedef enum { ROUGH, EXACT, GOAL_COUNT } goal;

/* What is known about one node of the tree. */
typedef struct {
    bool skippable; /* it matches the empty text anywhere */
    bool required;  /* every match of its alternative passes through it */
    bool leading;   /* what comes before it can be skipped, so a walk from here misses nothing */
    bool top;       /* only sequences are above it */
    const sam_syntax_node *last;     /* the class or ^ that ends it, if any */
    const sam_syntax_node *previous; /* the one just before it, if any */
    uint32_t walk;               /* one more than the index of the walk that begins here, or 0 */
    uint64_t places[GOAL_COUNT]; /* in its best cover so far */
} notes;

typedef struct {
    uint32_t node;
    sam_regexp_walk walk;
} runner;

typedef struct {
    sam_env *env;
    sam_regexp_walker walker;
    sam_prices prices;
    const sam_syntax_node *nodes;
    uint32_t root;
    notes *notes;
    SAM_VECTOR(runner) runners;
    sam_u32s stack;
} race;

static bool is_start(const sam_syntax_node *node) {
    return node->kind == SAM_NODE_ASSERTION && node->value == SAM_AT_START;
}

static void note_from_below(race *self, uint32_t index) {
    const sam_syntax_node *node = &self->nodes[index];
    notes *own = &self->notes[index];
    if (node->kind >= SAM_NODE_SEQUENCE) {
        const notes *first = &self->notes[sam_first_child(self->nodes, index)];
        const notes *last = own - 1;
        bool sequence = node->kind == SAM_NODE_SEQUENCE;
        own->skippable =
            sequence ? first->skippable && last->skippable : first->skippable || last->skippable;
        own->last = sequence ? last->last : NULL;
    } else if (node->kind == SAM_NODE_CLASS || is_start(node)) {
        own->last = node;
    } else {
        own->skippable = node->kind == SAM_NODE_EMPTY || node->kind == SAM_NODE_OPTIONAL ||
                         node->kind == SAM_NODE_STAR;
    }
}

static void note_children(race *self, uint32_t index) {
    sam_syntax_kind kind = self->nodes[index].kind;
    const notes *own = &self->notes[index];
    if (kind == SAM_NODE_LOOK)
        self->notes[index - 1].required = own->required;
    if (kind < SAM_NODE_SEQUENCE)
        return;
    notes *first = &self->notes[sam_first_child(self->nodes, index)];
    notes *last = &self->notes[index - 1];
    first->required = last->required = own->required && !own->skippable;
    first->leading = last->leading = own->leading;
    first->previous = last->previous = own->previous;
    if (kind == SAM_NODE_SEQUENCE) {
        first->top = last->top = own->top;
        last->leading &= first->skippable;
        last->previous = first->last;
    }
}

/* Not if the node follows a literal, a ^ or the same class: the walk from there does all that one
 * from here would. So `ology` has one walk, and not five. */
static bool is_worth_a_walk(const race *self, uint32_t index) {
    const sam_syntax_node *node = &self->nodes[index];
    const sam_syntax_node *previous = self->notes[index].previous;
    if (previous &&
        (is_start(previous) || !self->walker.dfa->classes.all.items[previous->value].code))
        return false;
    if (node->kind == SAM_NODE_CLASS)
        return !previous || previous->value != node->value;
    return node->kind == SAM_NODE_ASSERTION && node->value < SAM_AT_LINE_END &&
           node->next <= self->root;
}

static sam_status choose_starts(race *self) {
    for (uint32_t i = 0; i <= self->root; i++)
        note_from_below(self, i);
    notes *root = &self->notes[self->root];
    root->required = root->leading = root->top = true;
    for (uint32_t i = self->root + 1; i-- > 0;) {
        note_children(self, i);
        if (self->notes[i].required && is_worth_a_walk(self, i)) {
            SAM_TRY(SAM_PUSH(self->env, &self->runners, (runner){.node = i}));
            self->notes[i].walk = (uint32_t)self->runners.count;
        }
    }
    return SAM_OK;
}

static const sam_regexp_walk *walk_at(const race *self, uint32_t index) {
    uint32_t walk = self->notes[index].walk;
    return walk ? &self->runners.items[walk - 1].walk : NULL;
}

static uint64_t best_places(const race *self, uint32_t index, goal wanted) {
    sam_syntax_kind kind = self->nodes[index].kind;
    const sam_regexp_walk *walk = walk_at(self, index);
    if (kind == SAM_NODE_LOOK)
        return self->notes[index - 1].places[wanted];
    if (kind >= SAM_NODE_SEQUENCE) {
        uint64_t first = self->notes[sam_first_child(self->nodes, index)].places[wanted];
        uint64_t last = self->notes[index - 1].places[wanted];
        return kind == SAM_NODE_SEQUENCE ? SAM_MIN(first, last) : SAM_MIN(first + last, EVERYWHERE);
    }
    if (!walk || !walk->begun)
        return EVERYWHERE;
    bool exact = self->notes[index].leading && sam_regexp_walk_finished(walk) && !walk->at_start &&
                 !self->walker.dfa->inexact;
    return wanted == ROUGH || exact ? walk->best.places : EVERYWHERE;
}

/* Updates the notes. Gives the steps that are left to do if the walks stop now, and by which goal.
 */
static uint64_t take_stock(race *self, goal *better) {
    for (uint32_t i = 0; i <= self->root; i++) {
        self->notes[i].places[ROUGH] = best_places(self, i, ROUGH);
        self->notes[i].places[EXACT] = best_places(self, i, EXACT);
    }
    self->walker.steps += self->root / 8;
    const uint64_t *places = self->notes[self->root].places;
    uint64_t checking =
        sam_checking_steps(&self->prices, SAM_MIN(places[ROUGH], (uint64_t)UINT32_MAX));
    uint64_t listing = sam_listing_steps(&self->prices, places[EXACT]);
    *better = listing <= checking ? EXACT : ROUGH;
    return SAM_MIN(listing, checking);
}

/* A walk that is behind gets a shorter turn. It gets none if the steps that are left would not even
 * take it through the ranges that it has waiting. */
static sam_status take_turn(race *self, runner *next, uint64_t turn, uint64_t left, bool *going) {
    sam_regexp_walk *walk = &next->walk;
    uint64_t waiting = walk->queue.count - walk->now.next;
    if (walk->begun && walk->best.places > self->notes[self->root].places[ROUGH]) {
        if (waiting * walk->steps > left * walk->now.next)
            return SAM_OK;
        turn /= TRAILING_TURNS;
    }
    SAM_TRY(sam_regexp_walk_on(&self->walker, walk, next->node, SAM_MIN(turn, walk->steps + left)));
    *going |= !sam_regexp_walk_finished(walk);
    return SAM_OK;
}

/* The walks may spend a quarter of the work that is left, and again whenever they save as much. */
static sam_status run(race *self, goal *better) {
    uint64_t limit = self->prices.limit;
    uint64_t stop = limit;
    uint64_t to_beat = UINT64_MAX;
    bool going = true;
    for (uint64_t turn = FIRST_TURN; going && self->walker.steps < stop; turn += turn / 2) {
        going = false;
        for (size_t i = 0; i < self->runners.count && self->walker.steps < stop; i++)
            SAM_TRY(
                take_turn(self, &self->runners.items[i], turn, stop - self->walker.steps, &going));
        uint64_t left = take_stock(self, better);
        if (*better == EXACT)
            break;
        if (left <= to_beat) {
            to_beat = left - left / 4;
            stop = SAM_MIN(limit, self->walker.steps + left / 4);
        }
    }
    return SAM_OK;
}

static sam_status add_set(race *self, uint32_t top, goal wanted, sam_narrowing *out) {
    SAM_TRY(SAM_PUSH(self->env, &self->stack, top));
    while (self->stack.count > 0) {
        uint32_t index = self->stack.items[--self->stack.count];
        sam_syntax_kind kind = self->nodes[index].kind;
        uint32_t child = index - 1;
        if (self->notes[index].walk) {
            SAM_TRY(sam_regexp_walk_cover(self->env, walk_at(self, index), &out->ranges));
            continue;
        }
        if (kind == SAM_NODE_EITHER)
            SAM_TRY(SAM_PUSH(self->env, &self->stack, sam_first_child(self->nodes, index)));
        else if (self->notes[child].places[wanted] != self->notes[index].places[wanted])
            child = sam_first_child(self->nodes, index);
        SAM_TRY(SAM_PUSH(self->env, &self->stack, child));
    }
    return sam_narrowing_end_set(self->env, out);
}

/* Whether what follows this part may lie far from what came before it. */
static bool is_break(const race *self, uint32_t index) {
    const sam_syntax_node *node = &self->nodes[index];
    return node->kind == SAM_NODE_STAR || node->kind == SAM_NODE_GAP ||
           node->kind == SAM_NODE_LOOK || (node->kind == SAM_NODE_OPTIONAL && node->size > 8);
}

/* The best set of each run of parts between breaks, if listing it is cheap beside the reading. */
static sam_status add_rough_sets(race *self, sam_narrowing *out) {
    uint64_t fewest = self->notes[self->root].places[ROUGH];
    uint64_t affordable = sam_checking_steps(&self->prices, fewest) / 4;
    uint64_t places = EVERYWHERE;
    uint32_t best = 0;
    bool has_fewest = false;
    for (uint32_t i = 0; i <= self->root; i++) {
        bool part = self->notes[i].top && self->nodes[i].kind != SAM_NODE_SEQUENCE;
        if (part && self->notes[i].places[ROUGH] < places) {
            places = self->notes[i].places[ROUGH];
            best = i;
        }
        if (i < self->root && !(part && is_break(self, i)))
            continue;
        uint64_t listing = sam_listing_steps(&self->prices, places);
        if (places == fewest && !has_fewest) {
            has_fewest = true;
            SAM_TRY(add_set(self, best, ROUGH, out));
        } else if (listing < affordable) {
            affordable -= listing;
            SAM_TRY(add_set(self, best, ROUGH, out));
        }
        places = EVERYWHERE;
    }
    return SAM_OK;
}

static sam_status narrow(race *self, sam_narrowing *out) {
    goal better = ROUGH;
    SAM_TRY(choose_starts(self));
    SAM_TRY(run(self, &better));
    if (self->notes[self->root].places[better] >= self->walker.automaton->prefix_count)
        return SAM_OK;
    out->exact = better == EXACT;
    return out->exact ? add_set(self, self->root, EXACT, out) : add_rough_sets(self, out);
}

sam_status sam_regexp_narrow(sam_dfa *dfa, sam_automaton *automaton, const sam_prices *prices,
                             sam_narrowing *out) {
    size_t count = dfa->syntax.nodes.count;
    sam_narrowing_clear(out);
    if (count == 0 || prices->limit == 0)
        return SAM_OK;
    race self = {.env = dfa->env,
                 .walker = {.dfa = dfa, .automaton = automaton},
                 .prices = *prices,
                 .nodes = dfa->syntax.nodes.items,
                 .root = (uint32_t)count - 1,
                 .notes = sam_allocate_zeroed(dfa->env, count, sizeof(notes))};
    sam_status status = self.notes ? narrow(&self, out) : SAM_NOMEM;
    for (size_t i = 0; i < self.runners.count; i++)
        sam_regexp_walk_free(self.env, &self.runners.items[i].walk);
    sam_release(self.env, self.runners.items);
    sam_release(self.env, self.stack.items);
    sam_release(self.env, self.notes);
    sam_release(self.env, self.walker.transitions.items);
    return sam_fault(automaton, status);
}
