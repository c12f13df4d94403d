/* Finds the k-th smallest substring, from a suffix array.
 *
 * Every substring is the start of some suffix. A suffix's weight is the number of substrings that
 * it starts. Unless duplicates count, those that the suffix before it also starts are left out. The
 * sorted suffixes of `aba` are `a`, `aba` and `ba`, and weigh 1, 2 and 2. Running sums of the
 * weights lead to the k-th. It takes about 10 bytes a symbol. */
#ifndef SAM_ANALYSIS_KTH_H
#define SAM_ANALYSIS_KTH_H

#include "text/texts.h"

typedef struct sam_suffix_array sam_suffix_array;

/* With `duplicates` a substring counts as often as it occurs. The caller destroys `*out`. */
sam_status sam_suffix_array_build(sam_env *env, const sam_texts *texts, bool duplicates,
                                  sam_suffix_array **out);
void sam_suffix_array_destroy(sam_suffix_array *array);
uint64_t sam_suffix_array_bytes(const sam_suffix_array *array);

/* Appends the k-th non-empty substring, from 1, if there are so many. */
sam_status sam_kth(const sam_suffix_array *array, uint64_t k, sam_bytes *out, bool *found);

#endif
