#include "typos/scan.h"

#include "text/words.h"
#include "typos/band.h"

enum { BYTES_PER_TICK = 4096 };

/* Finds where stretches end. Its column of distances is in the typo's blocks. */
typedef struct {
    sam_typo *typo;
    sam_text text;
    size_t from, at, to; /* stretches lie between `from` and `to` */
    uint32_t edits;      /* the most that are wanted; it may be lowered on the way */
    uint32_t last;       /* the blocks after this one hold only distances above `edits` */
} scanner;

/* What one block hands to the block below, each in bit 0. */
typedef struct {
    uint64_t rise, fall, swap;
} carries;

static uint32_t last_block(const sam_typo *typo) {
    return (typo->length - 1) / 64;
}

static uint32_t rows_in(const sam_typo *typo, uint32_t block) {
    return SAM_MIN(typo->length - 64 * block, 64);
}

static void open_block(sam_typo *typo, uint32_t block) {
    uint32_t above = block ? typo->blocks[block - 1].bottom : 0;
    typo->blocks[block] =
        (sam_typo_block){.rises = UINT64_MAX, .bottom = above + rows_in(typo, block)};
}

static scanner start_scan(sam_typo *typo, sam_text text, size_t from, size_t to, uint32_t edits) {
    open_block(typo, 0);
    return (scanner){typo, text, from, from, to, edits, 0};
}

SAM_SPECIALIZED carries advance_block(sam_typo_block *block, uint64_t matches, uint32_t rows,
                                      carries in) {
    uint64_t may_swap = ~block->level & matches;
    uint64_t swapped = (may_swap << 1 | in.swap) & block->matched;
    uint64_t starts = matches | in.fall;
    uint64_t level = (((starts & block->rises) + block->rises) ^ block->rises) |
                     (starts | block->falls | swapped);
    uint64_t grew = block->falls | ~(level | block->rises);
    uint64_t shrank = level & block->rises;
    carries out = {grew >> (rows - 1) & 1, shrank >> (rows - 1) & 1, may_swap >> 63};
    grew = grew << 1 | in.rise;
    shrank = shrank << 1 | in.fall;
    *block = (sam_typo_block){shrank | ~(level | grew), level & grew, level, matches,
                              block->bottom + (uint32_t)(out.rise - out.fall)};
    return out;
}

/* While only the first block matters it stays in registers. Stops where its bottom is `low`. */
static void advance_first(scanner *scan, size_t stop, uint32_t low) {
    const sam_typo *typo = scan->typo;
    sam_typo_block block = typo->blocks[0];
    uint32_t rows = rows_in(typo, 0);
    size_t at = scan->at;
    do {
        uint64_t matches = *sam_typo_mask(typo, sam_decode(scan->text, &at, typo->encoding));
        advance_block(&block, matches, rows, (carries){0});
    } while (block.bottom > low && at < stop);
    typo->blocks[0] = block;
    scan->at = at;
}

static void advance_all(scanner *scan) {
    const sam_typo *typo = scan->typo;
    const uint64_t *matches =
        sam_typo_mask(typo, sam_decode(scan->text, &scan->at, typo->encoding));
    carries carried = {0};
    for (uint32_t i = 0; i <= scan->last; i++)
        carried = advance_block(&typo->blocks[i], matches[i], rows_in(typo, i), carried);
}

/* Moves to the next end of a stretch. `edits` is its fewest, or too many if there is none. */
static sam_status next_end(scanner *scan, uint32_t *edits) {
    sam_typo *typo = scan->typo;
    const sam_typo_block *blocks = typo->blocks;
    /* A block opens two columns before it can matter, since a swap looks that far back. */
    uint32_t opening = scan->edits + 2;
    *edits = scan->edits + 1;
    while (scan->at < scan->to) {
        size_t before = scan->at;
        if (scan->last == 0)
            advance_first(scan, SAM_MIN(scan->to, before + BYTES_PER_TICK),
                          last_block(typo) ? opening : scan->edits);
        else
            advance_all(scan);
        SAM_TRY(sam_tick(typo->env, 1 + (scan->at - before + scan->last) / 4));
        if (scan->last == last_block(typo) && blocks[scan->last].bottom <= scan->edits) {
            *edits = blocks[scan->last].bottom;
            break;
        }
        while (scan->last < last_block(typo) && blocks[scan->last].bottom <= opening)
            open_block(typo, ++scan->last);
        while (scan->last > 0 && blocks[scan->last].bottom > opening + 64 &&
               blocks[scan->last - 1].bottom > opening)
            scan->last--;
    }
    return SAM_OK;
}

static sam_status fewest_edits(sam_typo *typo, sam_text text, uint32_t *fewest) {
    scanner scan = start_scan(typo, text, 0, text.size, 0);
    while (*fewest > 0 && scan.at < scan.to) {
        scan.edits = *fewest - 1;
        SAM_TRY(next_end(&scan, fewest));
    }
    return SAM_OK;
}

sam_status sam_typo_distance(sam_typo *typo, sam_text text, uint32_t *edits) {
    *edits = SAM_MIN(typo->length, typo->edits + 1);
    return *edits ? fewest_edits(typo, text, edits) : SAM_OK;
}

/* The best stretch so far among those that overlap the first to end. */
typedef struct {
    sam_span span;
    uint32_t flaws; /* stray punctuation at its ends, and then how far its length is off */
    bool confirmed; /* one of them does end there, with the edges that it needs */
} choice;

static bool is_stray_punctuation(uint32_t symbol, uint32_t wanted) {
    return symbol != wanted && !sam_is_letter_or_digit(symbol);
}

static bool meets_edge(const scanner *scan, unsigned edge, size_t at) {
    return !(scan->typo->edges & edge) || sam_is_word_edge(scan->text, at);
}

static void try_start(const scanner *scan, size_t start, choice *best) {
    const sam_typo *typo = scan->typo;
    sam_band_rules rules = {.typo = typo, .edits = scan->edits};
    sam_band band = sam_band_start(&rules, 0);
    uint32_t stray_start = 0;
    size_t at = start;
    for (uint32_t length = 1; at < scan->to; length++) {
        uint32_t symbol = sam_decode(scan->text, &at, SAM_UTF8);
        if (length == 1)
            stray_start = is_stray_punctuation(symbol, typo->symbols[0]);
        if (!sam_band_advance(&rules, &band, sam_band_matches(typo, &band, symbol), &band))
            return;
        uint32_t edits = sam_band_edits(&rules, &band);
        if (edits > scan->edits || !meets_edge(scan, SAM_ENDS_WORD, at))
            continue;
        uint32_t strays =
            stray_start + is_stray_punctuation(symbol, typo->symbols[typo->length - 1]);
        uint32_t flaws =
            strays * SAM_BAND_BITS + SAM_MAX(length, typo->length) - SAM_MIN(length, typo->length);
        best->confirmed |= at == scan->at;
        if (flaws <= best->flaws) {
            best->span = (sam_span){.start = (uint32_t)start, .end = (uint32_t)at, .edits = edits};
            best->flaws = flaws;
        }
    }
}

/* Tries each start from which a stretch could end where the scan stands. */
static sam_status choose(const scanner *scan, choice *best) {
    const sam_typo *typo = scan->typo;
    size_t start = scan->at;
    for (uint32_t length = 1; length <= typo->length + scan->edits && start > scan->from;
         length++) {
        start = sam_symbol_start(scan->text, start - 1);
        if (length + scan->edits >= typo->length && meets_edge(scan, SAM_STARTS_WORD, start)) {
            SAM_TRY(sam_tick(typo->env, typo->length));
            try_start(scan, start, best);
        }
    }
    return SAM_OK;
}

static sam_status first_stretch(scanner scan, choice *best) {
    for (best->confirmed = false; !best->confirmed && scan.at < scan.to;) {
        uint32_t edits;
        SAM_TRY(next_end(&scan, &edits));
        best->flaws = UINT32_MAX;
        if (edits <= scan.edits && meets_edge(&scan, SAM_ENDS_WORD, scan.at))
            SAM_TRY(choose(&scan, best));
    }
    return SAM_OK;
}

sam_status sam_typo_test(sam_typo *typo, sam_text text, bool *matches) {
    scanner scan = start_scan(typo, text, 0, text.size, typo->edits);
    if (typo->edges) {
        choice best;
        SAM_TRY(first_stretch(scan, &best));
        *matches = best.confirmed;
        return SAM_OK;
    }
    uint32_t edits;
    SAM_TRY(next_end(&scan, &edits));
    *matches = edits <= typo->edits;
    return SAM_OK;
}

static sam_status fill_gap(sam_typo *typo, sam_text text, size_t from, size_t to, uint32_t edits,
                           sam_spans *out) {
    for (choice best; to - from + edits >= typo->length; from = best.span.end) {
        SAM_TRY(first_stretch(start_scan(typo, text, from, to, edits), &best));
        if (!best.confirmed)
            break;
        SAM_TRY(SAM_PUSH(typo->env, out, best.span));
    }
    return SAM_OK;
}

/* Exact stretches are taken first, then those with one edit in the gaps that are left, and so on.
 */
sam_status sam_typo_spans(sam_typo *typo, sam_text text, sam_spans *out) {
    size_t first = out->count;
    for (uint32_t edits = 0; edits <= typo->edits; edits++) {
        /* The longer list is written after the old one, and then moved into its place. */
        size_t taken = out->count;
        size_t from = 0;
        for (size_t i = first; i < taken; i++) {
            sam_span span = out->items[i];
            SAM_TRY(fill_gap(typo, text, from, span.start, edits, out));
            SAM_TRY(SAM_PUSH(typo->env, out, span));
            from = span.end;
        }
        SAM_TRY(fill_gap(typo, text, from, text.size, edits, out));
        if (taken > first)
            memmove(out->items + first, out->items + taken,
                    (out->count - taken) * sizeof(sam_span));
        out->count -= taken - first;
    }
    return SAM_OK;
}
