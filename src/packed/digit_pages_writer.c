#include "base/huffman.h"
#include "packed/digit_pages.h"

enum { MAX_PAGE_QUADS = SAM_PAGE_WORDS / SAM_UNIT_WORDS * SAM_UNIT_QUADS };

typedef struct {
    sam_env *env;
    sam_digit_pages shape;
    const uint8_t *digits; /* from this page's first */
    uint32_t before[SAM_MAX_RADIX];
    /* The page being tried: */
    uint32_t size;
    uint32_t counts[SAM_MAX_RADIX];
    uint8_t by_count[SAM_MAX_RADIX]; /* the digits, rarest first */
    uint32_t node_count;
    sam_weighted children[4 * SAM_PAGE_NODES];
    uint32_t node_sizes[SAM_PAGE_NODES];
    /* For each quad, what is left of its digit's code. Finished codes are written past the end. */
    uint16_t codes[2 * MAX_PAGE_QUADS];
} page_writer;

static void resize(page_writer *self, uint32_t size) {
    const uint8_t *digits = self->digits;
    uint32_t *counts = self->counts;
    for (uint32_t i = self->size; i < size; i++)
        counts[digits[i]]++;
    for (uint32_t i = size; i < self->size; i++)
        counts[digits[i]]--;
    self->size = size;
    /* The order changes little from one try to the next. */
    for (uint32_t i = 1; i < self->shape.radix; i++) {
        uint8_t digit = self->by_count[i];
        uint32_t to = i;
        for (; to > 0 && counts[self->by_count[to - 1]] > counts[digit]; to--)
            self->by_count[to] = self->by_count[to - 1];
        self->by_count[to] = digit;
    }
}

/* Makes the code tree as if no digit were rarer than `least`. Returns whether the page can hold it.
 */
static bool grow_tree(page_writer *self, uint32_t least, bool *too_deep) {
    sam_weighted leaves[SAM_MAX_RADIX];
    int64_t weights[SAM_PAGE_NODES];
    uint32_t depths[SAM_PAGE_NODES];
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->shape.radix; i++) {
        uint32_t digit = self->by_count[i];
        leaves[count] = (sam_weighted){SAM_MAX(self->counts[digit], least), SAM_LEAF + digit};
        count += self->counts[digit] > 0;
    }
    self->node_count = sam_huffman_nodes(count, 4);
    sam_huffman(leaves, count, 4, weights, self->children);
    uint32_t quads = 0;
    for (uint32_t node = self->node_count; node-- > 0;) {
        self->node_sizes[node] = 0;
        depths[node] = 1;
        for (uint32_t i = 4 * node; i < 4 * node + 4; i++) {
            uint32_t child = self->children[i].subtree;
            if (child < SAM_LEAF) {
                self->node_sizes[node] += self->node_sizes[child];
                depths[node] = SAM_MAX(depths[node], depths[child] + 1);
            } else if (child != SAM_NO_SUBTREE) {
                self->node_sizes[node] += self->counts[child - SAM_LEAF];
            }
        }
        quads += self->node_sizes[node];
        *too_deep = depths[node] > SAM_MAX_QUADS;
    }
    return !*too_deep && quads <= self->shape.last_position;
}

/* Evening out the weights makes the tree shallower. In the end no code is over three quads long,
 * so a span always fits. */
static bool try_size(page_writer *self, uint32_t size) {
    bool too_deep = false;
    resize(self, size);
    for (uint32_t least = 1; !grow_tree(self, least, &too_deep); least *= 4)
        if (!too_deep && size > SAM_SPAN)
            return false;
    return true;
}

/* Leaves the writer with the most of the `left` digits that fit, and their tree. */
static void fill_page(page_writer *self, uint32_t left) {
    uint32_t fitting = SAM_SPAN / SAM_SPAN_STEP;
    uint32_t most = (SAM_MIN(left, self->shape.last_position) + SAM_SPAN_STEP - 1) / SAM_SPAN_STEP;
    while (fitting < most) {
        uint32_t middle = (fitting + most + 1) / 2;
        if (try_size(self, SAM_MIN(middle * SAM_SPAN_STEP, left)))
            fitting = middle;
        else
            most = middle - 1;
    }
    try_size(self, SAM_MIN(fitting * SAM_SPAN_STEP, left));
}

/* Writes all but the quads. Gives each digit's code and where each node starts, then their end. */
static void write_tree(const page_writer *self, uint64_t *page, uint16_t *code_of,
                       uint32_t *starts) {
    uint64_t *nodes = page + self->shape.nodes;
    uint32_t paths[SAM_PAGE_NODES] = {1};
    uint32_t ranks[4] = {0};
    uint32_t bases[SAM_MAX_RADIX];
    memcpy(bases, self->before, sizeof bases);
    starts[0] = 0;
    for (uint32_t node = 0; node < self->node_count; node++) {
        starts[node + 1] = starts[node] + self->node_sizes[node];
        nodes[node] = (uint64_t)self->node_sizes[node] << 48;
    }
    for (uint32_t i = 0; i < 4 * self->node_count; i++) {
        uint32_t child = self->children[i].subtree;
        uint32_t quad = i % 4;
        uint32_t code = paths[i / 4] + ((3 + quad) << sam_bit_width(paths[i / 4] >> 1));
        uint64_t byte = SAM_NO_CHILD;
        if (child < SAM_LEAF) {
            byte = SAM_FIRST_NODE + child;
            paths[child] = code;
            nodes[child] |= (uint64_t)(uint16_t)(starts[child] - ranks[quad]) << 32;
            ranks[quad] += self->node_sizes[child];
        } else if (child != SAM_NO_SUBTREE) {
            byte = child - SAM_LEAF;
            code_of[byte] = (uint16_t)code;
            bases[byte] -= ranks[quad];
            ranks[quad] += self->counts[byte];
        }
        nodes[i / 4] |= byte << quad * 8;
    }
    for (uint32_t digit = 0; digit < self->shape.radix; digit++) {
        sam_put_field(page, digit, 32, bases[digit]);
        sam_put_field(page + self->shape.codes, digit, 16, code_of[digit]);
    }
}

/* Each node in turn passes the rest of its codes on to its children. */
static void spread_codes(page_writer *self, const uint16_t *code_of, const uint32_t *starts) {
    uint16_t *codes = self->codes;
    for (uint32_t i = 0; i < self->size; i++)
        codes[i] = code_of[self->digits[i]];
    for (uint32_t node = 0; node < self->node_count; node++) {
        uint64_t cursors = 0; /* 16 bits for each quad */
        bool has_nodes = false;
        for (uint32_t quad = 0; quad < 4; quad++) {
            uint32_t child = self->children[4 * node + quad].subtree;
            cursors |= (uint64_t)(child < SAM_LEAF ? starts[child] : MAX_PAGE_QUADS) << quad * 16;
            has_nodes |= child < SAM_LEAF;
        }
        for (uint32_t i = starts[node], end = has_nodes ? starts[node + 1] : 0; i < end; i++) {
            uint32_t shift = codes[i] % 4U * 16;
            codes[(uint16_t)(cursors >> shift)] = codes[i] >> 2;
            cursors += (uint64_t)1 << shift;
        }
    }
}

/* Returns the words that the units take. */
static uint32_t write_quads(page_writer *self, uint32_t count, uint64_t *quads) {
    bool popcount = self->env->cpu & SAM_CPU_POPCOUNT;
    uint32_t units = count / SAM_UNIT_QUADS + 1;
    uint64_t counts = 0;
    memset(self->codes + count, 0, (units * SAM_UNIT_QUADS - count) * sizeof *self->codes);
    for (uint32_t group = 0; group < units * 4; group++) {
        uint64_t planes[2] = {0};
        for (uint32_t i = 0; i < 64; i += 4) {
            const uint16_t *from = self->codes + (size_t)group * 64 + i;
            uint64_t four = from[0] | (uint64_t)from[1] << 16 | (uint64_t)from[2] << 32 |
                            (uint64_t)from[3] << 48;
            /* The product gathers the lowest bit of each code at the top. */
            for (uint32_t plane = 0; plane < 2; plane++)
                planes[plane] |=
                    (four >> plane & 0x1000100010001U) * 0x1000200040008000U >> 60 << i;
        }
        memcpy(quads + sam_quad_group(group), planes, sizeof planes);
        counts += sam_quad_counts(planes, UINT64_MAX, popcount);
        if (group % 4 == 1)
            quads[group / 4 * SAM_UNIT_WORDS + SAM_UNIT_COUNTS] = counts;
    }
    return units * SAM_UNIT_WORDS;
}

static sam_status append_page(page_writer *self, uint32_t number, sam_words *pages) {
    uint64_t page[SAM_PAGE_WORDS + SAM_UNIT_WORDS] = {0};
    uint16_t code_of[SAM_MAX_RADIX] = {0};
    uint32_t starts[SAM_PAGE_NODES + 1];
    write_tree(self, page, code_of, starts);
    spread_codes(self, code_of, starts);
    size_t size =
        self->shape.quads + write_quads(self, starts[self->node_count], page + self->shape.quads);
    size = SAM_MIN(size, SAM_PAGE_WORDS);
    SAM_TRY(sam_words_extend(self->env, pages, (size_t)number * SAM_PAGE_WORDS + size));
    memcpy(pages->items + (size_t)number * SAM_PAGE_WORDS, page, size * sizeof *page);
    return SAM_OK;
}

/* Enters a page for the indices from `first` up to `end`. */
static void add_spans(uint64_t *spans, uint32_t number, uint32_t first, uint64_t end) {
    sam_put_field(spans, first / SAM_SPAN, 32, first % SAM_SPAN / SAM_SPAN_STEP);
    for (uint64_t span = ((uint64_t)first + SAM_SPAN - 1) / SAM_SPAN; span * SAM_SPAN < end; span++)
        sam_put_field(spans, span, 32,
                      number << 12 | (span * SAM_SPAN - first) / SAM_SPAN_STEP << 5);
}

static sam_status write_pages(page_writer *self, uint32_t count, sam_words *pages,
                              sam_words *spans) {
    SAM_TRY(sam_words_extend(self->env, spans, count / SAM_SPAN / 2 + 2));
    for (uint32_t digit = 0; digit < self->shape.radix; digit++)
        self->by_count[digit] = (uint8_t)digit;
    for (uint32_t first = 0, number = 0; first < count || number == 0; number++) {
        fill_page(self, count - first);
        SAM_TRY(sam_tick(self->env, self->size));
        SAM_TRY(append_page(self, number, pages));
        uint32_t end = first + self->size;
        add_spans(spans->items, number, first, (uint64_t)end + (end == count));
        for (uint32_t digit = 0; digit < self->shape.radix; digit++)
            self->before[digit] += self->counts[digit];
        memset(self->counts, 0, sizeof self->counts);
        self->digits += self->size;
        self->size = 0;
        first = end;
    }
    return SAM_OK;
}

sam_status sam_pages_write(sam_env *env, const uint8_t *digits, uint32_t count, uint32_t radix,
                           sam_words *pages, sam_words *spans) {
    page_writer *self = sam_allocate_zeroed(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    self->env = env;
    self->digits = digits;
    sam_digit_pages_at(radix, 0, 0, &self->shape);
    sam_status status = write_pages(self, count, pages, spans);
    sam_release(env, self);
    return status;
}
