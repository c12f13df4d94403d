#include "analysis/order.h"

/* The text as symbols: its bytes written twice could join its last stray bytes to its first. */
static sam_status decode_all(sam_env *env, sam_text text, sam_encoding encoding, sam_u32s *out) {
    SAM_TRY(SAM_RESERVE(env, out, sam_measure(text, encoding, NULL)));
    for (size_t at = 0; at < text.size;) {
        SAM_TRY(sam_tick(env, 1));
        SAM_TRY(SAM_PUSH(env, out, sam_decode(text, &at, encoding)));
    }
    return SAM_OK;
}

static uint32_t symbol_at(const sam_u32s *symbols, size_t index) {
    return symbols->items[index < symbols->count ? index : index - symbols->count];
}

/* Two shifts are compared. If they agree for n symbols and then one is greater, so are the n shifts
 * after it, each beaten by its counterpart, and all are passed over. */
static sam_status find_smallest(sam_env *env, const sam_u32s *symbols, size_t *smallest) {
    size_t shifts[2] = {0, 1};
    size_t size = symbols->count;
    for (size_t agreed = 0; shifts[0] < size && shifts[1] < size && agreed < size;) {
        uint32_t first = symbol_at(symbols, shifts[0] + agreed);
        uint32_t second = symbol_at(symbols, shifts[1] + agreed++);
        SAM_TRY(sam_tick(env, 1));
        if (first == second)
            continue;
        size_t *greater = &shifts[second > first];
        *greater += agreed;
        *greater += shifts[0] == shifts[1];
        agreed = 0;
    }
    *smallest = shifts[0] < shifts[1] ? shifts[0] : shifts[1];
    return SAM_OK;
}

sam_status sam_min_rotation(sam_env *env, sam_text text, sam_encoding encoding, sam_bytes *out) {
    sam_u32s symbols = {0};
    size_t shift = 0;
    size_t cut = 0;
    sam_status status = decode_all(env, text, encoding, &symbols);
    if (!status)
        status = find_smallest(env, &symbols, &shift);
    sam_release(env, symbols.items);
    SAM_TRY(status);
    for (; shift > 0; shift--)
        (void)sam_decode(text, &cut, encoding);
    SAM_TRY(sam_bytes_append(env, out, text.bytes + cut, text.size - cut));
    return sam_bytes_append(env, out, text.bytes, cut);
}
