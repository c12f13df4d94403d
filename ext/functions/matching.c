/* Functions that match a text against a source. */
#include "base/bits.h"
#include "functions/subjects.h"
#include "text/fold.h"

enum { TEXT = 1, START, LENGTH, MIN_LENGTH = START };

static sam_status match_text(sam_call *call, sam_text text, bool with_counts, sam_ruler *ruler,
                             sam_bytes *folded, sam_matches *matches) {
    unsigned folding = call->source.folding;
    SAM_TRY(
        sam_ruler_fold(call->env, ruler, text, call->encoding, folding, folding ? folded : NULL));
    sam_source_expect(&call->source, 2 * (uint64_t)ruler->end.symbol * call->source.corpus.count);
    return sam_match(&call->source.corpus, folding ? sam_text_of(folded) : text, with_counts,
                     matches);
}

typedef struct {
    sam_ruler ruler;
    sam_bytes folded;
    sam_matches matches;
    uint32_t symbol; /* the one that the row's stretch ends with */
    uint32_t passed; /* for sam_matching: the symbols of this character and those before it */
    /* For sam_overlaps: */
    sam_ruler folded_ruler;
    sam_locator locator;
    uint64_t serial; /* of the source that the locator has followed */
    bool located;
    sam_first_so_far place;
} matched;

static void free_matched(sam_env *env, matched *self) {
    sam_ruler_free(env, &self->ruler);
    sam_ruler_free(env, &self->folded_ruler);
    sam_release(env, self->folded.items);
    sam_locator_free(env, &self->locator);
    sam_matches_free(env, &self->matches);
}

/* The characters that substr(t, start, length) gives, from 0. */
static void substr_range(int64_t start, int64_t length, int64_t size, int64_t *from, int64_t *to) {
    const int64_t far = (int64_t)1 << 61;
    start = SAM_MAX(-far, SAM_MIN(start, far));
    length = SAM_MAX(-far, SAM_MIN(length, 2 * far));
    start = start < 0 ? size + start : start - 1;
    *from = SAM_MAX(0, SAM_MIN(start + SAM_MIN(length, 0), size));
    *to = SAM_MAX(0, SAM_MIN(start + SAM_MAX(length, 0), size));
}

static sam_status longest_in(sam_call *call, sam_text text) {
    matched self = {0};
    sam_stretch best;
    sam_status status = match_text(call, text, false, &self.ruler, &self.folded, &self.matches);
    if (!status)
        status = sam_longest_match(call->env, &self.matches, 0, self.matches.size, &best);
    if (!status)
        sam_return_text(call, sam_ruler_slice(&self.ruler, best.start, best.length));
    free_matched(call->env, &self);
    return status;
}

static sam_status return_longest(sam_call *call, const sam_ruler *ruler, sam_matches *matches) {
    int64_t from;
    int64_t to;
    sam_stretch best;
    substr_range(sam_call_integer(call, START, 1), sam_call_integer(call, LENGTH, INT64_MAX),
                 ruler->end.character, &from, &to);
    sam_offset first = sam_ruler_at_character(ruler, (uint32_t)from);
    sam_offset last = sam_ruler_at_character(ruler, (uint32_t)to);
    sam_text range = sam_slice(ruler->text, sam_ruler_byte_at(ruler, (uint32_t)from),
                               sam_ruler_byte_at(ruler, (uint32_t)to));
    /* Part of a cluster normalizes to something else: half of a syllable is another syllable. */
    if (call->source.folding & SAM_FOLD_NORMALIZE &&
        (first.character > from || last.character > to))
        return longest_in(call, range);
    SAM_TRY(sam_longest_match(call->env, matches, first.symbol, last.symbol, &best));
    sam_text text = sam_ruler_slice(ruler, best.start, best.length);
    /* The range may end between a letter and its accents. */
    const uint8_t *end = range.bytes + range.size;
    if (text.size > 0 && text.bytes + text.size > end)
        text.size = (size_t)(end - text.bytes);
    sam_return_text(call, text);
    return SAM_OK;
}

/* One range is usually followed by more, so the matches are cached with the text. */
static sam_status longest_in_range(sam_call *call) {
    sam_texts view;
    sam_value slot;
    sam_cached_text *cached;
    sam_bytes folded = {0};
    sam_texts_view(&view, &slot, call->texts[TEXT], call->encoding);
    SAM_TRY(sam_keep_argument(&call->functions->text_cache, call->context, TEXT, &view,
                              call->source.serial, &cached));
    sam_status status = SAM_OK;
    if (!cached->matches.lengths)
        status = match_text(call, sam_texts_at(&cached->texts, 0), false, &cached->stored.ruler,
                            &folded, &cached->matches);
    if (status)
        sam_matches_free(call->env, &cached->matches);
    else
        status = return_longest(call, &cached->stored.ruler, &cached->matches);
    sam_release(call->env, folded.items);
    sam_cached_text_unpin(cached);
    return status;
}

static sam_status longest_common(sam_call *call) {
    return call->count > START ? longest_in_range(call) : longest_in(call, call->texts[TEXT]);
}

static sam_status start_matched(sam_rows *rows, int count_column) {
    matched *self = rows->state;
    return match_text(&rows->call, rows->call.texts[TEXT], rows->used >> count_column & 1,
                      &self->ruler, &self->folded, &self->matches);
}

static void finish_matched(sam_rows *rows) {
    free_matched(rows->call.env, rows->state);
}

static uint32_t start_symbol(const matched *self) {
    return self->symbol + 1 - self->matches.lengths[self->symbol];
}

enum { POS, STRETCH_LENGTH, MATCHING_COUNT };

static sam_status matching_start(sam_rows *rows) {
    return start_matched(rows, MATCHING_COUNT);
}

/* A character's stretch ends with its cluster's last symbol, or if it vanishes, the one before. */
static sam_status matching_next(sam_rows *rows, bool *found) {
    matched *self = rows->state;
    *found = rows->row < self->ruler.end.character;
    while (*found && sam_ruler_character(&self->ruler, self->passed) <= rows->row)
        self->symbol = self->passed++;
    return SAM_OK;
}

static sam_status matching_column(sam_rows *rows, int column) {
    const matched *self = rows->state;
    if (column == POS)
        return sam_return_integer(rows, rows->row + 1);
    if (self->passed == 0 || self->matches.lengths[self->symbol] == 0)
        return sam_return_integer(rows, 0);
    if (column == MATCHING_COUNT)
        return sam_return_integer(rows, self->matches.counts[self->symbol]);
    return sam_return_integer(rows, rows->row + 1 -
                                        sam_ruler_character(&self->ruler, start_symbol(self)));
}

static const sam_rowset matching_rowset = {
    .signature = {"sam_matching", {{SAM_SOURCE, "S"}, {SAM_TEXT, "t"}}, 2, SAM_NEEDS_AUTOMATA},
    .columns = "pos, length, count",
    .state_size = sizeof(matched),
    .start = matching_start,
    .next = matching_next,
    .column = matching_column,
    .finish = finish_matched,
};

enum { SUBSTRING = STRETCH_LENGTH + 1, OVERLAP_COUNT, FIRST_OF_PLACE };

static sam_status overlaps_start(sam_rows *rows) {
    matched *self = rows->state;
    SAM_TRY(start_matched(rows, OVERLAP_COUNT));
    sam_text folded = rows->call.source.folding ? sam_text_of(&self->folded) : self->ruler.text;
    return rows->used >> FIRST_OF_PLACE & 7
               ? sam_ruler_set(rows->call.env, &self->folded_ruler, folded, rows->call.encoding, 0)
               : SAM_OK;
}

static uint32_t stretch_characters(const matched *self) {
    if (self->matches.lengths[self->symbol] == 0)
        return 0;
    return sam_ruler_character_after(&self->ruler, self->symbol) -
           sam_ruler_character(&self->ruler, start_symbol(self));
}

static sam_status overlaps_next(sam_rows *rows, bool *found) {
    matched *self = rows->state;
    int64_t least = SAM_MAX(sam_call_integer(&rows->call, MIN_LENGTH, 1), 1);
    self->located = false;
    for (self->symbol += rows->row > 0; self->symbol < self->matches.size; self->symbol++) {
        SAM_TRY(sam_tick(rows->call.env, 1));
        if (sam_match_is_maximal(&self->matches, self->symbol) &&
            sam_counted_length(rows->call.source.folding, stretch_characters(self),
                               self->matches.lengths[self->symbol]) >= least)
            break;
    }
    *found = self->symbol < self->matches.size;
    return SAM_OK;
}

/* The first place, so that the answer does not depend on how the rows are stored. */
static sam_status locate(sam_rows *rows, matched *self) {
    sam_source *source = &rows->call.source;
    const sam_ruler *ruler = &self->folded_ruler;
    SAM_TRY(sam_source_resume(source));
    if (self->serial != source->serial)
        sam_locator_free(rows->call.env, &self->locator);
    self->serial = source->serial;
    SAM_TRY(sam_locate(&self->locator, &source->corpus, ruler->text,
                       sam_ruler_at_symbol(ruler, start_symbol(self)).byte,
                       sam_ruler_at_symbol(ruler, self->symbol + 1).byte,
                       self->matches.lengths[self->symbol], &self->place));
    self->located = true;
    return SAM_OK;
}

static sam_status overlaps_column(sam_rows *rows, int column) {
    matched *self = rows->state;
    switch (column) {
    case POS:
        return sam_return_integer(
            rows, (uint64_t)sam_ruler_character(&self->ruler, start_symbol(self)) + 1);
    case STRETCH_LENGTH:
        return sam_return_integer(rows, stretch_characters(self));
    case SUBSTRING:
        sam_return_text(&rows->call, sam_ruler_slice(&self->ruler, start_symbol(self),
                                                     self->matches.lengths[self->symbol]));
        return SAM_OK;
    case OVERLAP_COUNT:
        return sam_return_integer(rows, self->matches.counts[self->symbol]);
    default:
        if (!self->located)
            SAM_TRY(locate(rows, self));
        return self->place.found ? sam_return_hit(rows, self->place.hit, column - FIRST_OF_PLACE)
                                 : SAM_OK;
    }
}

static const sam_rowset overlaps_rowset = {
    .signature = {"sam_overlaps",
                  {{SAM_SOURCE, "S"}, {SAM_TEXT, "t"}, {SAM_NATURAL, "min_length"}},
                  2,
                  SAM_NEEDS_AUTOMATA},
    .columns = "pos, length, substring, count, id, col, source_pos",
    .state_size = sizeof(matched),
    .start = overlaps_start,
    .next = overlaps_next,
    .column = overlaps_column,
    .finish = finish_matched,
};

const sam_subject sam_matching_functions = {
    .scalars =
        {
            {{"sam_lcs",
              {{SAM_SOURCE, "S"}, {SAM_TEXT, "t"}, {SAM_INTEGER, "start"}, {SAM_INTEGER, "length"}},
              2,
              SAM_NEEDS_AUTOMATA},
             longest_common,
             0},
        },
    .rowsets = {&matching_rowset, &overlaps_rowset},
};
