#include "sorted/symbols.h"

enum { TICK_BYTES = 1 << 16, RUN = 256, RUNS = SAM_NO_SYMBOL / RUN };

/* A number for each symbol, in runs that exist only where the text has symbols. */
typedef struct {
    uint16_t run_of[RUNS]; /* 0 for none, but for the first */
    sam_u32s numbers;
} symbol_table;

static inline uint32_t *number_of(const symbol_table *table, uint32_t symbol) {
    return &table->numbers
                .items[symbol < RUN ? symbol : table->run_of[symbol / RUN] * RUN + symbol % RUN];
}

static inline bool has_run(const symbol_table *table, uint32_t symbol) {
    return symbol < RUN || table->run_of[symbol / RUN];
}

static sam_status add_run(sam_env *env, symbol_table *table, uint32_t symbol) {
    sam_u32s *numbers = &table->numbers;
    SAM_TRY(SAM_RESERVE(env, numbers, numbers->count + RUN));
    memset(numbers->items + numbers->count, 0, RUN * sizeof(uint32_t));
    table->run_of[symbol / RUN] = (uint16_t)(numbers->count / RUN);
    numbers->count += RUN;
    return SAM_OK;
}

static sam_status count_symbols(sam_env *env, const sam_texts *texts, symbol_table *table) {
    sam_text all = sam_text_of(&texts->bytes);
    sam_encoding encoding = texts->encoding;
    SAM_TRY(add_run(env, table, 0));
    for (size_t at = 0; at < all.size;) {
        size_t stop = SAM_MIN(all.size, at + TICK_BYTES);
        SAM_TRY(sam_tick(env, stop - at));
        while (at < stop) {
            uint32_t symbol = sam_decode(all, &at, encoding);
            if (!has_run(table, symbol))
                SAM_TRY(add_run(env, table, symbol));
            ++*number_of(table, symbol);
        }
    }
    *number_of(table, 0) -= (uint32_t)texts->values.count; /* the NULs between values */
    return SAM_OK;
}

/* Turns the counts in `table` into ranks. */
static sam_status rank_symbols(sam_env *env, symbol_table *table, size_t values,
                               sam_dense_text *out) {
    uint32_t size = 1;
    for (size_t i = 0; i < table->numbers.count; i++)
        size += table->numbers.items[i] != 0;
    out->symbols.alphabet_size = size;
    out->symbols.width = size <= 1 << 8 ? 1 : size <= 1 << 16 ? 2 : 4;
    out->alphabet = sam_allocate(env, size, sizeof *out->alphabet);
    out->frequencies = sam_allocate(env, size, sizeof *out->frequencies);
    if (!out->alphabet || !out->frequencies)
        return SAM_NOMEM;
    out->alphabet[0] = SAM_NO_SYMBOL;
    out->frequencies[0] = (uint32_t)values;
    for (uint32_t symbol = 0, rank = 1; rank < size; symbol += has_run(table, symbol) ? 1 : RUN) {
        uint32_t *number = has_run(table, symbol) ? number_of(table, symbol) : NULL;
        if (number && *number) {
            out->alphabet[rank] = symbol;
            out->frequencies[rank] = *number;
            *number = rank++;
        }
    }
    return SAM_OK;
}

SAM_SPECIALIZED sam_status write_entries(sam_env *env, const sam_texts *texts,
                                         const symbol_table *ranks, const sam_dense_text *out,
                                         uint32_t width) {
    void *entries = out->symbols.entries;
    sam_encoding encoding = texts->encoding;
    for (size_t value = 0; value < texts->values.count; value++) {
        sam_text text = sam_texts_at(texts, value);
        size_t place = (size_t)out->starts[value] + 1;
        for (size_t at = 0; at < text.size;) {
            size_t stop = SAM_MIN(text.size, at + TICK_BYTES);
            SAM_TRY(sam_tick(env, stop - at));
            for (; at < stop; place++) {
                uint32_t rank = *number_of(ranks, sam_decode(text, &at, encoding));
                if (width == 1)
                    ((uint8_t *)entries)[place] = (uint8_t)rank;
                else if (width == 2)
                    ((uint16_t *)entries)[place] = (uint16_t)rank;
                else
                    ((uint32_t *)entries)[place] = rank;
            }
        }
    }
    return SAM_OK;
}

uint64_t sam_lay_out_values(const sam_texts *texts, uint32_t grain, uint32_t *starts) {
    uint64_t places = 0;
    for (size_t value = 0; value < texts->values.count; value++) {
        uint32_t length = texts->values.items[value].label.length;
        places += (length | (grain - 1)) + 1;
        starts[value] = (uint32_t)places - 1 - length;
    }
    starts[texts->values.count] = (uint32_t)places;
    return places;
}

static sam_status lay_out(sam_env *env, const sam_texts *texts, sam_dense_text *out) {
    size_t values = texts->values.count;
    out->starts = sam_allocate(env, values + 1, sizeof *out->starts);
    if (!out->starts)
        return SAM_NOMEM;
    uint32_t places = (uint32_t)sam_lay_out_values(texts, SAM_TEXT_GRAIN, out->starts);
    out->symbols.count = places;
    uint32_t width = out->symbols.width;
    uint8_t *block =
        sam_allocate_zeroed(env, (size_t)places + 2 * SAM_SYMBOL_MARGIN / width, width);
    if (!block)
        return SAM_NOMEM;
    out->symbols.entries = block + SAM_SYMBOL_MARGIN;
    return SAM_OK;
}

static sam_status make(sam_env *env, const sam_texts *texts, symbol_table *table,
                       sam_dense_text *out) {
    SAM_TRY(count_symbols(env, texts, table));
    SAM_TRY(rank_symbols(env, table, texts->values.count, out));
    SAM_TRY(lay_out(env, texts, out));
    return SAM_BY_WIDTH(out->symbols.width, write_entries, env, texts, table, out);
}

sam_status sam_dense_text_make(sam_env *env, const sam_texts *texts, sam_dense_text *out) {
    symbol_table table = {0};
    *out = (sam_dense_text){0};
    sam_status status = make(env, texts, &table, out);
    sam_release(env, table.numbers.items);
    return status;
}

void sam_dense_text_free(sam_env *env, sam_dense_text *text) {
    if (text->symbols.entries)
        sam_release(env, text->symbols.entries - SAM_SYMBOL_MARGIN);
    sam_release(env, text->alphabet);
    sam_release(env, text->frequencies);
    sam_release(env, text->starts);
    *text = (sam_dense_text){0};
}
