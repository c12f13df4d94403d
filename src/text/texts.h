/* A collection of labelled values: the input of an automaton, and what a direct search reads.
 *
 * A value is one text, such as one column of one row. Values are added in order of id, then column.
 * A value starts a new row unless it has the id of the one before and a later column.
 *
 * Every prefix of every value, the empty one included, has a number called its place. An occurrence
 * is known by the place where it ends. The values `ab` and `cab` have these:
 *
 *   place   0   1   2    3   4   5    6
 *   prefix  ''  a   ab   ''  c   ca   cab
 *
 * So `ab` occurs at places 2 and 6, and the least place is the first occurrence. An automaton may
 * leave gaps between values, so its places go with its own labels and not with these.
 *
 * The collection owns a copy of the values' bytes. Zeroed, it is an empty collection of UTF-8. */
#ifndef SAM_TEXT_TEXTS_H
#define SAM_TEXT_TEXTS_H

#include "text/symbol.h"

enum {
    SAM_VALUE_INVALID = 1,   /* has a stray byte */
    SAM_VALUE_CONVERTED = 2, /* was a BLOB or a REAL, whose text depends on the host */
    SAM_VALUE_NULL = 4       /* stands in for a row that has no value; empty, and matches nothing */
};

typedef struct {
    int64_t id;
    uint32_t start;  /* the place of its empty prefix */
    uint32_t length; /* in symbols */
    uint16_t column;
    uint8_t flags;
} sam_label;

typedef struct {
    sam_label label;
    uint32_t offset, size; /* in the collection's bytes */
} sam_value;

typedef struct {
    uint64_t rows;
    uint64_t values; /* stand-ins for NULL are not counted */
    uint64_t symbols, invalid_values, converted_values;
} sam_totals;

typedef struct {
    sam_encoding encoding;
    sam_bytes bytes; /* each value, then a NUL that keeps its last bytes from joining the next */
    SAM_VECTOR(sam_value) values;
    sam_totals totals;
    uint32_t longest;
} sam_texts;

/* Adds `text`, folded. Of `label` it takes the id, column and flags. */
sam_status sam_texts_add(sam_env *env, sam_texts *texts, sam_label label, sam_text text,
                         unsigned folding);

/* Adds value `index` of another collection. */
sam_status sam_texts_copy(sam_env *env, sam_texts *texts, const sam_texts *from, size_t index);

/* Makes `view` a collection of one borrowed value with id 1, kept in `slot`. It is not measured, so
 * it is good only for direct search and for comparing, and is not freed. */
void sam_texts_view(sam_texts *view, sam_value *slot, sam_text text, sam_encoding encoding);

/* Fills empty `out` with the same values, read in `encoding` and put in order of id. */
sam_status sam_texts_recast(sam_env *env, const sam_texts *texts, sam_encoding encoding,
                            sam_texts *out);

bool sam_texts_equal(const sam_texts *a, const sam_texts *b);

/* Empties the collection and keeps its memory. */
void sam_texts_clear(sam_texts *texts);
void sam_texts_free(sam_env *env, sam_texts *texts);
uint64_t sam_texts_bytes(const sam_texts *texts);

static inline sam_text sam_texts_at(const sam_texts *texts, size_t index) {
    const sam_value *value = &texts->values.items[index];
    return sam_slice(sam_text_of(&texts->bytes), value->offset,
                     (size_t)value->offset + value->size);
}

/* The number of prefixes, the empty ones included. */
static inline uint32_t sam_texts_places(const sam_texts *texts) {
    return (uint32_t)(texts->totals.symbols + texts->values.count);
}

static inline bool sam_same_row(const sam_label *before, const sam_label *label) {
    return before->id == label->id && before->column < label->column;
}

void sam_totals_count(sam_totals *totals, const sam_label *label, bool starts_row);
void sam_totals_add(sam_totals *totals, const sam_totals *more);
void sam_totals_subtract(sam_totals *totals, const sam_totals *less);

/* A hash of one value, and the sum of those over a collection. The sum does not depend on order, so
 * that of some values can be taken out of it again. */
uint64_t sam_value_digest(const sam_label *label, sam_text text);
uint64_t sam_texts_digest(const sam_texts *texts);

#endif
