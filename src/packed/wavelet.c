#include "packed/wavelet.h"

/* The half line that holds one index, and the counts that lead up to it. */
typedef struct {
    const uint64_t *chunk, *line, *planes;
    uint64_t between; /* the positions between the index and the line's middle */
    uint32_t negate;  /* all ones before the middle, where those are subtracted */
} half_line;

static inline half_line locate(const sam_image *image, const sam_wavelet *wavelet, uint32_t index) {
    uint32_t line = index / SAM_LINE_DIGITS;
    uint32_t within = (line % SAM_CHUNK_LINES + 1) * SAM_LINE_WORDS;
    uint32_t second = index / 64 % 2;
    half_line half;
    half.chunk = sam_image_in(image, wavelet->digits / SAM_PAGE_WORDS + line / SAM_CHUNK_LINES,
                              wavelet->digits % SAM_PAGE_WORDS);
    /* Only a section shorter than a page starts inside one, and it does not leave it. */
    half.line =
        half.chunk + (wavelet->digits % SAM_PAGE_WORDS + within < SAM_PAGE_WORDS ? within : 0);
    half.planes = half.line + 2 + (size_t)SAM_DIGIT_BITS * second;
    half.between = sam_low_bits(index % 64) ^ ((uint64_t)second - 1);
    half.negate = second - 1;
    return half;
}

static inline uint32_t rank_in(const sam_image *image, const half_line *half, uint32_t digit) {
    uint32_t near =
        sam_popcount(sam_digit_mask(half->planes, digit) & half->between, image->popcount);
    return (uint32_t)(half->chunk[digit / 2] >> digit % 2 * 32) +
           (uint16_t)(half->line[digit / 4] >> digit % 4 * 16) +
           ((near ^ half->negate) - half->negate);
}

static inline uint32_t digit_in(const half_line *half, uint32_t bit) {
    return (uint32_t)((half->planes[0] >> bit & 1) | (half->planes[1] >> bit & 1) << 1 |
                      (half->planes[2] >> bit & 1) << 2);
}

static inline uint32_t rank(const sam_image *image, const sam_wavelet *wavelet, uint32_t index,
                            uint32_t digit) {
    half_line half = locate(image, wavelet, index);
    return rank_in(image, &half, digit);
}

static inline uint64_t branch_of(const sam_image *image, const sam_wavelet *wavelet, uint32_t node,
                                 uint32_t digit) {
    return sam_image_word(image, wavelet->nodes + node * SAM_RADIX + digit);
}

static uint64_t code_of(const sam_image *image, const sam_wavelet *wavelet, uint32_t symbol) {
    if (symbol < SAM_ASCII_CODES)
        return sam_image_word(image, wavelet->codes + symbol);
    if (wavelet->other_codes == 0)
        return 0;
    uint32_t at = wavelet->codes + SAM_ASCII_CODES;
    for (uint32_t left = wavelet->other_codes; left > 1; left -= left / 2) {
        uint32_t middle = at + left / 2 * 2;
        at = sam_image_word(image, middle) <= symbol ? middle : at;
    }
    return sam_image_word(image, at) == symbol ? sam_image_word(image, at + 1) : 0;
}

static inline bool is_range(const sam_image *image, const sam_wavelet *wavelet, sam_state range) {
    if (range.low < range.high && range.high <= wavelet->length)
        return true;
    sam_image_reject(image);
    return false;
}

bool sam_wavelet_step(const sam_image *image, const sam_wavelet *wavelet, sam_state *range,
                      uint32_t symbol) {
    uint64_t code = code_of(image, wavelet, symbol);
    sam_state at = *range;
    if (code <= 1)
        return false;
    for (uint32_t node = 0; code > 1; code >>= SAM_DIGIT_BITS) {
        uint32_t digit = code % SAM_RADIX;
        uint64_t branch = branch_of(image, wavelet, node, digit);
        at.low = rank(image, wavelet, at.low, digit) + (uint32_t)branch;
        at.high = rank(image, wavelet, at.high, digit) + (uint32_t)branch;
        if (at.low == at.high)
            return false;
        node = (uint32_t)(branch >> 32);
    }
    if (!is_range(image, wavelet, at))
        return false;
    *range = at;
    return true;
}

uint32_t sam_wavelet_follow(const sam_image *image, const sam_wavelet *wavelet, uint32_t *index) {
    uint32_t node = 0;
    for (uint32_t depth = 0; depth < SAM_MAX_DIGITS && node < SAM_LEAF; depth++) {
        half_line half = locate(image, wavelet, *index);
        uint32_t digit = digit_in(&half, *index % 64);
        *index = rank_in(image, &half, digit);
        uint64_t branch = branch_of(image, wavelet, node, digit);
        *index += (uint32_t)branch;
        node = (uint32_t)(branch >> 32);
    }
    if (node - SAM_LEAF <= SAM_NO_SYMBOL && *index < wavelet->length)
        return node - SAM_LEAF;
    sam_image_reject(image);
    *index = 0;
    return SAM_NO_SYMBOL;
}

typedef struct {
    sam_state range;
    uint32_t node, depth;
} visit;

/* Gives each digit's ranks at the two ends of `range`, and returns the set of digits in it. */
static inline uint32_t split_range(const sam_image *image, const sam_wavelet *wavelet,
                                   sam_state range, sam_state *ranks) {
    half_line half = locate(image, wavelet, range.low);
    uint32_t width = range.high - range.low;
    uint32_t present = 0;
    if (width < 64 - range.low % 64) {
        for (uint64_t left = sam_low_bits(width) << range.low % 64; left;) {
            uint32_t digit = digit_in(&half, sam_lowest_bit(left));
            uint64_t same = sam_digit_mask(half.planes, digit) & left;
            ranks[digit].low = rank_in(image, &half, digit);
            ranks[digit].high = ranks[digit].low + sam_popcount(same, image->popcount);
            present |= 1U << digit;
            left ^= same;
        }
        return present;
    }
#pragma GCC unroll 8
    for (uint32_t digit = 0; digit < SAM_RADIX; digit++)
        ranks[digit].low = rank_in(image, &half, digit);
    half = locate(image, wavelet, range.high);
    uint64_t total = 0;
#pragma GCC unroll 8
    for (uint32_t digit = 0; digit < SAM_RADIX; digit++) {
        ranks[digit].high = rank_in(image, &half, digit);
        present |= (uint32_t)(ranks[digit].high != ranks[digit].low) << digit;
        total += ranks[digit].high - ranks[digit].low;
    }
    if (total == width)
        return present;
    sam_image_reject(image); /* ranges that grew could multiply the work without end */
    return 0;
}

/* Visits wait in a ring while their lines load. Taking the newest instead of the oldest goes depth
 * first, which adds at most seven for each level, and so keeps the ring from overflowing. */
enum { RING = 256, CROWDED = RING - SAM_MAX_DIGITS * SAM_RADIX, IN_FLIGHT = 12 };

typedef struct {
    visit visits[RING];
    uint32_t head, tail;
} ring;

static inline void enqueue(const sam_image *image, const sam_wavelet *wavelet, ring *waiting,
                           visit next) {
    sam_image_prefetch(image, wavelet->digits + sam_digit_line(next.range.low / SAM_LINE_DIGITS));
    waiting->visits[waiting->tail++ % RING] = next;
}

sam_status sam_wavelet_successors(sam_env *env, const sam_image *image, const sam_wavelet *wavelet,
                                  const sam_state *ranges, size_t count, sam_transitions *out) {
    ring waiting;
    waiting.head = waiting.tail = 0;
    for (size_t next = 0; !*image->fault;) {
        while (next < count && waiting.tail - waiting.head < IN_FLIGHT)
            enqueue(image, wavelet, &waiting, (visit){ranges[next++], 0, 1});
        if (waiting.head == waiting.tail)
            break;
        visit now =
            waiting
                .visits[(waiting.tail - waiting.head < CROWDED ? waiting.head++ : --waiting.tail) %
                        RING];
        sam_state ranks[SAM_RADIX];
        SAM_TRY(SAM_RESERVE(env, out, out->count + SAM_RADIX));
        for (uint32_t left = split_range(image, wavelet, now.range, ranks); left;
             left &= left - 1) {
            uint32_t digit = sam_lowest_bit(left);
            uint64_t branch = branch_of(image, wavelet, now.node, digit);
            uint32_t child = (uint32_t)(branch >> 32);
            sam_state target = {ranks[digit].low + (uint32_t)branch,
                                ranks[digit].high + (uint32_t)branch};
            if (child < SAM_LEAF && now.depth < SAM_MAX_DIGITS)
                enqueue(image, wavelet, &waiting, (visit){target, child, now.depth + 1});
            else if (child - SAM_LEAF > SAM_NO_SYMBOL)
                sam_image_reject(image);
            else if (child - SAM_LEAF != SAM_NO_SYMBOL && is_range(image, wavelet, target))
                out->items[out->count++] = (sam_transition){child - SAM_LEAF, target};
        }
    }
    return *image->fault;
}
