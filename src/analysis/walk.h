/* Walks the tree of suffix links from the leaves up, in one pass over the prefix order.
 *
 * It gives every state that occurs twice or more, except the start, each after those that link to
 * it. It works on any automaton built in memory, and its own memory follows the tree's depth. */
#ifndef SAM_ANALYSIS_WALK_H
#define SAM_ANALYSIS_WALK_H

#include "automaton/automaton.h"

/* A substring, by the place where one occurrence ends. */
typedef struct {
    uint32_t place, length;
} sam_substring;

typedef struct {
    sam_substring longest; /* at its first occurrence */
    uint32_t link_length;
    uint32_t first, count; /* its stretch of the prefix order */
    uint32_t rows;         /* if they are counted */
    bool branches;         /* no one symbol follows every occurrence */
} sam_visited_state;

/* A state whose range has begun, but not yet ended. */
typedef struct {
    uint32_t length, first, place, next;
    uint32_t repeated; /* its prefixes, less the number of rows that they are in */
} sam_walk_frame;

typedef struct {
    sam_automaton *automaton;
    uint32_t row_count;    /* these three only if rows are counted */
    uint32_t *row_of;      /* by value */
    uint32_t *last_of_row; /* one past the row's latest prefix */
    uint32_t index;        /* the next prefix */
    sam_walk_frame closed; /* what ended last, on its way into its link */
    SAM_VECTOR(sam_walk_frame) open;
    sam_prefix batch[SAM_BATCH];
    uint32_t batch_rows[SAM_BATCH];
} sam_walk;

/* The caller frees the walk, even after a failure. */
sam_status sam_walk_begin(sam_automaton *automaton, bool count_rows, sam_walk *walk);
sam_status sam_walk_next(sam_walk *walk, sam_visited_state *state, bool *found);
void sam_walk_free(sam_walk *walk);

/* Reads up to SAM_BATCH entries of the prefix order and, if rows are counted, the row of each. */
void sam_walk_read(const sam_walk *walk, uint32_t from, size_t count, sam_prefix *prefixes,
                   uint32_t *rows);

#endif
