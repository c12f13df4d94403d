/* A part: some of a source's rows, such as one segment of a table, or its pending rows.
 *
 * It has an automaton, or text that is searched directly, or both. A value is dead once its row has
 * been deleted or changed: it is still in the automaton, but is never reported. The part owns its
 * automaton and borrows its text. */
#ifndef SAM_SEARCH_PART_H
#define SAM_SEARCH_PART_H

#include "automaton/automaton.h"
#include "search/dead.h"
#include "search/gram_filter.h"

/* Remembers a state's first occurrence, where finding it was costly. */
typedef struct {
    sam_state state;
    uint32_t value, place;
    bool known;
} sam_first_hit;

enum { SAM_REMEMBERED_HITS = 1024 };

typedef struct {
    sam_env *env;
    const sam_texts *texts;
    sam_automaton *automaton;
    sam_totals totals; /* dead values included */
    sam_dead dead;
    sam_gram_filter filter;
    sam_first_hit *first_hits;         /* by a hash of the state, once needed */
    SAM_VECTOR(sam_state) word_starts; /* once needed: see sam_part_word_starts */
} sam_part;

/* A source: parts that have no row in common. The caller owns them. */
typedef struct {
    sam_env *env;
    sam_encoding encoding;
    sam_part *const *parts;
    size_t count;
} sam_corpus;

/* Its live values. */
sam_totals sam_corpus_totals(const sam_corpus *corpus);

static inline sam_part sam_part_of(sam_env *env, const sam_texts *texts) {
    return (sam_part){.env = env, .texts = texts, .totals = texts->totals};
}

void sam_part_free(sam_part *part);
uint64_t sam_part_bytes(const sam_part *part);

/* Gives the part an automaton if it has none, in the form that is quicker for this much text. */
sam_status sam_part_build(sam_part *part);

/* About the memory that building it takes. */
uint64_t sam_part_memory(const sam_texts *texts);

static inline uint32_t sam_part_size(const sam_part *part) {
    return part->automaton ? part->automaton->value_count : (uint32_t)part->texts->values.count;
}

/* A value's label. sam_part_name is quicker, but may leave out the start and the length. */
static inline sam_label sam_part_name(const sam_part *part, uint32_t value) {
    return part->automaton ? part->automaton->form->name(part->automaton, value)
                           : part->texts->values.items[value].label;
}

static inline sam_label sam_part_label(const sam_part *part, uint32_t value) {
    return part->automaton ? part->automaton->form->label(part->automaton, value)
                           : part->texts->values.items[value].label;
}

static inline sam_status sam_part_fault(const sam_part *part, sam_status status) {
    status = sam_unless_stopped(status);
    return part->automaton ? sam_fault(part->automaton, status) : status;
}

/* Fills `word_starts` with ranges that cover the prefixes after which any word can start: the empty
 * ones, and those whose last symbol joins no word. The automaton is ranged. */
sam_status sam_part_word_starts(sam_part *part);

/* The first value whose id is at least `id`. */
uint32_t sam_part_seek(const sam_part *part, int64_t id);

/* A row is known by its first value. These give the row that a value is in, given the value's name,
 * and the value after a row's last. */
uint32_t sam_part_row_of(const sam_part *part, uint32_t value, sam_label name);
uint32_t sam_part_row_end(const sam_part *part, uint32_t row);

static inline bool sam_part_rows_are_values(const sam_part *part) {
    return part->totals.rows == sam_part_size(part);
}

/* Marks a row dead, if it is here. */
sam_status sam_part_kill(sam_part *part, int64_t id);

#endif
