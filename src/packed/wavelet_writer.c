#include "base/sort.h"
#include "packed/wavelet.h"

typedef struct {
    uint32_t node_count;
    sam_weighted *leaves;   /* numbered by rank in the alphabet */
    sam_weighted *children; /* one for each digit of each node */
    int64_t *weights;
    uint64_t *paths; /* each node's code so far */
} code_tree;

static sam_status grow_tree(sam_env *env, const sam_dense_text *text, uint32_t radix,
                            code_tree *tree) {
    uint32_t size = text->symbols.alphabet_size;
    for (uint32_t rank = 0; rank < size; rank++)
        tree->leaves[rank] = (sam_weighted){text->frequencies[rank], SAM_LEAF + rank};
    SAM_TRY(sam_sort(env, tree->leaves, size, sizeof *tree->leaves));
    sam_huffman(tree->leaves, size, radix, tree->weights, tree->children);
    return SAM_OK;
}

static uint64_t with_digit(uint64_t code, uint64_t digit, uint32_t digit_bits) {
    uint32_t top = sam_bit_width(code >> 1);
    return (code & sam_low_bits(top)) | ((uint64_t)1 << digit_bits | digit) << top;
}

/* `firsts` has, by rank, where the prefixes that end in each symbol start. */
static sam_status write_nodes(sam_env *env, sam_wavelet_writer *writer, const sam_dense_text *text,
                              const code_tree *tree, const uint32_t *firsts) {
    uint32_t radix = writer->radix;
    uint64_t total = 0;
    for (uint32_t node = 0; node < tree->node_count; node++) {
        writer->cursors[node] = (uint32_t)total;
        total += (uint64_t)tree->weights[node];
    }
    if (total >= UINT32_MAX)
        return SAM_NOMEM;
    size_t head = writer->spans ? SAM_ROOT_COUNT_WORDS : 0;
    size_t branches = (size_t)tree->node_count * radix;
    SAM_TRY(sam_words_extend(env, writer->nodes, head + branches));
    for (uint32_t digit = 0; head && digit < radix; digit++)
        sam_put_field(writer->nodes->items, digit, 32, (uint64_t)tree->children[digit].weight);
    uint32_t before[SAM_MAX_RADIX] = {0};
    tree->paths[0] = 1;
    for (size_t i = 0; i < branches; i++) {
        sam_weighted child = tree->children[i];
        uint64_t code =
            with_digit(tree->paths[i / radix], i % radix, sam_digit_bits(writer->spans));
        uint32_t start = 0;
        uint64_t stored = SAM_LEAF + SAM_NO_SYMBOL;
        if (child.subtree < SAM_LEAF) {
            tree->paths[child.subtree] = code;
            start = writer->cursors[child.subtree];
            stored = child.subtree;
        } else if (child.subtree != SAM_NO_SUBTREE) {
            uint32_t rank = child.subtree - SAM_LEAF;
            writer->code_of[rank] = code;
            start = firsts[rank];
            stored = SAM_LEAF + text->alphabet[rank];
        }
        writer->nodes->items[head + i] = stored << 32 | (start - before[i % radix]);
        before[i % radix] += (uint32_t)child.weight;
    }
    if (!writer->spans)
        return sam_lines_begin(env, writer->digits, (uint32_t)total);
    SAM_TRY(SAM_RESERVE(env, &writer->unpaged, (size_t)total + 1));
    writer->unpaged.count = (size_t)total;
    return SAM_OK;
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
    uint32_t radix = writer->radix =
        writer->spans ? SAM_MAX(2, SAM_MIN(size, SAM_MAX_RADIX)) : SAM_LINE_RADIX;
    uint32_t nodes = sam_huffman_nodes(size, radix);
    code_tree tree = {nodes, sam_allocate(env, size, sizeof(sam_weighted)),
                      sam_allocate(env, nodes, radix * sizeof(sam_weighted)),
                      sam_allocate(env, nodes, sizeof(int64_t)),
                      sam_allocate(env, nodes, sizeof(uint64_t))};
    uint32_t *firsts = sam_allocate(env, size, sizeof *firsts);
    writer->code_of = sam_allocate(env, size, sizeof *writer->code_of);
    writer->cursors = sam_allocate(env, nodes, sizeof *writer->cursors);
    sam_status status = SAM_NOMEM;
    if (tree.leaves && tree.weights && tree.children && tree.paths && firsts && writer->code_of &&
        writer->cursors) {
        for (uint32_t rank = 0, first = 0; rank < size; first += text->frequencies[rank++])
            firsts[rank] = first;
        status = grow_tree(env, text, radix, &tree);
    }
    if (!status)
        status = write_nodes(env, writer, text, &tree, firsts);
    sam_release(env, tree.leaves);
    sam_release(env, tree.weights);
    sam_release(env, tree.children);
    sam_release(env, tree.paths);
    sam_release(env, firsts);
    return status ? status : write_codes(env, writer, text);
}

SAM_SPECIALIZED void add(const sam_wavelet_writer *writer, const uint32_t *ranks, uint32_t count,
                         bool paged) {
    sam_wavelet_writer self = *writer;
    const uint64_t *nodes = self.nodes->items + (paged ? SAM_ROOT_COUNT_WORDS : 0);
    uint64_t *lines = self.digits->items;
    for (uint32_t i = 0; i < count; i++) {
        size_t node = 0;
        for (uint64_t code = self.code_of[ranks[i]]; code > 1; code >>= sam_digit_bits(paged)) {
            uint64_t digit = code & sam_low_bits(sam_digit_bits(paged));
            uint32_t at = self.cursors[node]++;
            if (paged)
                self.unpaged.items[at] = (uint8_t)digit;
            else
                sam_lines_set(lines, at, digit);
            node = (size_t)(nodes[node * (paged ? self.radix : SAM_LINE_RADIX) + digit] >> 32);
        }
    }
}

void sam_wavelet_add(sam_wavelet_writer *writer, const uint32_t *ranks, uint32_t count) {
    if (writer->spans)
        add(writer, ranks, count, true);
    else
        add(writer, ranks, count, false);
}

sam_status sam_wavelet_seal(sam_env *env, sam_wavelet_writer *writer) {
    if (!writer->spans)
        return sam_lines_seal(env, writer->digits);
    return sam_pages_write(env, writer->unpaged.items, (uint32_t)writer->unpaged.count,
                           writer->radix, writer->digits, writer->spans);
}

void sam_wavelet_writer_free(sam_env *env, sam_wavelet_writer *writer) {
    sam_release(env, writer->code_of);
    sam_release(env, writer->cursors);
    sam_release(env, writer->unpaged.items);
    writer->unpaged = (sam_bytes){0};
    writer->code_of = NULL;
    writer->cursors = NULL;
}
