#include "analysis/whole.h"

sam_status sam_excerpt_of(const sam_whole *whole, sam_spelling *spelling, sam_substring substring,
                          sam_excerpt *out) {
    const sam_texts *texts = spelling->texts;
    sam_ruler *ruler = &spelling->ruler;
    if (!spelling->measured)
        SAM_TRY(sam_ruler_set(whole->automaton->env, ruler, sam_text_of(&texts->bytes),
                              texts->encoding, spelling->folding));
    spelling->measured = true;
    uint32_t value;
    out->label = sam_label_at(whole->automaton, substring.place, &value);
    /* The NUL after each value makes symbols of the whole text count as unpadded places do. */
    uint32_t end =
        whole->texts->values.items[value].label.start + substring.place - out->label.start;
    sam_extent extent = sam_ruler_extent(ruler, end - substring.length, substring.length);
    out->text = sam_slice(ruler->text, extent.from.byte, extent.to.byte);
    out->position = extent.from.character - texts->values.items[value].label.start;
    out->length = extent.to.character - extent.from.character;
    return SAM_OK;
}

sam_status sam_smallest(const sam_whole *whole, const sam_substring *candidates, size_t count,
                        sam_substring *out) {
    sam_text best = {0};
    for (size_t i = 0; i < count; i++) {
        sam_excerpt excerpt;
        SAM_TRY(sam_excerpt_of(whole, whole->folded, candidates[i], &excerpt));
        SAM_TRY(sam_tick(whole->automaton->env, 1 + excerpt.text.size / 64));
        if (i == 0 || sam_compare(excerpt.text, best, whole->texts->encoding) < 0) {
            best = excerpt.text;
            *out = candidates[i];
        }
    }
    return SAM_OK;
}
