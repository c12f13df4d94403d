#include "text/markup.h"

#include "base/bits.h"
#include "base/sort.h"
#include "text/fold.h"

sam_status sam_markup_begin(sam_env *env, sam_markup *markup, sam_text text, sam_encoding encoding,
                            unsigned folding) {
    markup->env = env;
    markup->encoding = encoding;
    markup->folding = folding;
    markup->folded.count = markup->marks.count = markup->in_window.count = 0;
    return sam_ruler_fold(env, &markup->ruler, text, encoding, folding, &markup->folded);
}

void sam_markup_free(sam_markup *markup) {
    if (!markup->env)
        return;
    sam_ruler_free(markup->env, &markup->ruler);
    sam_release(markup->env, markup->folded.items);
    sam_release(markup->env, markup->marks.items);
    sam_release(markup->env, markup->in_window.items);
    *markup = (sam_markup){0};
}

/* Counts the symbols before one byte after another, in time that follows the distance moved. */
typedef struct {
    sam_text text;
    sam_encoding encoding;
    uint32_t byte, symbols;
} symbol_counter;

static uint32_t symbols_before(symbol_counter *self, uint32_t byte) {
    sam_text between = sam_slice(self->text, SAM_MIN(byte, self->byte), SAM_MAX(byte, self->byte));
    uint32_t symbols = (uint32_t)sam_measure(between, self->encoding, NULL);
    self->symbols += byte > self->byte ? symbols : -symbols;
    self->byte = byte;
    return self->symbols;
}

sam_status sam_markup_add(sam_markup *markup, const sam_spans *spans, bool of_stored) {
    symbol_counter starts = {of_stored ? markup->ruler.text : sam_markup_folded(markup),
                             markup->encoding, 0, 0};
    symbol_counter ends = starts;
    uint32_t term = (uint32_t)markup->in_window.count;
    SAM_TRY(SAM_PUSH(markup->env, &markup->in_window, 0));
    SAM_TRY(SAM_RESERVE(markup->env, &markup->marks, markup->marks.count + spans->count));
    for (size_t i = 0; i < spans->count; i++) {
        uint32_t start = symbols_before(&starts, spans->items[i].start);
        uint32_t end = symbols_before(&ends, spans->items[i].end);
        if (!of_stored) {
            sam_extent extent = sam_ruler_extent(&markup->ruler, start, end - start);
            start = extent.from.character;
            end = extent.to.character;
        }
        markup->marks.items[markup->marks.count++] =
            (sam_mark){(int64_t)start << 32 | end, start, end, term};
    }
    return sam_tick(markup->env, spans->count + starts.text.size / 256);
}

sam_status sam_markup_finish(sam_markup *markup) {
    return SAM_SORT(markup->env, &markup->marks);
}

static bool accent_at(const sam_ruler *ruler, uint32_t character) {
    if (sam_ruler_at_character(ruler, character).character != character)
        return true; /* inside a cluster */
    size_t at = sam_ruler_byte_at(ruler, character);
    return at > 0 && at < ruler->text.size && sam_is_accent(sam_decode(ruler->text, &at, SAM_UTF8));
}

/* The run of marks that fits in `width` and scores best. A mark too long to fit stands alone. */
static sam_window best_run(sam_markup *markup, uint32_t width) {
    const sam_mark *marks = markup->marks.items;
    uint32_t *in_window = markup->in_window.items;
    uint64_t distinct = 0;
    size_t best_first = 0;
    size_t best_end = 0;
    sam_window best = {0, 0, 0};
    for (size_t first = 0, end = 0; first < markup->marks.count; first++) {
        for (; end < markup->marks.count &&
               (end == first || marks[end].end - marks[first].start <= width);
             end++)
            distinct += in_window[marks[end].term]++ == 0;
        uint64_t score = distinct << 32 | (end - first);
        if (score > best.score) {
            best = (sam_window){marks[first].start, 0, score};
            best_first = first;
            best_end = end;
        }
        distinct -= --in_window[marks[first].term] == 0;
    }
    for (size_t i = best_first; i < best_end; i++)
        best.end = SAM_MAX(best.end, marks[i].end);
    return best;
}

sam_window sam_markup_window(sam_markup *markup, uint32_t width) {
    enum { MAX_ACCENTS = 8 };
    uint32_t length = markup->ruler.end.character;
    width = SAM_MIN(width, length);
    sam_window window = best_run(markup, width);
    uint32_t spare = width - SAM_MIN(width, window.end - window.start);
    window.start = SAM_MIN(window.start - SAM_MIN(window.start, spare / 2), length - width);
    window.end = window.start + width;
    /* An accent is not parted from its letter. */
    for (int i = 0; i < MAX_ACCENTS && window.start + 1 < window.end; i++) {
        if (accent_at(&markup->ruler, window.start))
            window.start++;
        else if (accent_at(&markup->ruler, window.end))
            window.end--;
        else
            break;
    }
    return window;
}

static sam_status put(const sam_markup *markup, sam_text text, sam_bytes *out) {
    return sam_bytes_append(markup->env, out, text.bytes, text.size);
}

static const char *html_entity(uint8_t byte) {
    switch (byte) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\'':
        return "&#39;";
    default:
        return NULL;
    }
}

/* Writes the stored text from byte `*at` up to a character. */
static sam_status put_stored(const sam_markup *markup, size_t *at, uint32_t character, bool html,
                             sam_bytes *out) {
    sam_text text = markup->ruler.text;
    size_t end = sam_ruler_byte_at(&markup->ruler, character);
    SAM_TRY(sam_tick(markup->env, 1));
    for (size_t i = *at; html && i < end; i++) {
        const char *entity = html_entity(text.bytes[i]);
        if (entity) {
            SAM_TRY(put(markup, sam_slice(text, *at, i), out));
            SAM_TRY(sam_bytes_append(markup->env, out, entity, strlen(entity)));
            *at = i + 1;
        }
    }
    SAM_TRY(put(markup, sam_slice(text, *at, end), out));
    *at = end;
    return SAM_OK;
}

sam_status sam_markup_write(const sam_markup *markup, sam_window window, const sam_style *style,
                            sam_bytes *out) {
    const sam_mark *marks = markup->marks.items;
    size_t at = sam_ruler_byte_at(&markup->ruler, window.start);
    if (window.start > 0)
        SAM_TRY(put(markup, style->ellipsis, out));
    for (size_t i = 0; i < markup->marks.count && marks[i].start < window.end;) {
        uint32_t start = SAM_MAX(marks[i].start, window.start);
        uint32_t end = marks[i].end;
        for (; i < markup->marks.count && marks[i].start < end; i++)
            end = SAM_MAX(end, marks[i].end);
        if (end <= window.start)
            continue;
        SAM_TRY(put_stored(markup, &at, start, style->html, out));
        SAM_TRY(put(markup, style->open, out));
        SAM_TRY(put_stored(markup, &at, SAM_MIN(end, window.end), style->html, out));
        SAM_TRY(put(markup, style->close, out));
    }
    SAM_TRY(put_stored(markup, &at, window.end, style->html, out));
    return window.end < markup->ruler.end.character ? put(markup, style->ellipsis, out) : SAM_OK;
}
