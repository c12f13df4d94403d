/* The suffix automaton of a collection of values, whichever form it has.
 *
 * A state stands for the substrings that end at the same places (text/texts.h). Its link leads to
 * the state of their longest suffix that ends at more places.
 *
 * The prefix order lists all prefixes so that those with the same ending are adjacent, as sorting
 * them by their reversed spelling does. For the one value `abab`:
 *
 *   index  prefix  place  shared  next
 *   0          ''  0      0       a
 *   1           a  1      0       b
 *   2         aba  3      1       b
 *   3          ab  2      0       a
 *   4        abab  4      2       the end
 *
 * So a state's places are a range of that order. `b` and `ab` both end at places 2 and 4, and are
 * the state [3, 5). `bab` and `abab` are the state [4, 5), whose link leads to [3, 5).
 *
 * A stored automaton can fail at any read. So that algorithms stay plain, an operation that returns
 * no status gives a harmless answer instead and leaves the cause for sam_fault, which the caller
 * must ask before it trusts a result. */
#ifndef SAM_AUTOMATON_AUTOMATON_H
#define SAM_AUTOMATON_AUTOMATON_H

#include "text/texts.h"

/* Opaque outside its form, unless that is `ranged`. Two states are the same if their fields are. */
typedef struct {
    uint32_t low, high;
} sam_state;

typedef struct {
    int64_t symbol; /* this wide to be a sort key */
    sam_state target;
} sam_transition;

typedef SAM_VECTOR(sam_transition) sam_transitions;

/* One entry of the prefix order. */
typedef struct {
    uint32_t place;
    uint32_t shared; /* the length of the longest suffix it shares with the entry before */
    uint32_t next;   /* 0 at the end of a value; else equal where the same symbol follows */
} sam_prefix;

enum { SAM_BATCH = 256 };

/* Each function receives at most SAM_BATCH items, in no order. */
typedef struct {
    sam_status (*places)(void *context, const uint32_t *places, size_t count);
    /* Optional. If it is set, some places may be replaced by just the values that they are in. */
    sam_status (*values)(void *context, const uint32_t *values, size_t count);
    void *context;
    bool only_ends; /* places that do not end a value may be left out */
} sam_place_visitor;

typedef struct sam_automaton sam_automaton;

/* The operations of one form: automaton/online.h, packed/packed.h or sorted/order.h. Those marked
 * (p) need sam_prepare first. */
typedef struct {
    sam_status (*prepare)(sam_automaton *);
    /* Follows a transition, or returns false and leaves `state` as it was. */
    bool (*step)(sam_automaton *, sam_state *state, uint32_t symbol);
    /* Follows the link of any state but the start. Returns the length of the longest string there.
     * A stored automaton may lack it; search/matching.h works either way. */
    uint32_t (*link)(sam_automaton *, sam_state *state);
    /* Appends the state's transitions, in no order. */
    sam_status (*transitions)(sam_automaton *, sam_state state, sam_transitions *out);
    /* (p) How many places the state has, and which. */
    uint32_t (*count)(sam_automaton *, sam_state state);
    sam_status (*places)(sam_automaton *, sam_state state, const sam_place_visitor *visitor);
    /* A common state may have a ready list: a stored list of the values that it occurs in. This
     * gives its size, or 0 if there is none. */
    uint32_t (*listed)(sam_automaton *, sam_state state);
    /* Of a state with a list: keeps the ascending `values` that are in it, and returns how many. */
    size_t (*keep_listed)(sam_automaton *, sam_state state, uint32_t *values, size_t count);
    /* (p) The index of the value that each place is in. */
    void (*values_at)(sam_automaton *, const uint32_t *places, size_t count, uint32_t *values);
    /* A value's label. `name` is quicker, and may leave out the start and the length. */
    sam_label (*name)(sam_automaton *, uint32_t value);
    sam_label (*label)(sam_automaton *, uint32_t value);
    /* (p) Reads at most SAM_BATCH entries of the prefix order. Only one built in memory can. */
    void (*prefixes)(sam_automaton *, uint32_t from, size_t count, sam_prefix *out);
    /* The memory it holds now. */
    uint64_t (*bytes)(const sam_automaton *);
    void (*destroy)(sam_automaton *);
} sam_form;

struct sam_automaton {
    const sam_form *form;
    sam_env *env;
    sam_state start;
    uint32_t value_count, prefix_count;
    bool consecutive; /* its values all have column 0 and no flags, and their ids count up by one */
    /* A state is a range [low, high) of the prefix order, and `step`, `transitions`, `count` and
     * `places` take any such range. The empty prefixes are [0, value_count), in order of value. */
    bool ranged;
    uint32_t place_cost; /* the rough cost of listing one place; 1 in the quickest forms */
    uint64_t state_count, transition_count;
    uint64_t built_bytes; /* its size without the tables made on demand */
    sam_status fault;
};

static inline void sam_automaton_destroy(sam_automaton *automaton) {
    if (automaton)
        automaton->form->destroy(automaton);
}

/* Makes the tables that counts and places need, if they are not there yet. */
static inline sam_status sam_prepare(sam_automaton *automaton) {
    return automaton->form->prepare(automaton);
}

/* Returns the automaton's fault and clears it, or returns `status` if it has none. The fault wins,
 * since it may be what caused that status. */
static inline sam_status sam_fault(sam_automaton *automaton, sam_status status) {
    sam_status fault = automaton->fault;
    automaton->fault = SAM_OK;
    return fault ? fault : status;
}

static inline bool sam_same_state(sam_state a, sam_state b) {
    return a.low == b.low && a.high == b.high;
}

/* Replaces `out` with the state's transitions, by symbol. */
sam_status sam_sorted_transitions(sam_automaton *automaton, sam_state state, sam_transitions *out);

typedef struct {
    uint32_t count;
    sam_prefix items[SAM_BATCH];
} sam_prefix_batch;

/* (p) Reads the prefix order from `from` up to `end`, or as much of that as a batch holds. */
sam_status sam_read_prefixes(sam_automaton *automaton, uint32_t from, uint32_t end,
                             sam_prefix_batch *out);

/* (p) The label of the value that `place` is in, and that value's index. */
sam_label sam_label_at(sam_automaton *automaton, uint32_t place, uint32_t *value);

#endif
