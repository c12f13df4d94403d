#include "search/extract.h"

#include "base/sort.h"
#include "packed/packed.h"
#include "search/probe.h"

/* The text is cut into pieces, and a long stretch holds at least one of them whole. */
enum { PIECE = SAM_LONG_STRETCH / 2 };

/* In steps: what is let pass for each byte of the text, and what a symbol of an extract costs. */
enum { FREE_STEPS = 8, STEPS_PER_SYMBOL = 4 };

/* Lists the states of the pieces that occur. No two share a place. */
static sam_status find_pieces(sam_part *part, sam_text text, sam_encoding encoding,
                              sam_ids *states) {
    for (size_t at = 0; at < text.size;) {
        size_t start = at;
        size_t length = 0;
        for (; length < PIECE && at < text.size; length++)
            sam_decode(text, &at, encoding);
        sam_probe probe = {.absent = true};
        if (length == PIECE)
            SAM_TRY(sam_probe_part(part, sam_slice(text, start, at), encoding, &probe));
        if (!probe.absent)
            SAM_TRY(SAM_PUSH(part->env, states, (int64_t)probe.state.low << 32 | probe.state.high));
    }
    return sam_sort_distinct(part->env, states);
}

typedef struct {
    sam_part *part;
    sam_extract *extract;
    uint64_t prefixes; /* of the values chosen */
} chooser;

static sam_status choose(void *context, const uint32_t *values, const uint32_t *places,
                         size_t count) {
    chooser *self = context;
    (void)places;
    for (size_t i = 0; i < count; i++) {
        if (!sam_bit(self->extract->values, values[i]))
            self->prefixes += sam_part_label(self->part, values[i]).length + 1;
        sam_set_bit(self->extract->values, values[i]);
    }
    /* Values that overlap could make the extract any size. */
    return self->prefixes <= self->part->automaton->prefix_count ? SAM_OK : SAM_CORRUPT;
}

static sam_status choose_values(sam_extract *extract, sam_part *part, sam_text text,
                                sam_encoding encoding) {
    chooser self = {part, extract, 0};
    sam_ids states = {0};
    extract->values =
        sam_allocate_zeroed(part->env, sam_bitmap_words(sam_part_size(part)), sizeof(uint64_t));
    sam_status status = extract->values ? find_pieces(part, text, encoding, &states) : SAM_NOMEM;
    for (size_t i = 0; i < states.count && !status; i++) {
        sam_state state = {(uint32_t)(states.items[i] >> 32), (uint32_t)states.items[i]};
        sam_probe probe = sam_probe_state(part, state);
        status = sam_probe_visit(&probe, SAM_ANY_PER_VALUE, choose, &self);
    }
    sam_release(part->env, states.items);
    extract->allowed = STEPS_PER_SYMBOL * self.prefixes;
    return status;
}

typedef struct {
    sam_env *env;
    sam_texts texts;
    sam_bytes value;
} copier;

static sam_status copy_symbol(void *context, uint32_t index, uint32_t symbol) {
    copier *self = context;
    (void)index;
    return symbol == SAM_NO_SYMBOL
               ? SAM_OK
               : sam_append_symbol(self->env, &self->value, symbol, self->texts.encoding);
}

static sam_status copy_values(copier *self, const sam_part *part, const uint64_t *chosen) {
    for (uint32_t value = 0; value < sam_part_size(part); value++) {
        if (!sam_bit(chosen, value))
            continue;
        self->value.count = 0;
        SAM_TRY(sam_packed_spell(part->automaton, value, copy_symbol, self));
        SAM_TRY(sam_texts_add(self->env, &self->texts, sam_part_name(part, value),
                              sam_text_of(&self->value), 0));
    }
    return sam_part_fault(part, SAM_OK);
}

static sam_status build(sam_extract *extract, const sam_part *part, sam_encoding encoding) {
    copier self = {.env = part->env, .texts = {.encoding = encoding}};
    sam_status status = copy_values(&self, part, extract->values);
    extract->part = (sam_part){.env = part->env, .totals = self.texts.totals};
    if (!status)
        status = sam_packed_build(part->env, &self.texts, &extract->part.automaton);
    sam_release(part->env, self.value.items);
    sam_texts_free(part->env, &self.texts);
    if (status != SAM_NOMEM)
        return status;
    extract->allowed = UINT64_MAX; /* it would only have saved time */
    return SAM_OK;
}

sam_status sam_extract_charge(sam_extract *extract, sam_part *part, sam_text text,
                              sam_encoding encoding, uint64_t steps) {
    if (steps < SAM_LONG_STRETCH || extract->part.automaton)
        return SAM_OK;
    extract->spent += steps;
    if (extract->spent <= FREE_STEPS * (uint64_t)text.size)
        return SAM_OK;
    if (!extract->values)
        SAM_TRY(choose_values(extract, part, text, encoding));
    return extract->spent > extract->allowed ? build(extract, part, encoding) : SAM_OK;
}

void sam_extract_free(sam_env *env, sam_extract *extract) {
    sam_release(env, extract->values);
    sam_part_free(&extract->part);
    *extract = (sam_extract){0};
}
