#include "query/search_box.h"

#include "text/words.h"

#include <string.h>

enum { LEFT_QUOTE = 0x201C, RIGHT_QUOTE = 0x201D };

/* The symbol at `at`, or a space at the end. */
static uint32_t peek(sam_text typed, size_t at) {
    return at < typed.size ? sam_decode(typed, &at, SAM_UTF8) : ' ';
}

/* Moves past the spaces, or past all but spaces. */
static size_t skip(sam_text typed, size_t at, bool spaces) {
    for (size_t next = at;
         next < typed.size && sam_is_space(sam_decode(typed, &next, SAM_UTF8)) == spaces;)
        at = next;
    return at;
}

static bool opens_quotation(uint32_t symbol) {
    return symbol == '"' || symbol == LEFT_QUOTE;
}

/* An operator counts only if it stands alone and something follows it. */
static bool take_operator(sam_search_box *box, const char *name) {
    size_t end = box->at + strlen(name);
    if (end >= box->typed.size || memcmp(box->typed.bytes + box->at, name, strlen(name)) != 0)
        return false;
    size_t next = skip(box->typed, end, true);
    if (next == end || next == box->typed.size)
        return false;
    box->at = next;
    return true;
}

static bool take_minus(sam_search_box *box) {
    uint32_t next = peek(box->typed, box->at + 1);
    bool counts =
        box->typed.bytes[box->at] == '-' && (sam_is_letter_or_digit(next) || opens_quotation(next));
    box->at += counts;
    return counts;
}

static uint8_t lower(uint8_t byte) {
    return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

/* Names are compared as SQL compares them. */
static bool is_named(sam_text word, const char *name) {
    size_t same = 0;
    while (same < word.size && name[same] && lower(word.bytes[same]) == lower((uint8_t)name[same]))
        same++;
    return same == word.size && !name[same];
}

static int take_column(sam_search_box *box) {
    size_t colon = box->at;
    for (uint32_t symbol; (symbol = peek(box->typed, colon)) != ':';
         sam_decode(box->typed, &colon, SAM_UTF8))
        if (sam_is_space(symbol) || opens_quotation(symbol))
            return -1;
    for (int i = 0; i < box->columns.count && !sam_is_space(peek(box->typed, colon + 1)); i++) {
        if (is_named(sam_slice(box->typed, box->at, colon), box->columns.names[i])) {
            box->at = colon + 1;
            return i;
        }
    }
    return -1;
}

static void take_quotation(sam_search_box *box, sam_typed_term *out) {
    sam_decode(box->typed, &box->at, SAM_UTF8);
    size_t start = box->at;
    size_t end = start;
    for (; box->at < box->typed.size; end = box->at) {
        uint32_t symbol = sam_decode(box->typed, &box->at, SAM_UTF8);
        if (symbol == '"' || symbol == RIGHT_QUOTE)
            break;
    }
    out->text = sam_slice(box->typed, start, end);
    out->quoted = true;
    out->starred = peek(box->typed, box->at) == '*';
    box->at += out->starred;
}

static void take_word(sam_search_box *box, sam_typed_term *out) {
    size_t start = box->at;
    box->at = skip(box->typed, start, false);
    out->starred = !box->plain && box->at - start > 1 && box->typed.bytes[box->at - 1] == '*';
    out->text = sam_slice(box->typed, start, box->at - out->starred);
}

bool sam_search_box_next(sam_search_box *box, sam_typed_term *out) {
    *out = (sam_typed_term){.column = -1};
    box->at = skip(box->typed, box->at, true);
    if (box->at == box->typed.size)
        return false;
    if (!box->plain) {
        if (box->terms > 0 && !take_operator(box, "AND"))
            out->joins = take_operator(box, "OR");
        while (take_operator(box, "NOT"))
            out->excluded = !out->excluded;
        out->excluded ^= take_minus(box);
        out->column = take_column(box);
    }
    if (!box->plain && opens_quotation(peek(box->typed, box->at)))
        take_quotation(box, out);
    else
        take_word(box, out);
    box->terms++;
    return true;
}
