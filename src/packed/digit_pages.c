#include "packed/digit_pages.h"

bool sam_digit_pages_at(uint32_t radix, uint32_t pages, uint32_t spans, sam_digit_pages *out) {
    *out = (sam_digit_pages){.spans = spans,
                             .page = pages / SAM_PAGE_WORDS,
                             .word = pages % SAM_PAGE_WORDS,
                             .radix = radix,
                             .node_count = (radix - 2) / 3 + 1,
                             .codes = (radix + 1) / 2};
    out->nodes = out->codes + (radix + 3) / 4;
    out->quads = out->nodes + out->node_count;
    if (radix < 2 || radix > SAM_MAX_RADIX ||
        out->word + out->quads + SAM_UNIT_WORDS > SAM_PAGE_WORDS)
        return false;
    /* A unit's first half needs only the words up to its counts. */
    uint32_t room = SAM_PAGE_WORDS - out->word - out->quads;
    out->last_position = room / SAM_UNIT_WORDS * SAM_UNIT_QUADS +
                         (room % SAM_UNIT_WORDS > SAM_UNIT_COUNTS ? SAM_UNIT_QUADS / 2 : 0) - 1;
    return true;
}

/* A page takes many popcounts, so its code is compiled both with the instruction and without. */
#define BY_POPCOUNT(function, image, ...)                                                          \
    ((image)->popcount ? function(image, __VA_ARGS__, true) : function(image, __VA_ARGS__, false))

/* A page in memory, good until the image is next read, and a position in its root. */
typedef struct {
    const uint64_t *words, *nodes, *quads;
    uint32_t position, last_position;
    bool popcount;
} spot;

/* Returns the page of `*index`, and replaces the index with its position there. */
static inline uint32_t find_page(uint32_t span, uint32_t *index) {
    uint32_t within = *index % SAM_SPAN;
    uint32_t next_page = span % 32 * SAM_SPAN_STEP;
    uint32_t beyond = next_page - 1 < within;
    *index = within + (beyond ? -next_page : (span >> 5) % 128 * SAM_SPAN_STEP);
    return (span >> 12) + beyond;
}

static inline uint32_t field_32(const uint64_t *words, uint32_t index) {
    return (uint32_t)(words[index / 2] >> index % 2 * 32);
}

static inline uint32_t span_of(const sam_image *image, const sam_digit_pages *pages,
                               uint32_t index) {
    uint32_t span = index / SAM_SPAN;
    return field_32(sam_image_at(image, pages->spans + span / 2), span % 2);
}

SAM_SPECIALIZED spot locate(const sam_image *image, const sam_digit_pages *pages, uint32_t index,
                            bool popcount) {
    uint32_t page = find_page(span_of(image, pages, index), &index);
    const uint64_t *words = sam_image_in(image, pages->page + page, pages->word);
    return (spot){words, words + pages->nodes, words + pages->quads,
                  index, pages->last_position, popcount};
}

void sam_pages_prefetch(const sam_image *image, const sam_digit_pages *pages, uint32_t index) {
    uint32_t page = pages->page + find_page(span_of(image, pages, index), &index);
    const uint64_t *words = sam_image_peek(image, page);
    if (!words)
        return;
    words += pages->word;
    SAM_PREFETCH(words);
    SAM_PREFETCH(words + pages->codes / 2);
    SAM_PREFETCH(words + pages->nodes);
    SAM_PREFETCH(words + pages->quads + sam_quad_group(SAM_MIN(index, pages->last_position) / 64));
}

static inline uint32_t code_of(const spot *at, const sam_digit_pages *pages, uint32_t digit) {
    return (uint16_t)(at->words[pages->codes + digit / 4] >> digit % 4 * 16);
}

static inline uint32_t child_of(uint64_t node, uint32_t quad) {
    return (uint8_t)(node >> quad * 8);
}

static inline uint64_t node_of(const spot *at, const sam_digit_pages *pages, uint32_t child) {
    return at->nodes[SAM_MIN(child - SAM_FIRST_NODE, pages->node_count - 1)];
}

static inline uint32_t node_size(uint64_t node) {
    return (uint32_t)(node >> 48);
}

/* The position in a node of what has this rank in its parent. */
static inline uint32_t enter(const spot *at, uint64_t node, uint32_t rank) {
    uint32_t position = (uint16_t)(rank + (node >> 32));
    return SAM_MIN(position, at->last_position);
}

/* The quads between a position and the counts in the middle of its unit. */
typedef struct {
    const uint64_t *own, *inner; /* its group, and the one on that side that touches the counts */
    uint64_t own_part, inner_part;
    uint64_t counts;
    uint64_t negate; /* all ones before the middle, where those are subtracted */
} reach;

static inline reach reach_of(const spot *at, uint32_t position) {
    const uint64_t *unit = at->quads + (size_t)(position / SAM_UNIT_QUADS) * SAM_UNIT_WORDS;
    uint32_t group = position / 64 % 4;
    uint64_t second = group / 2;
    return (reach){unit + (size_t)group * 2 + second,
                   unit + 2 + 3 * second,
                   sam_low_bits(position % 64) ^ (second - 1),
                   (uint64_t)((group ^ group >> 1) & 1) - 1,
                   unit[SAM_UNIT_COUNTS],
                   second - 1};
}

SAM_SPECIALIZED uint32_t rank_of(const spot *at, uint32_t position, uint32_t quad) {
    reach to = reach_of(at, position);
    uint64_t between = sam_popcount(sam_quad_mask(to.own, quad) & to.own_part, at->popcount) +
                       sam_popcount(sam_quad_mask(to.inner, quad) & to.inner_part, at->popcount);
    return (uint16_t)((to.counts >> quad * 16) + ((between ^ to.negate) - to.negate));
}

/* The ranks of all four quads, 16 bits each. */
SAM_SPECIALIZED uint64_t ranks_of(const spot *at, uint32_t position) {
    reach to = reach_of(at, position);
    uint64_t between = sam_quad_counts(to.own, to.own_part, at->popcount) +
                       sam_quad_counts(to.inner, to.inner_part, at->popcount);
    return to.counts + ((between ^ to.negate) - to.negate);
}

/* Takes a range of the root down to the digit's ranks in the sequence. */
SAM_SPECIALIZED sam_state descend(const spot *at, const sam_digit_pages *pages, uint32_t digit,
                                  uint32_t position, uint32_t width) {
    uint32_t code = code_of(at, pages, digit);
    uint32_t base = field_32(at->words, digit);
    if (code == 0)
        return (sam_state){base, base};
    position = SAM_MIN(position, at->last_position);
    for (uint64_t node = at->nodes[0];;) {
        uint32_t quad = code % 4;
        uint32_t rank = rank_of(at, position, quad);
        if (width > 0 && position % 64 + width < 64)
            width = sam_popcount(sam_quad_mask(at->quads + sam_quad_group(position / 64), quad) >>
                                         position % 64 &
                                     sam_low_bits(width),
                                 at->popcount);
        else if (width > 0)
            width =
                (uint16_t)(rank_of(at, SAM_MIN(position + width, at->last_position), quad) - rank);
        code >>= 2;
        if (code <= 1)
            return (sam_state){base + rank, base + rank + width};
        node = node_of(at, pages, child_of(node, quad));
        position = enter(at, node, rank);
    }
}

static inline bool fits_in_page(const spot *at, uint32_t width) {
    return (uint64_t)at->position + width <= node_size(at->nodes[0]);
}

SAM_SPECIALIZED sam_state rank_range(const sam_image *image, const sam_digit_pages *pages,
                                     sam_state range, uint32_t digit, bool popcount) {
    uint32_t width = range.high - range.low;
    if (width >= SAM_SPAN)
        sam_pages_prefetch(image, pages, range.high);
    spot at = locate(image, pages, range.low, popcount);
    if (fits_in_page(&at, width))
        return descend(&at, pages, digit, at.position, width);
    uint32_t low = descend(&at, pages, digit, at.position, 0).low;
    at = locate(image, pages, range.high, popcount);
    return (sam_state){low, descend(&at, pages, digit, at.position, 0).low};
}

sam_state sam_pages_ranks(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                          uint32_t digit) {
    return BY_POPCOUNT(rank_range, image, pages, range, SAM_MIN(digit, pages->radix - 1));
}

SAM_SPECIALIZED uint32_t read_digit(const sam_image *image, const sam_digit_pages *pages,
                                    uint32_t *index, bool popcount) {
    spot at = locate(image, pages, *index, popcount);
    uint64_t node = at.nodes[0];
    uint32_t position = enter(&at, 0, at.position);
    for (uint32_t depth = 0; depth < SAM_MAX_QUADS; depth++) {
        const uint64_t *planes = at.quads + sam_quad_group(position / 64);
        uint32_t quad =
            (uint32_t)((planes[0] >> position % 64 & 1) | (planes[1] >> position % 64 & 1) << 1);
        uint32_t rank = rank_of(&at, position, quad);
        uint32_t child = child_of(node, quad);
        if (child < pages->radix) {
            *index = field_32(at.words, child) + rank;
            return child;
        }
        node = node_of(&at, pages, child);
        position = enter(&at, node, rank);
    }
    sam_image_reject(image);
    *index = 0;
    return 0;
}

uint32_t sam_pages_read(const sam_image *image, const sam_digit_pages *pages, uint32_t *index) {
    return BY_POPCOUNT(read_digit, image, pages, index);
}

/* Every digit's rank at one index. */
SAM_SPECIALIZED void rank_all(const sam_image *image, const sam_digit_pages *pages, uint32_t index,
                              uint32_t *out, bool popcount) {
    spot at = locate(image, pages, index, popcount);
    uint16_t ranks[2 * SAM_FIRST_NODE] = {[SAM_FIRST_NODE] = (uint16_t)at.position}; /* by child */
    for (uint32_t i = 0; i < pages->node_count && at.nodes[i]; i++) {
        uint64_t node = at.nodes[i];
        uint64_t four = ranks_of(&at, enter(&at, node, ranks[SAM_FIRST_NODE + i]));
#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < 4; quad++)
            ranks[child_of(node, quad) % SAM_COUNT_OF(ranks)] = (uint16_t)(four >> quad * 16);
    }
    for (uint32_t digit = 0; digit < pages->radix; digit += 2) {
        out[digit] = (uint32_t)at.words[digit / 2] + ranks[digit];
        out[digit + 1] = (uint32_t)(at.words[digit / 2] >> 32) + ranks[digit + 1];
    }
}

static uint64_t split_across_pages(const sam_image *image, const sam_digit_pages *pages,
                                   sam_state range, sam_state *ranks, uint64_t *total) {
    uint32_t ends[2][SAM_FIRST_NODE];
    const uint32_t *lows = ends[0];
    const uint32_t *highs = ends[1];
    uint64_t present = 0;
    sam_pages_prefetch(image, pages, range.high);
    for (size_t i = 0; i < 2; i++)
        BY_POPCOUNT(rank_all, image, pages, i ? range.high : range.low, ends[i]);
    for (uint32_t digit = 0; digit < pages->radix; digit++) {
        ranks[digit] = (sam_state){lows[digit], highs[digit]};
        present |= (uint64_t)(lows[digit] != highs[digit]) << digit;
        *total += highs[digit] - lows[digit];
    }
    return present;
}

/* Visits only the nodes that the range reaches. Children are filed by their byte, leaves and nodes
 * alike, so that what each is costs no branch. */
SAM_SPECIALIZED uint64_t split_in_page(const spot *at, const sam_digit_pages *pages, uint32_t width,
                                       sam_state *ranks, uint64_t *total) {
    struct {
        uint16_t rank, width;
    } reached[2 * SAM_FIRST_NODE];
    uint64_t leaves = 0;
    uint64_t waiting = 0;
    uint64_t node = at->nodes[0];
    uint32_t position = enter(at, 0, at->position);
    for (uint32_t number = 0;;) {
        uint64_t lows = ranks_of(at, position);
        uint64_t widths = position % 64 + width < 64
                              ? sam_quad_counts(at->quads + sam_quad_group(position / 64),
                                                sam_low_bits(width) << position % 64, at->popcount)
                              : ranks_of(at, SAM_MIN(position + width, at->last_position)) - lows;
#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < 4; quad++) {
            uint32_t child = child_of(node, quad) % SAM_COUNT_OF(reached);
            reached[child].rank = (uint16_t)(lows >> quad * 16);
            reached[child].width = (uint16_t)(widths >> quad * 16);
            uint64_t bit = (uint64_t)(reached[child].width != 0) << child % 64;
            uint64_t is_leaf = (uint64_t)(child / SAM_FIRST_NODE) - 1;
            leaves |= bit & is_leaf;
            waiting |= bit & ~is_leaf;
        }
        waiting &= sam_low_bits(pages->node_count) & ~sam_low_bits(number + 1);
        if (!waiting)
            break;
        number = sam_lowest_bit(waiting);
        node = at->nodes[number];
        position = enter(at, node, reached[SAM_FIRST_NODE + number].rank);
        width = reached[SAM_FIRST_NODE + number].width;
    }
    leaves &= sam_low_bits(pages->radix);
    for (uint64_t left = leaves; left; left &= left - 1) {
        uint32_t digit = sam_lowest_bit(left);
        uint32_t low = field_32(at->words, digit) + reached[digit].rank;
        ranks[digit] = (sam_state){low, low + reached[digit].width};
        *total += reached[digit].width;
    }
    return leaves;
}

SAM_SPECIALIZED uint64_t split(const sam_image *image, const sam_digit_pages *pages,
                               sam_state range, sam_state *ranks, bool popcount) {
    uint32_t width = range.high - range.low;
    if (width == 1) {
        uint32_t digit = read_digit(image, pages, &range.low, popcount);
        ranks[digit] = (sam_state){range.low, range.low + 1};
        return (uint64_t)1 << digit;
    }
    spot at = locate(image, pages, range.low, popcount);
    uint64_t total = 0;
    uint64_t present = fits_in_page(&at, width)
                           ? split_in_page(&at, pages, width, ranks, &total)
                           : split_across_pages(image, pages, range, ranks, &total);
    if (total == width)
        return present;
    sam_image_reject(image); /* ranges that grew could multiply the work without end */
    return 0;
}

uint64_t sam_pages_split(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                         sam_state *ranks) {
    return BY_POPCOUNT(split, image, pages, range, ranks);
}

/* Replaces ascending ranks of `quad` with their positions, all from `position` on, plus `shift`.
 * `rank` is the rank at that position. */
static bool select_quads(const spot *at, uint32_t quad, uint32_t position, uint32_t rank,
                         uint32_t shift, uint32_t *items, size_t count) {
    uint32_t group = position / 64;
    uint64_t left = sam_quad_mask(at->quads + sam_quad_group(group), quad) >> position % 64
                                                                                  << position % 64;
    uint32_t next_group = rank + sam_popcount(left, at->popcount); /* the rank at its start */
    for (size_t i = 0; i < count; i++) {
        uint32_t wanted = (uint16_t)items[i];
        while (wanted >= next_group) {
            if (++group > at->last_position / 64)
                return false;
            rank = next_group;
            left = sam_quad_mask(at->quads + sam_quad_group(group), quad);
            next_group += sam_popcount(left, at->popcount);
        }
        for (; rank < wanted; rank++)
            left &= left - 1;
        if (rank != wanted)
            return false;
        items[i] = group * 64 + sam_lowest_bit(left) + shift;
    }
    return true;
}

/* The same for ranks of `digit` in the sequence that are all in this page, from `index` on. */
static bool select_in_page(const spot *at, const sam_digit_pages *pages, uint32_t digit,
                           uint32_t index, uint32_t *items, size_t count) {
    struct {
        uint32_t quad, position, rank, shift;
    } path[SAM_MAX_QUADS + 1];
    size_t depth = 0;
    uint32_t child = SAM_FIRST_NODE;
    uint32_t rank = at->position;
    for (uint32_t code = code_of(at, pages, digit); code > 1; code >>= 2, depth++) {
        uint64_t node = node_of(at, pages, child);
        path[depth].quad = code % 4;
        path[depth].position = enter(at, node, rank);
        path[depth].shift = (depth ? rank : index) - path[depth].position;
        path[depth].rank = rank = rank_of(at, path[depth].position, code % 4);
        child = child_of(node, code % 4);
    }
    uint32_t base = field_32(at->words, digit);
    for (size_t i = 0; i < count; i++)
        items[i] -= base;
    bool found = depth > 0;
    while (found && depth-- > 0)
        found = select_quads(at, path[depth].quad, path[depth].position, path[depth].rank,
                             path[depth].shift, items, count);
    return found;
}

void sam_pages_select(const sam_image *image, const sam_digit_pages *pages, sam_state range,
                      uint32_t digit, uint32_t *ranks, size_t count) {
    digit = SAM_MIN(digit, pages->radix - 1);
    while (count > 0 && range.low < range.high) {
        spot at = locate(image, pages, range.low, image->popcount);
        uint32_t end = node_size(at.nodes[0]);
        /* Only the last page is short, so this loop is short too. */
        if (end <= at.position || (end < SAM_SPAN && !fits_in_page(&at, range.high - range.low)))
            break;
        uint32_t next_page = range.low + (end - at.position);
        size_t here = next_page < range.high ? 0 : count;
        if (here == 0)
            end = descend(&at, pages, digit, end, 0).low;
        while (here < count && ranks[here] < end)
            here++;
        if (here > 0 && !select_in_page(&at, pages, digit, range.low, ranks, here))
            break;
        ranks += here;
        count -= here;
        range.low = next_page;
    }
    if (count > 0)
        sam_image_reject(image);
}
