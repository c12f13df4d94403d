#include "text/fold.h"

#include "base/bits.h"
#include "text/byte_masks.h"
#include "text/normalize.h"

static void skip_accents(sam_text text, size_t *at) {
    for (size_t next = *at; next < text.size && sam_is_accent(sam_decode(text, &next, SAM_UTF8));)
        *at = next;
}

/* Leaves out the stray bytes at either end that a longer text could make part of a character. */
static sam_text whole_characters(sam_text literal) {
    size_t start = 0;
    while (start < literal.size && sam_is_continuation(literal.bytes[start]))
        start++;
    size_t last = literal.size;
    while (last > start && sam_is_continuation(literal.bytes[--last]))
        continue;
    size_t at = last;
    bool cut = at < literal.size && sam_decode(literal, &at, SAM_UTF8) >= SAM_STRAY_BYTE;
    return sam_slice(literal, start, cut ? last : literal.size);
}

sam_text sam_stable_part(sam_text literal, unsigned folding) {
    literal = whole_characters(literal);
    if (folding & SAM_FOLD_NORMALIZE)
        return sam_normalized_stable_part(literal, folding);
    size_t start = 0;
    if (folding & SAM_FOLD_DIACRITICS) /* in the text these accents may follow a letter */
        skip_accents(literal, &start);
    return sam_slice(literal, start, literal.size);
}

sam_folded_character sam_fold_character(uint32_t symbol, unsigned folding) {
    if (folding & SAM_FOLD_NORMALIZE)
        return sam_normalize_character(symbol, folding);
    if (folding & SAM_FOLD_DIACRITICS)
        symbol = sam_without_accents(symbol);
    return (sam_folded_character){
        .symbols = {folding & SAM_FOLD_CASE ? sam_simple_case(symbol) : symbol},
        .count = 1,
        .joins = folding & SAM_FOLD_DIACRITICS && sam_is_accent(symbol)};
}

uint32_t sam_fold_alone(uint32_t symbol, unsigned folding) {
    if (sam_never_folds(symbol))
        return symbol;
    sam_folded_character folded = sam_fold_character(symbol, folding);
    bool alone = folded.count == 1 && (!folded.joins || folded.symbols[0] == ' ');
    return alone ? folded.symbols[0] : SAM_NO_SYMBOL;
}

/* Whether eight bytes start no character but ASCII and U+3000 to U+9FFF, the kana and ideographs,
 * which have no case or accents. A character cut by the word's end is copied byte by byte all the
 * same. */
static bool is_plain(uint64_t word) {
    return !(sam_lead_bytes(word) & ~sam_bytes_within(word, 0xE3, 0xE9));
}

/* Without SAM_FOLD_NORMALIZE. `out` has room for the bytes from `*from` to `stop`. */
static sam_status fold_chunk(sam_text text, size_t *from, size_t stop, unsigned folding,
                             sam_bytes *out, const sam_cluster_visitor *visitor) {
    uint8_t *to = out->items + out->count;
    size_t at = *from;
    while (at < stop) {
        /* The ninth byte must be plain too: it could start an accent of the eighth. */
        if (text.size - at > 8 && is_plain(text.bytes[at + 8])) {
            uint64_t word = sam_load_word(text.bytes + at);
            if (is_plain(word)) {
                sam_store_word(to, folding & SAM_FOLD_CASE ? sam_lower_ascii(word) : word);
                at += 8;
                to += 8;
                continue;
            }
        }
        if (text.bytes[at] < 0x80 && folding == SAM_FOLD_CASE) {
            *to++ = (uint8_t)sam_lower_ascii(text.bytes[at++]);
            continue;
        }
        size_t start = at;
        uint32_t symbol = sam_decode(text, &at, SAM_UTF8);
        if (folding & SAM_FOLD_DIACRITICS) {
            size_t letter_end = at;
            symbol = sam_without_accents(symbol);
            if (sam_is_latin_letter(symbol))
                skip_accents(text, &at);
            if (visitor && at > letter_end)
                SAM_TRY(visitor->visit(visitor->context, start, at, 1));
        }
        to += sam_encode(folding & SAM_FOLD_CASE ? sam_simple_case(symbol) : symbol, SAM_UTF8, to);
    }
    *from = at;
    out->count = (size_t)(to - out->items);
    return SAM_OK;
}

sam_status sam_fold_clusters(sam_env *env, sam_text text, unsigned folding, sam_bytes *out,
                             const sam_cluster_visitor *visitor) {
    if (!folding)
        return sam_bytes_append(env, out, text.bytes, text.size);
    if (folding & SAM_FOLD_NORMALIZE)
        return sam_normalize(env, text, folding, out, visitor);
    for (size_t at = 0; at < text.size;) {
        size_t stop = at + SAM_MIN(text.size - at, (size_t)1 << 16);
        SAM_TRY(sam_tick(env, (stop - at) / 8));
        /* No character more than doubles, and the last step may pass `stop` by a word. */
        SAM_TRY(SAM_RESERVE(env, out, out->count + 2 * (stop - at) + 16));
        SAM_TRY(fold_chunk(text, &at, stop, folding, out, visitor));
    }
    return SAM_OK;
}

sam_status sam_fold(sam_env *env, sam_text text, unsigned folding, sam_bytes *out) {
    return sam_fold_clusters(env, text, folding, out, NULL);
}

sam_status sam_check_folded_length(sam_env *env, sam_text text, unsigned folding) {
    SAM_TRY(sam_check_length(text, SAM_UTF8));
    if (!(folding & SAM_FOLD_NORMALIZE) || text.size <= SAM_MAX_LENGTH / SAM_MAX_EXPANSION)
        return SAM_OK;
    sam_bytes folded = {0};
    sam_status status = sam_fold(env, text, folding, &folded);
    sam_release(env, folded.items);
    return status;
}
