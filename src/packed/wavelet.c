#include "packed/wavelet.h"

/* Each walk is written once, and compiled for both codings of the digits. */
#define BY_CODING(wavelet, function, ...)                                                          \
    ((wavelet)->paged ? function(__VA_ARGS__, true) : function(__VA_ARGS__, false))

/* A code and the bit above it fit in a word. */
static inline uint32_t max_digits(bool paged) {
    return 63 / sam_digit_bits(paged);
}

static inline uint32_t first_digit(uint64_t code, bool paged) {
    return (uint32_t)(code & sam_low_bits(sam_digit_bits(paged)));
}

static inline uint64_t branch_of(const sam_image *image, const sam_wavelet *wavelet, uint32_t node,
                                 uint32_t digit, bool paged) {
    return sam_image_word(
        image, wavelet->nodes + node * (paged ? wavelet->pages.radix : SAM_LINE_RADIX) + digit);
}

static inline sam_state shifted(sam_state ranks, uint64_t branch) {
    return (sam_state){ranks.low + (uint32_t)branch, ranks.high + (uint32_t)branch};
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

/* Every search starts with the whole root, whose counts spare it two pages. */
SAM_SPECIALIZED sam_state ranks_of(const sam_image *image, const sam_wavelet *wavelet,
                                   sam_state range, uint32_t digit, bool paged) {
    if (!paged)
        return sam_lines_ranks(image, wavelet->digits, range, digit);
    if (range.low == 0 && range.high == wavelet->length)
        return (sam_state){0, sam_image_field(image, wavelet->root_counts, digit, 32)};
    return sam_pages_ranks(image, &wavelet->pages, range, digit);
}

SAM_SPECIALIZED bool step(const sam_image *image, const sam_wavelet *wavelet, sam_state *range,
                          uint32_t symbol, bool paged) {
    uint64_t code = code_of(image, wavelet, symbol);
    sam_state at = *range;
    if (code <= 1)
        return false;
    for (uint32_t node = 0; code > 1; code >>= sam_digit_bits(paged)) {
        uint32_t digit = first_digit(code, paged);
        uint64_t branch = branch_of(image, wavelet, node, digit, paged);
        at = shifted(ranks_of(image, wavelet, at, digit, paged), branch);
        if (at.low == at.high)
            return false;
        node = (uint32_t)(branch >> 32);
    }
    if (!is_range(image, wavelet, at))
        return false;
    *range = at;
    return true;
}

bool sam_wavelet_step(const sam_image *image, const sam_wavelet *wavelet, sam_state *range,
                      uint32_t symbol) {
    return BY_CODING(wavelet, step, image, wavelet, range, symbol);
}

void sam_wavelet_step_back(const sam_image *image, const sam_wavelet *wavelet, sam_state range,
                           uint32_t symbol, uint32_t *indices, size_t count) {
    struct {
        sam_state range;
        uint32_t digit, shift;
    } path[11]; /* max_digits(true), and one for a damaged code that is cut short */
    size_t depth = 0;
    uint32_t node = 0;
    for (uint64_t code = code_of(image, wavelet, symbol); code > 1; depth++) {
        uint32_t digit = first_digit(code, true);
        uint64_t branch = branch_of(image, wavelet, node, digit, true);
        path[depth].range = range;
        path[depth].digit = digit;
        path[depth].shift = (uint32_t)branch;
        node = (uint32_t)(branch >> 32);
        code >>= sam_digit_bits(true);
        if (code > 1)
            range = shifted(sam_pages_ranks(image, &wavelet->pages, range, digit), branch);
        if (!(range.low < range.high && range.high - range.low <= wavelet->length))
            sam_image_reject(image);
    }
    while (depth-- > 0 && !*image->fault) {
        for (size_t i = 0; i < count; i++)
            indices[i] -= path[depth].shift;
        sam_pages_select(image, &wavelet->pages, path[depth].range, path[depth].digit, indices,
                         count);
    }
}

SAM_SPECIALIZED uint32_t follow(const sam_image *image, const sam_wavelet *wavelet, uint32_t *index,
                                bool paged) {
    uint32_t node = 0;
    for (uint32_t depth = 0; depth < max_digits(paged) && node < SAM_LEAF; depth++) {
        uint32_t digit = paged ? sam_pages_read(image, &wavelet->pages, index)
                               : sam_lines_read(image, wavelet->digits, index);
        uint64_t branch = branch_of(image, wavelet, node, digit, paged);
        *index += (uint32_t)branch;
        node = (uint32_t)(branch >> 32);
    }
    if (node - SAM_LEAF <= SAM_NO_SYMBOL && *index < wavelet->length)
        return node - SAM_LEAF;
    sam_image_reject(image);
    *index = 0;
    return SAM_NO_SYMBOL;
}

uint32_t sam_wavelet_follow(const sam_image *image, const sam_wavelet *wavelet, uint32_t *index) {
    return BY_CODING(wavelet, follow, image, wavelet, index);
}

typedef struct {
    sam_state range;
    uint32_t node, depth;
} visit;

/* Visits wait in a ring while their lines load. Taking the newest instead of the oldest goes depth
 * first, which adds at most a node's digits for each level, and so keeps the ring from overflowing.
 */
enum { RING = 1024, CROWDED = 128, IN_FLIGHT = 12, MAX_DIGIT_VALUES = 64 };

typedef struct {
    visit visits[RING];
    uint32_t head, tail;
} ring;

SAM_SPECIALIZED void enqueue(const sam_image *image, const sam_wavelet *wavelet, ring *waiting,
                             visit next, bool paged) {
    if (paged)
        sam_pages_prefetch(image, &wavelet->pages, next.range.low);
    else
        sam_lines_prefetch(image, wavelet->digits, next.range.low);
    waiting->visits[waiting->tail++ % RING] = next;
}

SAM_SPECIALIZED sam_status successors(sam_env *env, const sam_image *image,
                                      const sam_wavelet *wavelet, const sam_state *ranges,
                                      size_t count, sam_transitions *out, bool paged) {
    ring waiting;
    waiting.head = waiting.tail = 0;
    for (size_t next = 0; !*image->fault;) {
        while (next < count && waiting.tail - waiting.head < IN_FLIGHT)
            enqueue(image, wavelet, &waiting, (visit){ranges[next++], 0, 1}, paged);
        if (waiting.head == waiting.tail)
            break;
        visit now =
            waiting
                .visits[(waiting.tail - waiting.head < CROWDED ? waiting.head++ : --waiting.tail) %
                        RING];
        sam_state ranks[MAX_DIGIT_VALUES];
        SAM_TRY(SAM_RESERVE(env, out, out->count + (paged ? SAM_MAX_RADIX : SAM_LINE_RADIX)));
        for (uint64_t left = paged ? sam_pages_split(image, &wavelet->pages, now.range, ranks)
                                   : sam_lines_split(image, wavelet->digits, now.range, ranks);
             left; left &= left - 1) {
            uint32_t digit = sam_lowest_bit(left);
            uint64_t branch = branch_of(image, wavelet, now.node, digit, paged);
            uint32_t child = (uint32_t)(branch >> 32);
            sam_state target = shifted(ranks[digit], branch);
            if (child < SAM_LEAF && now.depth < max_digits(paged))
                enqueue(image, wavelet, &waiting, (visit){target, child, now.depth + 1}, paged);
            else if (child - SAM_LEAF > SAM_NO_SYMBOL)
                sam_image_reject(image);
            else if (child - SAM_LEAF != SAM_NO_SYMBOL && is_range(image, wavelet, target))
                out->items[out->count++] = (sam_transition){child - SAM_LEAF, target};
        }
    }
    return *image->fault;
}

sam_status sam_wavelet_successors(sam_env *env, const sam_image *image, const sam_wavelet *wavelet,
                                  const sam_state *ranges, size_t count, sam_transitions *out) {
    return BY_CODING(wavelet, successors, env, image, wavelet, ranges, count, out);
}
