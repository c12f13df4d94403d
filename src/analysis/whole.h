/* A whole source in memory: its values and one automaton of them all, which questions about its
 * structure need. It turns the substrings they find back into text.
 *
 * It borrows the texts and the automaton, and owns only its ruler. */
#ifndef SAM_ANALYSIS_WHOLE_H
#define SAM_ANALYSIS_WHOLE_H

#include "analysis/walk.h"
#include "text/fold.h"
#include "text/ruler.h"

/* The values in one spelling, stored or folded. `folding` turns it into the folded one. */
typedef struct {
    const sam_texts *texts;
    unsigned folding;
    bool measured;
    sam_ruler ruler; /* over all the values at once, set when first needed */
} sam_spelling;

typedef struct {
    sam_automaton *automaton;
    const sam_texts *texts;
    sam_spelling *folded, *stored;
} sam_whole;

/* The length of a stretch that is compared with a minimum: its stored characters, but no more than
 * it normalizes to. Otherwise one space would count as 40 wherever it stands for a deep indent. */
static inline uint32_t sam_counted_length(unsigned folding, uint32_t characters, uint32_t symbols) {
    return folding & SAM_FOLD_NORMALIZE && symbols < characters ? symbols : characters;
}

typedef struct {
    sam_label label;
    sam_text text;
    uint32_t position, length; /* in characters of this spelling, from 0 */
} sam_excerpt;

/* Gives the occurrence's text and position in `spelling`, which is one of the whole's two. */
sam_status sam_excerpt_of(const sam_whole *whole, sam_spelling *spelling, sam_substring substring,
                          sam_excerpt *out);

/* The candidate whose folded text is smallest. There is at least one. */
sam_status sam_smallest(const sam_whole *whole, const sam_substring *candidates, size_t count,
                        sam_substring *out);

#endif
