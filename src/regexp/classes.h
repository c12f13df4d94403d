/* The parts of an expression that match one character, as they look in folded text.
 *
 * sam keeps no idea of its own of what `\w` or `[^\p{Greek}]` holds. It compiles the class alone,
 * and asks PCRE2 about each symbol that a walk meets. */
#ifndef SAM_REGEXP_CLASSES_H
#define SAM_REGEXP_CLASSES_H

#include "base/map.h"
#include "regexp/engine.h"
#include "regexp/unfold.h"

/* Of the stored characters that a folded symbol may stand for, how many a class holds. Under case
 * folding `a` stands for `a` and `A`, so `[a-z]` holds some and `\w` holds all. */
typedef enum { SAM_HOLDS_NONE = 1, SAM_HOLDS_SOME, SAM_HOLDS_ALL } sam_holding;

typedef struct {
    pcre2_code *code; /* NULL for a literal */
    sam_text source;  /* and what it was compiled from */
    uint32_t options;
    uint32_t symbol; /* what a literal folds to */
    bool irregular;  /* it holds a character that does not fold to one symbol */
    bool open;       /* a mark that follows may change its symbol, to one beyond ASCII */
} sam_class;

/* It starts zeroed, is closed even if it failed to open, and borrows the unfolding and the
 * classes' sources. */
typedef struct {
    sam_engine engine;
    sam_unfolding *unfolding;
    SAM_VECTOR(sam_class) all;
    sam_map known; /* one more than a class's index, by a hash of what it was made from */
    sam_map holdings;
} sam_classes;

sam_status sam_classes_open(sam_unfolding *unfolding, sam_classes *classes);
void sam_classes_close(sam_classes *classes);

/* Both give an index in `all`. `options` may have PCRE2_CASELESS and PCRE2_DOTALL. */
sam_status sam_class_of_literal(sam_classes *classes, uint32_t character, uint32_t options,
                                uint32_t *index);
sam_status sam_class_of_source(sam_classes *classes, sam_text source, uint32_t options,
                               uint32_t *index);

sam_status sam_class_holds(sam_classes *classes, uint32_t index, uint32_t symbol,
                           sam_holding *holding);

#endif
