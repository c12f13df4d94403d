#include "regexp/classes.h"

#include "base/hash.h"
#include "text/fold.h"

sam_status sam_classes_open(sam_unfolding *unfolding, sam_classes *classes) {
    classes->unfolding = unfolding;
    return sam_engine_open(unfolding->env, &classes->engine);
}

void sam_classes_close(sam_classes *classes) {
    sam_env *env = classes->engine.env;
    for (size_t i = 0; i < classes->all.count; i++)
        pcre2_code_free(classes->all.items[i].code);
    sam_release(env, classes->all.items);
    sam_release(env, classes->known.slots);
    sam_release(env, classes->holdings.slots);
    sam_engine_close(&classes->engine);
}

static sam_status matches_in(sam_classes *classes, const sam_class *class, sam_text text,
                             bool *found) {
    int result = pcre2_match(class->code, text.bytes, text.size, 0, PCRE2_NO_UTF_CHECK,
                             classes->engine.match, NULL);
    *found = result >= 0;
    return *found || result == PCRE2_ERROR_NOMATCH ? SAM_OK : SAM_NOMEM;
}

static sam_status add(sam_classes *classes, uint64_t key, sam_class class, uint32_t *index) {
    *index = (uint32_t)classes->all.count;
    SAM_TRY(SAM_PUSH(classes->engine.env, &classes->all, class));
    return sam_map_put(classes->engine.env, &classes->known, key, *index + 1);
}

static sam_status compile(sam_classes *classes, sam_text source, sam_class *class) {
    sam_text irregular;
    SAM_TRY(sam_engine_compile(&classes->engine, source, class->options | SAM_UNICODE_OPTIONS,
                               &class->code));
    SAM_TRY(sam_irregular_characters(classes->unfolding, &irregular));
    class->open = classes->unfolding->folding & SAM_FOLD_NORMALIZE;
    return irregular.size ? matches_in(classes, class, irregular, &class->irregular) : SAM_OK;
}

/* The keys of literals have the top bit clear. */
sam_status sam_class_of_source(sam_classes *classes, sam_text source, uint32_t options,
                               uint32_t *index) {
    uint64_t key = sam_hash(source.bytes, source.size, options) | (uint64_t)1 << 63;
    uint32_t known = sam_map_get(&classes->known, key);
    if (known) {
        *index = known - 1;
        const sam_class *same = &classes->all.items[*index];
        if (same->options == options && sam_compare(same->source, source, SAM_BYTES) == 0)
            return SAM_OK;
    }
    SAM_TRY(add(classes, key, (sam_class){.source = source, .options = options}, index));
    return compile(classes, source, &classes->all.items[*index]);
}

sam_status sam_class_of_literal(sam_classes *classes, uint32_t character, uint32_t options,
                                uint32_t *index) {
    unsigned folding = classes->unfolding->folding;
    options &= sam_is_uncased(character) ? 0 : PCRE2_CASELESS;
    uint64_t key = (uint64_t)options << 32 | character;
    uint32_t known = sam_map_get(&classes->known, key);
    if (known) {
        *index = known - 1;
        return SAM_OK;
    }
    sam_class class = {.options = options, .symbol = sam_fold_alone(character, folding)};
    class.irregular = class.symbol == SAM_NO_SYMBOL;
    class.open = folding & SAM_FOLD_NORMALIZE && sam_fold_character(character, folding).open;
    SAM_TRY(add(classes, key, class, index));
    /* Beyond ASCII, PCRE2's Unicode tables and the folding's may pair the cases differently. */
    if (!options || (character < 0x80 && folding & SAM_FOLD_CASE))
        return SAM_OK;
    uint8_t letter[SAM_MAX_SYMBOL_BYTES];
    sam_text source = {letter, sam_encode(character, SAM_UTF8, letter)};
    return compile(classes, source, &classes->all.items[*index]);
}

static sam_holding literal_holds(const sam_class *class, unsigned folding, uint32_t symbol) {
    if (symbol != class->symbol)
        return SAM_HOLDS_NONE;
    bool all = !folding || (folding == SAM_FOLD_CASE && (class->options || sam_is_uncased(symbol)));
    return all ? SAM_HOLDS_ALL : SAM_HOLDS_SOME;
}

static sam_status ask(sam_classes *classes, const sam_class *class, uint32_t symbol,
                      sam_holding *holding) {
    const sam_u32s *characters = &classes->unfolding->characters;
    size_t held = 0;
    SAM_TRY(sam_unfold(classes->unfolding, symbol));
    for (size_t i = 0; i < characters->count; i++) {
        uint8_t bytes[SAM_MAX_SYMBOL_BYTES];
        sam_text text = {bytes, sam_encode(characters->items[i], SAM_UTF8, bytes)};
        bool found;
        SAM_TRY(matches_in(classes, class, text, &found));
        held += found;
    }
    *holding = !held ? SAM_HOLDS_NONE : held < characters->count ? SAM_HOLDS_SOME : SAM_HOLDS_ALL;
    return SAM_OK;
}

sam_status sam_class_holds(sam_classes *classes, uint32_t index, uint32_t symbol,
                           sam_holding *holding) {
    const sam_class *class = &classes->all.items[index];
    uint64_t key = (uint64_t)index << 32 | symbol;
    /* Only a damaged index has a surrogate, but PCRE2 must not be given one. */
    if (symbol >= SAM_STRAY_BYTE || (symbol >= 0xD800 && symbol <= 0xDFFF))
        *holding = SAM_HOLDS_NONE;
    else if (!class->code)
        *holding = literal_holds(class, classes->unfolding->folding, symbol);
    else
        *holding = (sam_holding)sam_map_get(&classes->holdings, key);
    if (*holding)
        return SAM_OK;
    SAM_TRY(ask(classes, class, symbol, holding));
    return sam_map_put(classes->engine.env, &classes->holdings, key, *holding);
}
