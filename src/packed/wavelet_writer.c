#include "base/sort.h"
#include "packed/wavelet.h"

/* A subtree while the code tree is built: a node's number, or SAM_LEAF plus a rank. */
typedef struct {
    int64_t weight;
    uint32_t subtree;
} weighted;

#define UNUSED UINT32_MAX

typedef struct {
    uint32_t node_count;
    weighted *leaves, *nodes;
    weighted *children; /* SAM_RADIX for each node */
    uint64_t *paths;    /* each node's code so far */
} code_tree;

/* Huffman's algorithm with two queues. The lightest node has the last number, so the root is 0. */
static sam_status grow_tree(sam_env *env, const sam_dense_text *text, code_tree *tree) {
    uint32_t size = text->symbols.alphabet_size;
    for (uint32_t rank = 0; rank < size; rank++)
        tree->leaves[rank] = (weighted){text->frequencies[rank], SAM_LEAF + rank};
    SAM_TRY(sam_sort(env, tree->leaves, size, sizeof *tree->leaves));
    uint32_t unused = tree->node_count * (SAM_RADIX - 1) + 1 - size;
    uint32_t leaf = 0;
    uint32_t queued = tree->node_count - 1;
    for (uint32_t node = tree->node_count; node-- > 0;) {
        tree->nodes[node] = (weighted){0, node};
        for (uint32_t digit = 0; digit < SAM_RADIX; digit++) {
            weighted child = {0, UNUSED};
            if (unused > 0)
                unused--;
            else if (leaf < size &&
                     (queued == node || tree->leaves[leaf].weight <= tree->nodes[queued].weight))
                child = tree->leaves[leaf++];
            else
                child = tree->nodes[queued--];
            tree->children[(size_t)node * SAM_RADIX + digit] = child;
            tree->nodes[node].weight += child.weight;
        }
    }
    return SAM_OK;
}

static uint64_t with_digit(uint64_t code, uint32_t digit) {
    uint32_t top = sam_bit_width(code >> 1);
    return (code & sam_low_bits(top)) | (uint64_t)(SAM_RADIX + digit) << top;
}

/* `firsts` has, by rank, where the prefixes that end in each symbol start. */
static sam_status write_nodes(sam_env *env, sam_wavelet_writer *writer, const sam_dense_text *text,
                              const code_tree *tree, const uint32_t *firsts) {
    uint64_t total = 0;
    for (uint32_t node = 0; node < tree->node_count; node++) {
        writer->cursors[node] = (uint32_t)total;
        total += (uint64_t)tree->nodes[node].weight;
    }
    if (total >= UINT32_MAX)
        return SAM_NOMEM;
    SAM_TRY(sam_words_extend(env, writer->nodes, (size_t)tree->node_count * SAM_RADIX));
    uint32_t before[SAM_RADIX] = {0};
    tree->paths[0] = 1;
    for (size_t i = 0; i < writer->nodes->count; i++) {
        weighted child = tree->children[i];
        uint64_t code = with_digit(tree->paths[i / SAM_RADIX], i % SAM_RADIX);
        uint32_t start = 0;
        uint64_t stored = SAM_LEAF + SAM_NO_SYMBOL;
        if (child.subtree < SAM_LEAF) {
            tree->paths[child.subtree] = code;
            start = writer->cursors[child.subtree];
            stored = child.subtree;
        } else if (child.subtree != UNUSED) {
            uint32_t rank = child.subtree - SAM_LEAF;
            writer->code_of[rank] = code;
            start = firsts[rank];
            stored = SAM_LEAF + text->alphabet[rank];
        }
        writer->nodes->items[i] = stored << 32 | (start - before[i % SAM_RADIX]);
        before[i % SAM_RADIX] += (uint32_t)child.weight;
    }
    uint32_t last_line = sam_digit_line((uint32_t)total / SAM_LINE_DIGITS);
    return sam_words_extend(env, writer->digits, (size_t)last_line + SAM_LINE_WORDS);
}

static sam_status write_codes(sam_env *env, sam_wavelet_writer *writer,
                              const sam_dense_text *text) {
    SAM_TRY(sam_words_extend(env, writer->codes, SAM_ASCII_CODES));
    for (uint32_t rank = 1; rank < text->symbols.alphabet_size; rank++) {
        uint32_t symbol = text->alphabet[rank];
        if (symbol < SAM_ASCII_CODES) {
            writer->codes->items[symbol] = writer->code_of[rank];
        } else {
            SAM_TRY(SAM_PUSH(env, writer->codes, symbol));
            SAM_TRY(SAM_PUSH(env, writer->codes, writer->code_of[rank]));
        }
    }
    return SAM_OK;
}

sam_status sam_wavelet_begin(sam_env *env, sam_wavelet_writer *writer, const sam_dense_text *text) {
    uint32_t size = text->symbols.alphabet_size;
    uint32_t nodes = size <= SAM_RADIX ? 1 : (size - 2) / (SAM_RADIX - 1) + 1;
    code_tree tree = {nodes, sam_allocate(env, size, sizeof(weighted)),
                      sam_allocate(env, nodes, sizeof(weighted)),
                      sam_allocate(env, nodes, SAM_RADIX * sizeof(weighted)),
                      sam_allocate(env, nodes, sizeof(uint64_t))};
    uint32_t *firsts = sam_allocate(env, size, sizeof *firsts);
    writer->code_of = sam_allocate(env, size, sizeof *writer->code_of);
    writer->cursors = sam_allocate(env, nodes, sizeof *writer->cursors);
    sam_status status = SAM_NOMEM;
    if (tree.leaves && tree.nodes && tree.children && tree.paths && firsts && writer->code_of &&
        writer->cursors) {
        for (uint32_t rank = 0, first = 0; rank < size; first += text->frequencies[rank++])
            firsts[rank] = first;
        status = grow_tree(env, text, &tree);
    }
    if (!status)
        status = write_nodes(env, writer, text, &tree, firsts);
    sam_release(env, tree.leaves);
    sam_release(env, tree.nodes);
    sam_release(env, tree.children);
    sam_release(env, tree.paths);
    sam_release(env, firsts);
    return status ? status : write_codes(env, writer, text);
}

/* Until it is sealed, each word of a line holds 16 digits as three planes of 16 bits, so that
 * adding a digit changes one word. */
void sam_wavelet_add(sam_wavelet_writer *writer, const uint32_t *ranks, uint32_t count) {
    const uint64_t *nodes = writer->nodes->items;
    uint64_t *digits = writer->digits->items;
    for (uint32_t i = 0; i < count; i++) {
        size_t node = 0;
        for (uint64_t code = writer->code_of[ranks[i]]; code > 1; code >>= SAM_DIGIT_BITS) {
            uint64_t digit = code % SAM_RADIX;
            uint32_t at = writer->cursors[node]++;
            uint64_t spread = digit * 0x40008001U & 0x100010001U;
            digits[sam_digit_line(at / SAM_LINE_DIGITS) + at % SAM_LINE_DIGITS / 16] |= spread
                                                                                        << at % 16;
            node = (size_t)(nodes[node * SAM_RADIX + digit] >> 32);
        }
    }
}

static void count_digits(const sam_env *env, const uint64_t *planes, uint32_t *counts) {
    for (uint32_t digit = 0; digit < SAM_RADIX; digit++)
        counts[digit] += sam_popcount(sam_digit_mask(planes, digit), env->cpu & SAM_CPU_POPCOUNT);
}

static void seal_line(const sam_env *env, uint64_t *line, uint32_t *in_chunk) {
    uint64_t sealed[SAM_LINE_WORDS] = {0};
    for (uint32_t word = 0; word < SAM_LINE_WORDS; word++)
        for (uint32_t plane = 0; plane < SAM_DIGIT_BITS; plane++)
            sealed[2 + word / 4 * SAM_DIGIT_BITS + plane] |= (line[word] >> 16 * plane & 0xFFFF)
                                                             << word % 4 * 16;
    count_digits(env, sealed + 2, in_chunk);
    for (uint32_t digit = 0; digit < SAM_RADIX; digit++)
        sealed[digit / 4] |= (uint64_t)in_chunk[digit] << digit % 4 * 16;
    count_digits(env, sealed + 2 + SAM_DIGIT_BITS, in_chunk);
    memcpy(line, sealed, sizeof sealed);
}

sam_status sam_wavelet_seal(sam_env *env, sam_wavelet_writer *writer) {
    uint32_t before[SAM_RADIX] = {0};
    for (size_t chunk = 0; chunk < writer->digits->count; chunk += SAM_PAGE_WORDS) {
        uint64_t *words = writer->digits->items + chunk;
        size_t size = SAM_MIN(writer->digits->count - chunk, SAM_PAGE_WORDS);
        uint32_t in_chunk[SAM_RADIX] = {0};
        SAM_TRY(sam_tick(env, size));
        for (size_t line = SAM_LINE_WORDS; line < size; line += SAM_LINE_WORDS)
            seal_line(env, words + line, in_chunk);
        for (uint32_t digit = 0; digit < SAM_RADIX; digit++) {
            sam_put_field(words, digit, 32, before[digit]);
            before[digit] += in_chunk[digit];
        }
    }
    return SAM_OK;
}

void sam_wavelet_writer_free(sam_env *env, sam_wavelet_writer *writer) {
    sam_release(env, writer->code_of);
    sam_release(env, writer->cursors);
    writer->code_of = NULL;
    writer->cursors = NULL;
}
