/* Measures how much of one text each of many rows has too, for sam_sources.
 *
 * The text gets an automaton. A row is walked through it, and marks the states of the stretches
 * that they share. Each position of the text is filed under the state of the `least` symbols that
 * end there, so the marked states lead straight to the shared positions. A row thus costs its own
 * length plus what it shares, however long the text. */
#ifndef SAM_ANALYSIS_TRACER_H
#define SAM_ANALYSIS_TRACER_H

#include "automaton/graph.h"
#include "text/ruler.h"

/* How many characters of the text, as it was given, lie in stretches that the row has too; and the
 * longest such stretch. Both are 0 if no stretch is long enough. */
typedef struct {
    uint32_t shared, longest;
} sam_share;

typedef struct {
    uint32_t row;     /* the last one that `matched` was found for */
    uint32_t matched; /* how many symbols of the state's longest string end in that row */
} sam_state_mark;

/* It starts zeroed, borrows the text, and must be freed even after a failure. */
typedef struct {
    sam_env *env;
    sam_encoding encoding;
    unsigned folding;
    sam_ruler ruler;
    sam_bytes folded_bytes;
    sam_text folded;
    uint64_t min_length;
    uint32_t least; /* the fewest symbols that can make `min_length` characters; 0 if none can */
    /* Made when a row first differs from the text: */
    sam_graph graph;
    uint32_t *state_at, *next_position; /* by symbol */
    uint32_t *first_position;           /* by state */
    sam_state_mark *marks;
    uint32_t row;
    sam_ids ends; /* the positions where a stretch that the row shares ends */
} sam_tracer;

sam_status sam_tracer_begin(sam_env *env, sam_tracer *tracer, sam_text text, sam_encoding encoding,
                            unsigned folding, uint64_t min_length);
void sam_tracer_free(sam_tracer *tracer);

/* The row is `count` folded values of `texts`, and `least` is not 0. After a failure the tracer can
 * only be freed. */
sam_status sam_trace(sam_tracer *tracer, const sam_texts *texts, size_t first, size_t count,
                     sam_share *out);

#endif
