/* The answers of a host that sets no limits, for a sam_env. */
#ifndef SAM_TEST_FUZZ_EASY_HOST_H
#define SAM_TEST_FUZZ_EASY_HOST_H

#include "base/env.h"

static inline bool always(void *host, uint64_t size) {
    (void)host;
    (void)size;
    return true;
}

static inline bool never(void *host) {
    (void)host;
    return false;
}

#endif
