/* Completes a text to the next word's edge (text/words.h), commonest completion first.
 *
 * Only occurrences that start at a word's edge count. If the text stops inside or at the end of a
 * word, that word is finished, so `the` gives `the` and `there`. Otherwise it goes on by at least
 * one symbol, so `the ` gives `the cat`. Ties are in order of symbols.
 *
 * Unfinished completions wait in a heap, by count. The commonest is taken out and replaced by its
 * extensions of one symbol. Those are no commoner than it is, so a finished one that comes to the
 * top is the next best, and the rare ones are never extended.
 *
 * An automaton that is `ranged` is walked. Any other part is scanned, and so must have its text. */
#ifndef SAM_SEARCH_COMPLETION_H
#define SAM_SEARCH_COMPLETION_H

#include "search/finder.h"

/* Some occurrences of a string in one part, and the symbol by which they were reached. */
typedef struct {
    int64_t symbol;
    sam_state state; /* a range; or if `scanned`, the byte where one ends, and its value */
    uint32_t part;
    bool scanned;
} sam_occurrences;

typedef SAM_VECTOR(sam_occurrences) sam_occurrence_list;

typedef struct {
    uint64_t count;
    size_t text_start, text_size; /* what it adds to the text, in `spellings` */
    size_t first, size;           /* its occurrences, in `kept` */
    bool finished;                /* it ends at a word's edge, and grows no more */
    bool only_at_edge; /* only the occurrences that an edge follows count: not `the` in `there` */
} sam_completion;

/* It starts zeroed, borrows the text, and must be freed even after a failure. */
typedef struct {
    sam_corpus corpus; /* a caller that reopens its source sets this again, to the same parts */
    sam_text text;
    SAM_VECTOR(sam_completion) heap;
    sam_bytes spellings;
    sam_occurrence_list kept, found;
    sam_transitions transitions;
} sam_completer;

/* `text` is already folded. The completer may have been begun before. */
sam_status sam_completer_begin(sam_completer *completer, const sam_corpus *corpus, sam_text text);
sam_status sam_completer_next(sam_completer *completer, sam_completion *out, bool *found);
void sam_completer_free(sam_env *env, sam_completer *completer);

/* What a completion adds to the text. It lasts until the next is asked for. */
static inline sam_text sam_completion_text(const sam_completer *completer,
                                           const sam_completion *completion) {
    return sam_slice(sam_text_of(&completer->spellings), completion->text_start,
                     completion->text_start + completion->text_size);
}

/* Finds a typical occurrence of the last completion, from which the caller can take its stored
 * spelling. `length` is in symbols. */
sam_status sam_completion_hit(sam_completer *completer, const sam_completion *completion,
                              sam_hit *hit, uint32_t *length);

#endif
