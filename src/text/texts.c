#include "text/texts.h"

#include "base/bits.h"
#include "base/hash.h"
#include "base/sort.h"
#include "text/fold.h"

/* Keeps offsets and places, even padded, within 31 bits. */
enum { MAX_BYTES = 3 << 29, MAX_VALUES = 1 << 26 };

static sam_status describe(const sam_texts *texts, sam_value *value) {
    size_t size = texts->bytes.count - 1 - value->offset;
    bool valid;
    size_t length =
        sam_measure((sam_text){texts->bytes.items + value->offset, size}, texts->encoding, &valid);
    if (length > SAM_MAX_LENGTH)
        return SAM_TOOBIG;
    if (texts->bytes.count > MAX_BYTES || texts->values.count >= MAX_VALUES)
        return SAM_NOMEM;
    value->size = (uint32_t)size;
    value->label.start = sam_texts_places(texts);
    value->label.length = (uint32_t)length;
    if (!valid)
        value->label.flags |= SAM_VALUE_INVALID;
    return SAM_OK;
}

static sam_status append(sam_env *env, sam_texts *texts, sam_value *value, sam_text text,
                         unsigned folding) {
    SAM_TRY(sam_check_length(text, texts->encoding));
    SAM_TRY(sam_fold(env, text, folding, &texts->bytes));
    SAM_TRY(SAM_PUSH(env, &texts->bytes, 0));
    SAM_TRY(describe(texts, value));
    return SAM_PUSH(env, &texts->values, *value);
}

sam_status sam_texts_add(sam_env *env, sam_texts *texts, sam_label label, sam_text text,
                         unsigned folding) {
    size_t index = texts->values.count;
    sam_value value = {.label = label, .offset = (uint32_t)texts->bytes.count};
    sam_status status = append(env, texts, &value, text, folding);
    if (status) {
        texts->bytes.count = value.offset;
        return status;
    }
    bool starts_row = index == 0 || !sam_same_row(&texts->values.items[index - 1].label, &label);
    sam_totals_count(&texts->totals, &value.label, starts_row);
    texts->longest = SAM_MAX(texts->longest, value.label.length);
    return SAM_OK;
}

sam_status sam_texts_copy(sam_env *env, sam_texts *texts, const sam_texts *from, size_t index) {
    return sam_texts_add(env, texts, from->values.items[index].label, sam_texts_at(from, index), 0);
}

void sam_texts_view(sam_texts *view, sam_value *slot, sam_text text, sam_encoding encoding) {
    *slot = (sam_value){.label = {.id = 1}, .size = (uint32_t)text.size};
    *view = (sam_texts){.encoding = encoding,
                        .bytes = {.count = text.size + 1},
                        .values = {slot, 1, 0},
                        .totals = {.rows = 1, .values = 1}};
    memcpy(&view->bytes.items, &text.bytes, sizeof text.bytes); /* nothing writes through a view */
}

sam_status sam_texts_recast(sam_env *env, const sam_texts *texts, sam_encoding encoding,
                            sam_texts *out) {
    size_t count = texts->values.count;
    sam_value *values = sam_allocate(env, count, sizeof *values);
    if (!values)
        return SAM_NOMEM;
    for (size_t i = 0; i < count; i++)
        values[i] = texts->values.items[i];
    out->encoding = encoding;
    sam_status status = sam_sort(env, values, count, sizeof *values);
    for (size_t i = 0; i < count && !status; i++) {
        sam_label label = {.id = values[i].label.id, .column = values[i].label.column};
        status = sam_texts_add(
            env, out, label, (sam_text){texts->bytes.items + values[i].offset, values[i].size}, 0);
    }
    sam_release(env, values);
    return status;
}

bool sam_texts_equal(const sam_texts *a, const sam_texts *b) {
    if (a->encoding != b->encoding || a->bytes.count != b->bytes.count ||
        a->values.count != b->values.count)
        return false;
    for (size_t i = 0; i < a->values.count; i++) {
        const sam_value *in_a = &a->values.items[i];
        const sam_value *in_b = &b->values.items[i];
        if (in_a->size != in_b->size || in_a->label.id != in_b->label.id ||
            in_a->label.column != in_b->label.column)
            return false;
    }
    return a->values.count == 0 || memcmp(a->bytes.items, b->bytes.items, a->bytes.count - 1) == 0;
}

void sam_texts_clear(sam_texts *texts) {
    texts->bytes.count = 0;
    texts->values.count = 0;
    texts->totals = (sam_totals){0};
    texts->longest = 0;
}

void sam_texts_free(sam_env *env, sam_texts *texts) {
    sam_release(env, texts->bytes.items);
    sam_release(env, texts->values.items);
    *texts = (sam_texts){.encoding = texts->encoding};
}

uint64_t sam_texts_bytes(const sam_texts *texts) {
    return SAM_VECTOR_BYTES(&texts->bytes) + SAM_VECTOR_BYTES(&texts->values);
}

void sam_totals_count(sam_totals *totals, const sam_label *label, bool starts_row) {
    totals->rows += starts_row;
    totals->values += !(label->flags & SAM_VALUE_NULL);
    totals->symbols += label->length;
    totals->invalid_values += (label->flags & SAM_VALUE_INVALID) != 0;
    totals->converted_values += (label->flags & SAM_VALUE_CONVERTED) != 0;
}

static void add_multiple(sam_totals *totals, const sam_totals *other, uint64_t factor) {
    totals->rows += factor * other->rows;
    totals->values += factor * other->values;
    totals->symbols += factor * other->symbols;
    totals->invalid_values += factor * other->invalid_values;
    totals->converted_values += factor * other->converted_values;
}

void sam_totals_add(sam_totals *totals, const sam_totals *more) {
    add_multiple(totals, more, 1);
}

void sam_totals_subtract(sam_totals *totals, const sam_totals *less) {
    add_multiple(totals, less, UINT64_MAX);
}

uint64_t sam_value_digest(const sam_label *label, sam_text text) {
    uint64_t kind = (uint64_t)label->column << 8 | label->flags;
    return sam_hash(text.bytes, text.size,
                    sam_hash_mix(sam_hash_mix(1, (uint64_t)label->id), kind));
}

uint64_t sam_texts_digest(const sam_texts *texts) {
    uint64_t digest = 0;
    for (size_t i = 0; i < texts->values.count; i++)
        digest += sam_value_digest(&texts->values.items[i].label, sam_texts_at(texts, i));
    return digest;
}
