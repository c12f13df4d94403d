/* One walk of a ranged automaton together with an expression's, from one node of its tree.
 *
 * It goes breadth first and may stop at any point: the ranges that were accepted and those still
 * waiting always cover every text that matches from that node on. For `gr[ae]y` that cover is first
 * the range of `g`, then that of `gr`, and in the end those of `gray` and `grey`. */
#ifndef SAM_REGEXP_WALK_H
#define SAM_REGEXP_WALK_H

#include "regexp/dfa.h"
#include "search/narrowing.h"

/* What the walks of one automaton share. */
typedef struct {
    sam_dfa *dfa;
    sam_automaton *automaton;
    sam_transitions transitions;
    uint64_t steps;
} sam_regexp_walker;

typedef struct {
    sam_state range;
    uint32_t state;
} sam_walk_entry;

/* The cover at some moment: `accepted` up to a count, and `queue` from `next` up to `queued`. Both
 * vectors only grow, so an earlier cover can still be read from them. */
typedef struct {
    size_t next, queued, accepted;
    uint64_t places;
} sam_walk_moment;

/* It starts zeroed. */
typedef struct {
    SAM_VECTOR(sam_walk_entry) queue;
    sam_ranges accepted;
    sam_walk_moment now;
    sam_walk_moment best; /* replaced only by a clearly smaller cover, as that has more ranges */
    uint64_t steps;
    bool begun;
    bool at_start; /* it has accepted an empty prefix, which a NULL's stand-in has too */
} sam_regexp_walk;

/* Goes on until the walk is finished, or has taken `steps` since it began. */
sam_status sam_regexp_walk_on(sam_regexp_walker *walker, sam_regexp_walk *walk, uint32_t node,
                              uint64_t steps);

static inline bool sam_regexp_walk_finished(const sam_regexp_walk *walk) {
    return walk->begun && walk->now.next == walk->queue.count;
}

/* Appends its best cover. */
sam_status sam_regexp_walk_cover(sam_env *env, const sam_regexp_walk *walk, sam_ranges *out);

void sam_regexp_walk_free(sam_env *env, sam_regexp_walk *walk);

#endif
