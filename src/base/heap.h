/* A binary heap in an array of records, with the one that comes first at index 0.
 *
 * A sam_heap only describes the caller's vector, so SAM_HEAP makes one for each call. To add a
 * record, push it and lift it. To remove the first, move the last into its place and sink that. A
 * record has at most SAM_MAX_HEAP_RECORD bytes. */
#ifndef SAM_BASE_HEAP_H
#define SAM_BASE_HEAP_H

#include "base/bits.h"

enum { SAM_MAX_HEAP_RECORD = 64 };

typedef struct {
    void *records;
    size_t count, size;
    bool (*comes_before)(const void *context, const void *a, const void *b);
    const void *context;
} sam_heap;

#define SAM_HEAP(vector, comes_before, context)                                                    \
    ((sam_heap){(vector)->items, (vector)->count, sizeof(*(vector)->items), comes_before, context})

SAM_SPECIALIZED void *sam_heap_at(sam_heap heap, size_t index) {
    return (char *)heap.records + index * heap.size;
}

/* Moves a record down to its place, and returns its new index. */
SAM_SPECIALIZED size_t sam_heap_sink(sam_heap heap, size_t index) {
    uint64_t held[SAM_MAX_HEAP_RECORD / sizeof(uint64_t)];
    if (index >= heap.count)
        return index;
    memcpy(held, sam_heap_at(heap, index), heap.size);
    for (size_t child = 2 * index + 1; child < heap.count; child = 2 * index + 1) {
        child +=
            child + 1 < heap.count &&
            heap.comes_before(heap.context, sam_heap_at(heap, child + 1), sam_heap_at(heap, child));
        if (!heap.comes_before(heap.context, sam_heap_at(heap, child), held))
            break;
        memcpy(sam_heap_at(heap, index), sam_heap_at(heap, child), heap.size);
        index = child;
    }
    memcpy(sam_heap_at(heap, index), held, heap.size);
    return index;
}

/* Moves the last record up to its place. */
SAM_SPECIALIZED void sam_heap_lift_last(sam_heap heap) {
    uint64_t held[SAM_MAX_HEAP_RECORD / sizeof(uint64_t)];
    size_t index = heap.count - 1;
    memcpy(held, sam_heap_at(heap, index), heap.size);
    while (index > 0 && heap.comes_before(heap.context, held, sam_heap_at(heap, (index - 1) / 2))) {
        memcpy(sam_heap_at(heap, index), sam_heap_at(heap, (index - 1) / 2), heap.size);
        index = (index - 1) / 2;
    }
    memcpy(sam_heap_at(heap, index), held, heap.size);
}

#endif
