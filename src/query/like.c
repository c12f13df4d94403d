#include "query/like.h"

#include "query/literal.h"
#include "text/fold.h"

#include <string.h>

enum { MAX_LITERALS = 8, MAX_CASED_LETTERS = 6 };

typedef struct {
    sam_query *query;
    sam_wildcards syntax;
    sam_text pattern;
    sam_term term; /* what each hint starts as */
    bool ascii_only;
    sam_bytes spelling;
} reader;

/* Bit n of `swapped` changes the case of the n-th ASCII letter. */
static sam_status add_spelling(reader *self, size_t start, size_t end, unsigned swapped) {
    sam_query *query = self->query;
    sam_term term = self->term;
    term.joins = swapped > 0;
    self->spelling.count = 0;
    SAM_TRY(
        sam_bytes_append(query->env, &self->spelling, self->pattern.bytes + start, end - start));
    for (size_t i = 0; swapped > 0 && i < self->spelling.count; i++) {
        if (sam_is_ascii_letter(self->spelling.items[i])) {
            self->spelling.items[i] ^= swapped & 1 ? 0x20 : 0;
            swapped >>= 1;
        }
    }
    sam_text whole = sam_text_of(&self->spelling);
    sam_text stable = sam_stable_part(whole, query->folding);
    unsigned edges = 0;
    if (self->syntax != SAM_NO_WILDCARDS && start == 0 && stable.bytes == whole.bytes)
        edges |= SAM_STARTS_VALUE;
    if (self->syntax != SAM_NO_WILDCARDS && end == self->pattern.size &&
        stable.bytes + stable.size == whole.bytes + whole.size)
        edges |= SAM_ENDS_STRING;
    return sam_query_add_literal(query, term, stable, edges);
}

static sam_status add_literal(reader *self, size_t start, size_t end) {
    if (start == end)
        return SAM_OK;
    /* LIKE may ignore the case of ASCII letters where the index does not: try each way, on a piece
     * short enough. */
    unsigned letters = 0;
    if (self->syntax == SAM_LIKE_SYNTAX && !(self->query->folding & SAM_FOLD_CASE)) {
        size_t at = start;
        while (at < end && letters < MAX_CASED_LETTERS)
            letters += sam_is_ascii_letter(self->pattern.bytes[at++]);
        end = at;
    }
    for (unsigned swapped = 0; swapped < 1U << letters; swapped++)
        SAM_TRY(add_spelling(self, start, end, swapped));
    return SAM_OK;
}

/* Moves past a GLOB set. Its first member may be a bracket. */
static size_t past_set(sam_text pattern, size_t at) {
    at += at < pattern.size && pattern.bytes[at] == '^';
    at += at < pattern.size;
    while (at < pattern.size && pattern.bytes[at++] != ']')
        continue;
    return at;
}

static bool is_literal(const reader *self, uint32_t symbol) {
    if (self->syntax == SAM_NO_WILDCARDS)
        return symbol < SAM_STRAY_BYTE;
    /* SQLite reads these three, and much that is invalid, as one character. */
    if (symbol >= 0x80)
        return !self->ascii_only && (symbol < 0xFFFD || symbol > 0xFFFF);
    if (self->syntax == SAM_LIKE_SYNTAX)
        return symbol != '%' && symbol != '_';
    return symbol != '*' && symbol != '?' && symbol != '[';
}

static sam_status add_literals(reader *self, sam_role role) {
    size_t start = 0;
    int literals = 0;
    self->term.role = role;
    for (size_t at = 0; at < self->pattern.size && literals < MAX_LITERALS;) {
        size_t end = at;
        uint32_t symbol = sam_decode(self->pattern, &at, SAM_UTF8);
        if (is_literal(self, symbol))
            continue;
        if (symbol == '[' && self->syntax == SAM_GLOB_SYNTAX)
            at = past_set(self->pattern, at);
        literals += start < end;
        SAM_TRY(add_literal(self, start, end));
        start = at;
    }
    return add_literal(self, start, literals < MAX_LITERALS ? self->pattern.size : start);
}

/* SQLite's decoder lets invalid bytes equal valid characters, though never ASCII ones. So a pattern
 * that has others gives two sets of hints: whole literals for valid text, and their ASCII runs. */
static sam_status add_wildcard_literals(reader *self) {
    const uint8_t *nul = memchr(self->pattern.bytes, 0, self->pattern.size);
    if (nul) /* where LIKE and GLOB stop */
        self->pattern.size = (size_t)(nul - self->pattern.bytes);
    bool valid;
    bool two_sets = sam_measure(self->pattern, SAM_UTF8, &valid) < self->pattern.size && valid;
    if (two_sets)
        SAM_TRY(add_literals(self, SAM_HINT_IF_VALID));
    self->ascii_only = true;
    return add_literals(self, two_sets ? SAM_HINT_IF_INVALID : SAM_HINT);
}

sam_status sam_query_add_hints(sam_query *query, sam_wildcards syntax, int column,
                               sam_text pattern) {
    reader self = {
        .query = query, .syntax = syntax, .pattern = pattern, .term = {.column = column}};
    sam_status status =
        syntax == SAM_NO_WILDCARDS ? add_literals(&self, SAM_HINT) : add_wildcard_literals(&self);
    sam_release(query->env, self.spelling.items);
    return status;
}
