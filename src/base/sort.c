#include "base/sort.h"

#include <string.h>

enum { MAX_RECORD = 64, FEW_RECORDS = 32, RADIX = 256 };

static int64_t key_at(const void *records, size_t index, size_t size) {
    int64_t key;
    memcpy(&key, (const uint8_t *)records + index * size, sizeof key);
    return key;
}

static size_t digit_of(int64_t key, unsigned shift) {
    return ((uint64_t)key ^ (uint64_t)1 << 63) >> shift & (RADIX - 1);
}

static void insertion_sort(uint8_t *records, size_t count, size_t size) {
    for (size_t i = 1; i < count; i++) {
        size_t place = i;
        while (place > 0 && key_at(records, place - 1, size) > key_at(records, i, size))
            place--;
        uint8_t held[MAX_RECORD];
        memcpy(held, records + i * size, size);
        memmove(records + (place + 1) * size, records + place * size, (i - place) * size);
        memcpy(records + place * size, held, size);
    }
}

static void distribute(const uint8_t *from, uint8_t *to, size_t count, size_t size,
                       unsigned shift) {
    size_t next[RADIX + 1] = {0};
    for (size_t i = 0; i < count; i++)
        next[digit_of(key_at(from, i, size), shift) + 1]++;
    for (size_t digit = 1; digit < RADIX; digit++)
        next[digit] += next[digit - 1];
    for (size_t i = 0; i < count; i++)
        memcpy(to + next[digit_of(key_at(from, i, size), shift)]++ * size, from + i * size, size);
}

sam_status sam_sort(sam_env *env, void *records, size_t count, size_t size) {
    bool sorted = true;
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) {
        int64_t before = key_at(records, i - 1, size);
        int64_t key = key_at(records, i, size);
        sorted &= before <= key;
        varying |= (uint64_t)before ^ (uint64_t)key;
    }
    if (sorted)
        return SAM_OK;
    if (count <= FEW_RECORDS) {
        insertion_sort(records, count, size);
        return SAM_OK;
    }
    uint8_t *spare = sam_allocate(env, count, size);
    if (!spare)
        return SAM_NOMEM;
    uint8_t *from = records;
    uint8_t *to = spare;
    sam_status status = SAM_OK;
    for (unsigned shift = 0; shift < 64 && !status; shift += 8) {
        if ((varying >> shift & (RADIX - 1)) == 0)
            continue;
        distribute(from, to, count, size, shift);
        uint8_t *filled = to;
        to = from;
        from = filled;
        status = sam_tick(env, count);
    }
    if (from == spare)
        memcpy(records, spare, count * size);
    sam_release(env, spare);
    return status;
}

size_t sam_lower_bound(const void *records, size_t count, size_t size, int64_t key) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (key_at(records, middle, size) < key)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

sam_status sam_sort_distinct(sam_env *env, sam_ids *ids) {
    SAM_TRY(SAM_SORT(env, ids));
    size_t kept = 0;
    for (size_t i = 0; i < ids->count; i++)
        if (kept == 0 || ids->items[kept - 1] != ids->items[i])
            ids->items[kept++] = ids->items[i];
    ids->count = kept;
    return SAM_OK;
}
