/* The packed form behind the common interface: one to three bytes a symbol, readable where it lies.
 *
 * A state is its range of the prefix order, so its count is the range's width. A transition is two
 * ranks (packed/wavelet.h). Only some places are stored, and the others are found by stepping to
 * one of those (packed/places.h). A link widens the range to the next shorter shared suffix; format
 * 2 leaves those lengths out, and so has no links. */
#ifndef SAM_PACKED_PACKED_H
#define SAM_PACKED_PACKED_H

#include "automaton/automaton.h"
#include "packed/image.h"

/* Reads only the first page. `pages` must stay valid until the caller destroys the automaton. */
sam_status sam_packed_open(sam_env *env, sam_pages pages, sam_automaton **out);

/* Gives the same pages again, now with a table. It may be called from their own functions. */
void sam_packed_set_pages(sam_automaton *automaton, sam_pages pages);

/* Builds one in memory. The caller destroys it. */
sam_status sam_packed_build(sam_env *env, const sam_texts *texts, sam_automaton **out);

/* The stored format that a packed automaton has. */
uint32_t sam_packed_format(const sam_automaton *automaton);

typedef sam_status (*sam_prefix_visitor)(void *context, uint32_t index, uint32_t symbol);

/* Reads a value back from a packed automaton. `visit` is given the index of each of its prefixes in
 * the prefix order, shortest first, and the symbol that follows; SAM_NO_SYMBOL for the last. */
sam_status sam_packed_spell(sam_automaton *automaton, uint32_t value, sam_prefix_visitor visit,
                            void *context);

#endif
