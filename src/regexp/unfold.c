#include "regexp/unfold.h"

#include "base/bits.h"
#include "base/sort.h"
#include "text/fold.h"

#define UTF8PROC_STATIC
#include <utf8proc.h>

enum {
    LONG_S = 0x17F,
    KELVIN_SIGN = 0x212A,
    RESPELLED_END = 0x3100, /* of the jamo, kana and letters that normalizing has rules for */
    TAGS = 0xE0000
};

/* Between these lie only ideographs, Hangul syllables, private use and unassigned planes. */
static const struct {
    uint32_t first, end;
} changeable[] = {{0, 0x3400},       {0xA000, 0xAC00},   {0xD7A4, 0xD800},
                  {0xF900, 0x20000}, {0x2F800, 0x2FA20}, {TAGS, 0xE1000}};

void sam_unfolding_free(sam_unfolding *unfolding) {
    sam_release(unfolding->env, unfolding->changes.items);
    sam_release(unfolding->env, unfolding->irregular.items);
    sam_release(unfolding->env, unfolding->characters.items);
}

bool sam_is_uncased(uint32_t character) {
    const utf8proc_property_t *property = utf8proc_get_property((utf8proc_int32_t)character);
    return property->category > UTF8PROC_CATEGORY_LT &&
           property->uppercase_seqindex == UINT16_MAX && property->lowercase_seqindex == UINT16_MAX;
}

/* A quick test that spares most characters a folding. The tests check it on all of Unicode. */
static bool may_change(uint32_t character, unsigned folding) {
    const utf8proc_property_t *property = utf8proc_get_property((utf8proc_int32_t)character);
    utf8proc_propval_t category = property->category;
    if (property->casefold_seqindex != UINT16_MAX)
        return true;
    if (sam_keeps_positions(folding))
        return false;
    if (property->decomp_seqindex != UINT16_MAX || sam_is_accent(character))
        return true;
    bool mark = category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME;
    return folding & SAM_FOLD_NORMALIZE &&
           (character < RESPELLED_END || character >= TAGS || property->ignorable || mark ||
            category == UTF8PROC_CATEGORY_PD ||
            (category == UTF8PROC_CATEGORY_CN && character < 0x10000));
}

static sam_status add_character(sam_unfolding *self, uint32_t character) {
    uint32_t symbol = sam_fold_alone(character, self->folding);
    if (symbol == SAM_NO_SYMBOL)
        return sam_append_symbol(self->env, &self->irregular, character, SAM_UTF8);
    if (symbol == character)
        return SAM_OK;
    return SAM_PUSH(self->env, &self->changes, (int64_t)symbol << 32 | character);
}

static sam_status build(sam_unfolding *self) {
    if (self->built)
        return SAM_OK;
    self->changes.count = self->irregular.count = 0;
    for (size_t i = 0; i < SAM_COUNT_OF(changeable); i++) {
        for (uint32_t character = changeable[i].first; character < changeable[i].end; character++) {
            if (may_change(character, self->folding))
                SAM_TRY(add_character(self, character));
        }
    }
    SAM_TRY(SAM_SORT(self->env, &self->changes));
    self->built = true;
    return SAM_OK;
}

static sam_status unfold_ascii_case(sam_unfolding *self, uint32_t symbol) {
    if (symbol >= 'a' && symbol <= 'z')
        SAM_TRY(SAM_PUSH(self->env, &self->characters, symbol - 'a' + 'A'));
    if (symbol == 'k' || symbol == 's')
        SAM_TRY(SAM_PUSH(self->env, &self->characters, symbol == 'k' ? KELVIN_SIGN : LONG_S));
    return SAM_OK;
}

sam_status sam_unfold(sam_unfolding *unfolding, uint32_t symbol) {
    const sam_ids *changes = &unfolding->changes;
    bool only_case = unfolding->folding == SAM_FOLD_CASE;
    unfolding->characters.count = 0;
    SAM_TRY(SAM_PUSH(unfolding->env, &unfolding->characters, symbol));
    if (!unfolding->folding || (only_case && sam_is_uncased(symbol)))
        return SAM_OK;
    if (only_case && symbol < 0x80)
        return unfold_ascii_case(unfolding, symbol);
    SAM_TRY(build(unfolding));
    for (size_t i = SAM_LOWER_BOUND(changes, (int64_t)symbol << 32);
         i < changes->count && changes->items[i] >> 32 == symbol; i++)
        SAM_TRY(SAM_PUSH(unfolding->env, &unfolding->characters, (uint32_t)changes->items[i]));
    return SAM_OK;
}

sam_status sam_irregular_characters(sam_unfolding *unfolding, sam_text *out) {
    if (!sam_keeps_positions(unfolding->folding))
        SAM_TRY(build(unfolding));
    *out = sam_text_of(&unfolding->irregular);
    return SAM_OK;
}
