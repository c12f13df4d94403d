/* Sorts all prefixes of a text by their reversed spelling, in linear time.
 *
 * Separators sort before all else and among themselves by place, so a comparison never passes one.
 * The text is empty or starts with a separator. */
#ifndef SAM_SORTED_PREFIX_SORT_H
#define SAM_SORTED_PREFIX_SORT_H

#include "sorted/symbols.h"

/* Entries that `order` and `scratch` need beyond one for each place. */
enum { SAM_SORT_MARGIN = 80 };

/* Fills `order` with the sorted places. Beyond the two arrays it takes 8 bytes for each symbol of
 * the largest alphabet it meets, at worst 4 bytes a place. */
sam_status sam_sort_prefixes(sam_env *env, sam_symbols text, uint32_t *order, uint32_t *scratch);

#endif
