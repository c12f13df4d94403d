/* The prefix order of a text in memory, and a form of the automaton that consists of just that.
 *
 * That is enough to walk the tree of links, and takes two thirds of the time that packing does. */
#ifndef SAM_SORTED_ORDER_H
#define SAM_SORTED_ORDER_H

#include "automaton/automaton.h"
#include "sorted/symbols.h"

/* The caller makes `text`, and frees the whole even after a failure. */
typedef struct {
    sam_dense_text text;
    uint32_t *block;
    /* The sorted places, within `block`. The empty prefixes are first, and padding is left out. */
    const uint32_t *order;
    uint32_t *shared; /* by place, as in sorted/shared.h; meaningless without `measure_shared` */
} sam_prefix_order;

/* `count` is the number of prefixes. */
sam_status sam_prefix_order_sort(sam_env *env, sam_prefix_order *sorted, uint32_t count,
                                 bool measure_shared);
void sam_prefix_order_free(sam_env *env, sam_prefix_order *sorted);
uint64_t sam_prefix_order_bytes(const sam_prefix_order *sorted);

/* About the most memory that sorting takes at once. */
uint64_t sam_prefix_order_memory(const sam_totals *totals);

/* Of the operations it has only `prefixes`, `values_at`, `name` and `label`, and it does not count
 * its states. It borrows `texts`. The caller destroys it. */
sam_status sam_sorted_build(sam_env *env, const sam_texts *texts, sam_automaton **out);

#endif
