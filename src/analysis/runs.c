#include "analysis/runs.h"

#include "base/bits.h"
#include "base/sort.h"

/* With fewer occurrences it is quicker to list them. A repeat of so many periods has at least two
 * in its base. */
enum { MANY_OCCURRENCES = 64, LEAST_PERIODS = 8 };

void sam_periodic_runs_free(sam_env *env, sam_periodic_runs *known) {
    sam_release(env, known->families.items);
    sam_release(env, known->runs.items);
}

/* A power of two: more than a quarter of the repeat, and at most half. */
static uint32_t base_length(sam_repeat repeat) {
    return 1U << sam_bit_width(repeat.symbols) >> 2;
}

static int64_t key_of(sam_repeat repeat, uint32_t end) {
    return (int64_t)base_length(repeat) << 32 | end;
}

/* Bases of one length have no entry in common. */
static const sam_run_family *family_of_base(const sam_periodic_runs *known, sam_repeat repeat) {
    size_t at = SAM_LOWER_BOUND(&known->families, key_of(repeat, repeat.first + repeat.count));
    const sam_run_family *family = at < known->families.count ? &known->families.items[at] : NULL;
    return family && family->key >> 32 == base_length(repeat) && family->first <= repeat.first
               ? family
               : NULL;
}

/* A repeat that reaches out of the runs occurs at most once in each. */
const sam_run_family *sam_run_family_of(const sam_periodic_runs *known, sam_repeat repeat) {
    const sam_run_family *family = family_of_base(known, repeat);
    return family && repeat.count > family->run_count ? family : NULL;
}

static sam_prefix prefix_at(sam_automaton *automaton, uint32_t index) {
    sam_prefix prefix;
    automaton->form->prefixes(automaton, index, 1, &prefix);
    return prefix;
}

static sam_status add_place(sam_env *env, sam_ids *places, uint32_t place, uint32_t shared) {
    SAM_TRY(sam_tick(env, 1));
    return SAM_PUSH(env, places, (int64_t)place << 32 | shared);
}

/* Lists the base's places, each with how much of the repeat ends there. Its entries surround the
 * repeat's. */
static sam_status list_base(sam_automaton *automaton, sam_repeat repeat, sam_ids *places,
                            uint32_t *first) {
    uint32_t base = base_length(repeat);
    uint32_t shared = repeat.symbols;
    places->count = 0;
    for (uint32_t index = repeat.first; index < automaton->prefix_count; index++) {
        sam_prefix prefix = prefix_at(automaton, index);
        shared = index == repeat.first ? shared : SAM_MIN(shared, prefix.shared);
        if (shared < base)
            break;
        SAM_TRY(add_place(automaton->env, places, prefix.place, shared));
    }
    shared = repeat.symbols;
    *first = repeat.first;
    for (sam_prefix prefix = prefix_at(automaton, *first); prefix.shared >= base;) {
        shared = SAM_MIN(shared, prefix.shared);
        prefix = prefix_at(automaton, --*first);
        SAM_TRY(add_place(automaton->env, places, prefix.place, shared));
    }
    return SAM_SORT(automaton->env, places);
}

sam_status sam_learn_runs(sam_periodic_runs *known, sam_automaton *automaton, sam_repeat repeat,
                          uint32_t gap, sam_ids *scratch) {
    sam_env *env = automaton->env;
    if (repeat.count < MANY_OCCURRENCES || gap > repeat.symbols / LEAST_PERIODS ||
        family_of_base(known, repeat))
        return SAM_OK;
    sam_run_family family = {.period = gap, .first_run = known->runs.count};
    SAM_TRY(list_base(automaton, repeat, scratch, &family.first));
    for (size_t i = 0; i < scratch->count; i++) {
        uint32_t place = (uint32_t)(scratch->items[i] >> 32);
        uint32_t shared = (uint32_t)scratch->items[i];
        if (i > 0 && known->runs.items[known->runs.count - 1].last + gap == place)
            known->runs.items[known->runs.count - 1].last = place;
        else
            SAM_TRY(SAM_PUSH(env, &known->runs, ((sam_periodic_run){place - shared, place})));
    }
    family.run_count = known->runs.count - family.first_run;
    family.key = key_of(repeat, family.first + (uint32_t)scratch->count);
    size_t at = SAM_LOWER_BOUND(&known->families, family.key);
    SAM_TRY(SAM_RESERVE(env, &known->families, known->families.count + 1));
    sam_run_family *slot = &known->families.items[at];
    memmove(slot + 1, slot, (known->families.count++ - at) * sizeof *slot);
    *slot = family;
    return SAM_OK;
}
