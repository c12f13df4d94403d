/* The occurrences of periodic repeats, a run at a time.
 *
 * A text of n equal characters has n repeats with up to n occurrences each, too many to list. But a
 * repeat with a short period occurs at every period of a run: within `abababab`, `abab` ends at
 * every second place. So only the runs need be known. They are listed once for a suffix of the
 * repeat, called its base. That family of runs then serves every repeat of about the same length
 * that ends with the base. */
#ifndef SAM_ANALYSIS_RUNS_H
#define SAM_ANALYSIS_RUNS_H

#include "automaton/automaton.h"

/* A repeat of `symbols` whose occurrences are `count` entries of the prefix order. */
typedef struct {
    uint32_t first, count, symbols;
} sam_repeat;

/* The text between two places is periodic. A repeat ends at `last`, and at every period before it
 * that leaves it room. */
typedef struct {
    uint32_t start, last;
} sam_periodic_run;

typedef struct {
    int64_t key; /* the base's length, and then where its entries end */
    uint32_t first, period;
    size_t first_run, run_count;
} sam_run_family;

/* It starts zeroed. */
typedef struct {
    SAM_VECTOR(sam_run_family) families;
    SAM_VECTOR(sam_periodic_run) runs; /* each family's, from left to right */
} sam_periodic_runs;

void sam_periodic_runs_free(sam_env *env, sam_periodic_runs *known);

/* The family whose runs hold just this repeat's occurrences, or NULL. */
const sam_run_family *sam_run_family_of(const sam_periodic_runs *known, sam_repeat repeat);

/* Lists the runs for a repeat that has two occurrences `gap` apart and none nearer, if that is near
 * enough to be worth it. `scratch` is overwritten. */
sam_status sam_learn_runs(sam_periodic_runs *known, sam_automaton *automaton, sam_repeat repeat,
                          uint32_t gap, sam_ids *scratch);

#endif
