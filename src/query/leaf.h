/* A leaf of a query: a literal, a typo or an expression, ready to be looked for.
 *
 * A leaf knows nothing of rows, columns or other leaves. It can test one value, say where in the
 * value it matches, and cover a part: use the index to say which of the part's values may match,
 * without reading them.
 *
 * Each kind starts its own struct with a sam_leaf. Whoever makes a leaf hands it to a query
 * (query/query.h), which destroys it. */
#ifndef SAM_QUERY_LEAF_H
#define SAM_QUERY_LEAF_H

#include "search/probe.h"
#include "text/markup.h"

/* How well a cover tells which values match. */
typedef enum {
    SAM_ANY_VALUE,    /* not at all: it has no sets */
    SAM_CANDIDATES,   /* a value that matches is in every set, but so may others be */
    SAM_EXACT_VALUES, /* one set, of just the values that match */
    SAM_EXACT_HITS    /* the same, and each occurrence is one span, with no edits */
} sam_precision;

/* Sets of a part's values. A set is the values in which any of its probes occurs, so one without
 * probes is empty. The covers of all a query's leaves share these vectors. */
typedef struct {
    SAM_VECTOR(sam_probe) probes;
    sam_u32s set_ends; /* in `probes`; each set starts where the one before ends */
} sam_covers;

/* Makes a set of the probes added since the last. */
static inline sam_status sam_covers_end_set(sam_env *env, sam_covers *covers) {
    return SAM_PUSH(env, &covers->set_ends, (uint32_t)covers->probes.count);
}

typedef struct sam_leaf sam_leaf;

typedef struct {
    bool reads_stored; /* it is given values as they are stored; others see them folded */
    sam_status (*test)(sam_leaf *, sam_text value, bool *matches);
    /* Appends its matches from left to right. Only the empty literal gives empty ones. */
    sam_status (*spans)(sam_leaf *, sam_text value, sam_spans *out);
    /* Adds its sets to `covers`. The part may have no automaton, or one that is not `ranged`. It
     * gives up once it has spent about as long as listing `budget` occurrences takes. */
    sam_status (*cover)(sam_leaf *, sam_part *part, uint64_t budget, sam_covers *covers,
                        sam_precision *precision);
    /* Adds the one set of its hits that are whole words. Only for a cover of SAM_EXACT_HITS in a
     * ranged automaton, and NULL in a kind that never gives one. */
    sam_status (*cover_whole_words)(sam_leaf *, sam_part *part, sam_covers *covers);
    void (*destroy)(sam_leaf *);
} sam_leaf_kind;

struct sam_leaf {
    const sam_leaf_kind *kind;
    sam_env *env;
    sam_text required;  /* folded text that every match holds, if the leaf knows of any */
    uint32_t max_edits; /* that a span can have */
    bool empty;         /* it is '', which occurs at every place of every value */
};

static inline bool sam_is_literal(const sam_leaf *leaf) {
    return leaf->kind->cover_whole_words != NULL;
}

#endif
