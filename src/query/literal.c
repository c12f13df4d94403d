#include "query/literal.h"

#include "text/scan.h"

#include <string.h>

typedef struct {
    sam_leaf base;
    sam_encoding encoding;
    unsigned edges;
    sam_text text;
    sam_transitions followers;
    size_t capacity;
    uint8_t bytes[];
} literal;

/* A word's edge comes free beside a symbol that joins none. */
static unsigned needed_edges(sam_text text, unsigned edges) {
    if (text.size == 0 || !(edges & SAM_WHOLE_WORD))
        return text.size ? edges : 0;
    size_t first = 0;
    size_t last = sam_symbol_start(text, text.size - 1);
    if (!sam_joins_word(sam_decode(text, &first, SAM_UTF8)))
        edges &= ~(unsigned)SAM_STARTS_WORD;
    if (!sam_joins_word(sam_decode(text, &last, SAM_UTF8)))
        edges &= ~(unsigned)SAM_ENDS_WORD;
    return edges;
}

static bool next_occurrence(const literal *self, sam_scanner *scanner, size_t *start) {
    sam_text value = scanner->text;
    while (sam_scan_next(scanner, start)) {
        size_t end = *start + self->text.size;
        if ((!(self->edges & SAM_STARTS_VALUE) || *start == 0) &&
            (!(self->edges & SAM_ENDS_STRING) || end == value.size || value.bytes[end] == 0) &&
            (!(self->edges & SAM_STARTS_WORD) || sam_is_word_edge(value, *start)) &&
            (!(self->edges & SAM_ENDS_WORD) || sam_is_word_edge(value, end)))
            return true;
    }
    return false;
}

static sam_status test(sam_leaf *leaf, sam_text value, bool *matches) {
    const literal *self = (literal *)leaf;
    sam_scanner scanner = sam_scan(leaf->env, value, self->text, self->encoding);
    size_t start;
    *matches = next_occurrence(self, &scanner, &start);
    return sam_scan_finish(&scanner);
}

static sam_status spans(sam_leaf *leaf, sam_text value, sam_spans *out) {
    const literal *self = (literal *)leaf;
    sam_scanner scanner = sam_scan(leaf->env, value, self->text, self->encoding);
    sam_status status = SAM_OK;
    for (size_t start; !status && next_occurrence(self, &scanner, &start);)
        status = SAM_PUSH(leaf->env, out,
                          ((sam_span){(uint32_t)start, (uint32_t)(start + self->text.size), 0}));
    SAM_TRY(sam_scan_finish(&scanner));
    return status;
}

/* Adds the occurrences in `state` that end as `edges` asks: those that some symbols follow, and
 * those that none does. */
static sam_status add_ends(literal *self, sam_part *part, sam_state state, unsigned edges,
                           sam_covers *covers) {
    sam_automaton *automaton = part->automaton;
    sam_probe unfollowed = sam_probe_state(part, state);
    unfollowed.at_end = edges & (SAM_ENDS_WORD | SAM_ENDS_STRING);
    uint32_t left = automaton->form->count(automaton, state);
    self->followers.count = 0;
    if (unfollowed.at_end)
        SAM_TRY(automaton->form->transitions(automaton, state, &self->followers));
    for (size_t i = 0; i < self->followers.count; i++) {
        const sam_transition *next = &self->followers.items[i];
        left -= automaton->form->count(automaton, next->target);
        if (edges & SAM_ENDS_STRING ? next->symbol == 0 : !sam_joins_word((uint32_t)next->symbol))
            SAM_TRY(SAM_PUSH(part->env, &covers->probes, sam_probe_state(part, next->target)));
    }
    return left > 0 ? SAM_PUSH(part->env, &covers->probes, unfollowed) : SAM_OK;
}

/* What comes before an occurrence is chosen by the range of prefixes that the walk starts from. */
static sam_status add_occurrences(literal *self, sam_part *part, unsigned edges,
                                  sam_covers *covers) {
    sam_automaton *automaton = part->automaton;
    sam_state only =
        edges & SAM_STARTS_VALUE ? (sam_state){0, automaton->value_count} : automaton->start;
    const sam_state *starts = &only;
    size_t count = 1;
    if (edges & SAM_STARTS_WORD) {
        SAM_TRY(sam_part_word_starts(part));
        starts = part->word_starts.items;
        count = part->word_starts.count;
    }
    for (size_t i = 0; i < count; i++) {
        sam_state state = starts[i];
        bool occurs = true;
        for (size_t at = 0; occurs && at < self->text.size;) {
            SAM_TRY(sam_tick(part->env, 1));
            occurs =
                automaton->form->step(automaton, &state, sam_decode(self->text, &at, SAM_UTF8));
        }
        if (occurs)
            SAM_TRY(add_ends(self, part, state, edges, covers));
    }
    return SAM_OK;
}

static sam_status cover_with(literal *self, sam_part *part, unsigned edges, sam_covers *covers,
                             sam_precision *precision) {
    sam_probe probe;
    bool ranged = part->automaton && part->automaton->ranged;
    *precision = ranged || !edges ? SAM_EXACT_HITS : SAM_CANDIDATES;
    SAM_TRY(sam_probe_part(part, self->text, self->encoding, &probe));
    if (!probe.absent && ranged && edges)
        SAM_TRY(sam_part_fault(part, add_occurrences(self, part, edges, covers)));
    else if (!probe.absent)
        SAM_TRY(SAM_PUSH(part->env, &covers->probes, probe));
    return sam_covers_end_set(part->env, covers);
}

static sam_status cover(sam_leaf *leaf, sam_part *part, uint64_t budget, sam_covers *covers,
                        sam_precision *precision) {
    (void)budget;
    return cover_with((literal *)leaf, part, ((literal *)leaf)->edges, covers, precision);
}

static sam_status cover_whole_words(sam_leaf *leaf, sam_part *part, sam_covers *covers) {
    literal *self = (literal *)leaf;
    sam_precision precision;
    return cover_with(self, part, needed_edges(self->text, SAM_WHOLE_WORD), covers, &precision);
}

static void destroy(sam_leaf *leaf) {
    sam_release(leaf->env, ((literal *)leaf)->followers.items);
    sam_release(leaf->env, leaf);
}

static sam_leaf *fill(literal *self, sam_text folded, sam_encoding encoding, unsigned edges) {
    self->base.empty = folded.size == 0;
    self->encoding = encoding;
    self->edges = needed_edges(folded, edges);
    self->base.required = self->text = (sam_text){self->bytes, folded.size};
    memcpy(self->bytes, folded.bytes, folded.size);
    return &self->base;
}

sam_leaf *sam_literal_leaf(sam_env *env, sam_text folded, sam_encoding encoding, unsigned edges) {
    static const sam_leaf_kind kind = {.test = test,
                                       .spans = spans,
                                       .cover = cover,
                                       .cover_whole_words = cover_whole_words,
                                       .destroy = destroy};
    literal *self = sam_allocate(env, 1, sizeof *self + folded.size);
    if (!self)
        return NULL;
    *self = (literal){.base = {.kind = &kind, .env = env}, .capacity = folded.size};
    return fill(self, folded, encoding, edges);
}

sam_leaf *sam_literal_leaf_in(sam_leaf *spare, sam_text folded, sam_encoding encoding,
                              unsigned edges) {
    sam_env *env = spare->env;
    if (((literal *)spare)->capacity >= folded.size)
        return fill((literal *)spare, folded, encoding, edges);
    destroy(spare);
    return sam_literal_leaf(env, folded, encoding, edges);
}
