/* Sorting and searching of records that begin with an int64_t key. The C library's qsort is neither
 * stable nor interruptible, and takes memory from outside the host's allocator. */
#ifndef SAM_BASE_SORT_H
#define SAM_BASE_SORT_H

#include "base/env.h"

/* Stable and linear. `size` is at most 64. After a failure the order is unspecified. */
sam_status sam_sort(sam_env *env, void *records, size_t count, size_t size);

/* The index of the first of the sorted records whose key is at least `key`, or `count`. */
size_t sam_lower_bound(const void *records, size_t count, size_t size, int64_t key);

#define SAM_SORT(env, vector)                                                                      \
    sam_sort(env, (vector)->items, (vector)->count, sizeof(*(vector)->items))
#define SAM_LOWER_BOUND(vector, key)                                                               \
    sam_lower_bound((vector)->items, (vector)->count, sizeof(*(vector)->items), key)

/* Sorts `ids` and drops repeats. */
sam_status sam_sort_distinct(sam_env *env, sam_ids *ids);

#endif
