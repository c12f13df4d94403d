#define _DEFAULT_SOURCE /* madvise */
#include "host/huge_pages.h"

#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* A smaller block may not hold one whole huge page. */
enum { LARGE_BLOCK = 4 << 20 };

void sam_prefer_huge_pages(void *block, size_t size) {
    if (!block || size < LARGE_BLOCK)
        return;
    /* Whole pages around the block: a split mapping could no longer be grown in place. */
    size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise((char *)block - into_page, size + into_page, MADV_HUGEPAGE); /* only a hint */
}
#else
void sam_prefer_huge_pages(void *block, size_t size) {
    (void)block;
    (void)size;
}
#endif
