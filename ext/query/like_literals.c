#include "query/like_literals.h"

#include "text/fold.h"

#include <string.h>

enum { MAX_LITERALS = 8, MAX_CASED_LETTERS = 6 };

typedef struct {
    sam_query *query;
    sam_constraint constraint;
    sam_text pattern;
    sam_piece kind; /* the flags of the pieces being added */
    bool ascii_only;
} reader;

static bool is_ascii_letter(uint8_t byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

/* Bit n of `swapped` changes the case of the n-th ASCII letter. */
static sam_status add_spelling(const reader *self, sam_text literal, unsigned swapped) {
    sam_query *query = self->query;
    sam_piece piece = self->kind;
    piece.offset = query->bytes.count;
    piece.joins = swapped > 0;
    SAM_TRY(sam_fold(query->table->env, literal, query->table->options.folding, &query->bytes));
    piece.size = query->bytes.count - piece.offset;
    for (size_t i = piece.offset; swapped > 0 && i < query->bytes.count; i++) {
        if (is_ascii_letter(query->bytes.items[i])) {
            query->bytes.items[i] ^= swapped & 1 ? 0x20 : 0;
            swapped >>= 1;
        }
    }
    return SAM_PUSH(query->table->env, &query->filters, piece);
}

static sam_status add_literal(const reader *self, size_t start, size_t end) {
    unsigned folding = self->query->table->options.folding;
    sam_text stable = sam_stable_part(sam_slice(self->pattern, start, end), folding);
    start = (size_t)(stable.bytes - self->pattern.bytes);
    end = start + stable.size;
    if (start == end)
        return SAM_OK;
    /* LIKE may ignore the case of ASCII letters where the index does not: try each way, on a piece
     * short enough. Any other character may fold to such a letter, and so counts as one. */
    unsigned letters = 0;
    if (self->constraint.operation == SAM_LIKE && !(folding & SAM_FOLD_CASE)) {
        size_t at = start;
        while (at < end && letters < MAX_CASED_LETTERS) {
            uint32_t symbol = sam_decode(self->pattern, &at, SAM_UTF8);
            letters += symbol < 0x80 ? is_ascii_letter((uint8_t)symbol)
                                     : (folding & SAM_FOLD_DIACRITICS) != 0;
        }
        end = at;
    }
    for (unsigned swapped = 0; swapped < 1U << letters; swapped++)
        SAM_TRY(add_spelling(self, sam_slice(self->pattern, start, end), swapped));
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
    if (self->constraint.operation == SAM_CONTAINS)
        return symbol < SAM_STRAY_BYTE;
    /* SQLite reads these three, and much that is invalid, as one character. */
    if (symbol >= 0x80)
        return !self->ascii_only && (symbol < 0xFFFD || symbol > 0xFFFF);
    if (self->constraint.operation == SAM_LIKE)
        return symbol != '%' && symbol != '_';
    return symbol != '*' && symbol != '?' && symbol != '[';
}

static sam_status add_literals(const reader *self) {
    size_t start = 0;
    int literals = 0;
    for (size_t at = 0; at < self->pattern.size && literals < MAX_LITERALS;) {
        size_t end = at;
        uint32_t symbol = sam_decode(self->pattern, &at, SAM_UTF8);
        if (is_literal(self, symbol))
            continue;
        if (symbol == '[' && self->constraint.operation == SAM_GLOB)
            at = past_set(self->pattern, at);
        literals += start < end;
        SAM_TRY(add_literal(self, start, end));
        start = at;
    }
    return add_literal(self, start, literals < MAX_LITERALS ? self->pattern.size : start);
}

sam_status sam_add_filters(sam_query *query, sam_constraint constraint, sqlite3_value *pattern) {
    reader self = {.query = query, .constraint = constraint, .kind = {.column = constraint.column}};
    bool is_blob = sqlite3_value_type(pattern) == SQLITE_BLOB;
    SAM_TRY(sam_value_text(pattern, &self.pattern));
    if (constraint.operation == SAM_CONTAINS)
        return add_literals(&self);
    if (is_blob)
        return SAM_OK; /* what LIKE makes of one depends on how SQLite was built */
    self.pattern.size = strlen((const char *)self.pattern.bytes); /* LIKE stops at a NUL */
    bool valid;
    sam_measure(self.pattern, SAM_UTF8, &valid);
    /* SQLite's decoder lets invalid bytes equal valid characters, though never ASCII ones. So there
     * are two sets of filters: whole literals for valid text, and their ASCII runs for the rest. */
    self.kind.use = SAM_IF_VALID;
    self.ascii_only = !valid;
    SAM_TRY(add_literals(&self));
    self.kind = (sam_piece){.column = constraint.column, .use = SAM_IF_INVALID};
    self.ascii_only = true;
    return add_literals(&self);
}
