/* The dead values of a stored automaton: those whose rows have since been deleted or changed.
 *
 * A state's count includes its places in dead values, which must be subtracted. There are two ways.
 * One is to list the state's places and see whose they are, which is paid for on each question. The
 * other is to read the dead values back once and mark their prefixes in a bitmap, after which any
 * state takes constant time. Callers list until that has cost as much as the marks would, so
 * neither a few questions nor many pay much more than they must. */
#ifndef SAM_SEARCH_DEAD_H
#define SAM_SEARCH_DEAD_H

#include "automaton/automaton.h"

typedef struct {
    uint64_t *values; /* a bitmap, or NULL while none is dead */
    sam_totals totals;
    uint64_t listed;    /* places listed since the last change */
    uint64_t *prefixes; /* a bitmap in prefix order, once it has paid to make one */
    uint32_t *ranks;    /* the marks before each of its words */
} sam_dead;

void sam_dead_free(sam_env *env, sam_dead *dead);

sam_status sam_dead_add(sam_dead *dead, sam_automaton *automaton, uint32_t value, bool starts_row);

/* Makes the marks if listing has cost enough. They are there if `prefixes` is not NULL. */
sam_status sam_dead_consider_marks(sam_dead *dead, sam_automaton *automaton);

/* How many places of the state are dead. It needs the marks. */
uint32_t sam_dead_marks_in(const sam_dead *dead, const sam_env *env, sam_state state);
uint64_t sam_dead_marks_bytes(const sam_dead *dead, const sam_automaton *automaton);
void sam_dead_drop_marks(sam_env *env, sam_dead *dead);

/* The dead values' share of sam_texts_digest, read back from the automaton. */
sam_status sam_dead_digest(const sam_dead *dead, sam_automaton *automaton, uint64_t *digest);

#endif
