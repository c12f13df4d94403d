#include "base/env.h"

#include <string.h>

#if defined(__x86_64__) && defined(__GNUC__)
#include <cpuid.h>

/* AVX is usable only if the system saves the wide registers when it switches threads. */
static bool system_saves_avx(void) {
    enum { SSE_AND_AVX_STATE = 6 };
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return (low & SSE_AND_AVX_STATE) == SSE_AND_AVX_STATE;
}

/* Not __builtin_cpu_supports: it needs a runtime library that some compilers, such as zig's, lack.
 */
unsigned sam_cpu_features(void) {
    unsigned a, b, c, d;
    __cpuid(1, a, b, c, d);
    unsigned features = SAM_CPU_SSE2 | (c & bit_POPCNT ? SAM_CPU_POPCOUNT : 0U);
    if (c & bit_OSXSAVE && system_saves_avx() && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
        b & bit_AVX2)
        features |= SAM_CPU_AVX2;
    return features;
}
#else
unsigned sam_cpu_features(void) {
    return 0;
}
#endif

static void *resize(sam_env *env, void *block, size_t count, size_t size) {
    if (count > SIZE_MAX / size)
        return NULL;
    return env->resize(block, count ? count * size : 1);
}

void *sam_allocate(sam_env *env, size_t count, size_t size) {
    return resize(env, NULL, count, size);
}

void *sam_allocate_zeroed(sam_env *env, size_t count, size_t size) {
    void *block = sam_allocate(env, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

void sam_release(sam_env *env, void *block) {
    if (block)
        env->release(block);
}

sam_status sam_set_capacity(sam_env *env, void *items, size_t *capacity, size_t wanted,
                            size_t size) {
    void *block;
    memcpy(&block, items, sizeof block);
    block = resize(env, block, wanted, size);
    if (!block)
        return SAM_NOMEM;
    memcpy(items, &block, sizeof block);
    *capacity = wanted;
    return SAM_OK;
}

sam_status sam_grow(sam_env *env, void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t roomy = *capacity + (*capacity < ((size_t)1 << 24) / size ? *capacity : *capacity / 4);
    roomy += 16;
    return sam_set_capacity(env, items, capacity, wanted > roomy ? wanted : roomy, size);
}

sam_status sam_bytes_append(sam_env *env, sam_bytes *bytes, const void *more, size_t size) {
    if (size == 0)
        return SAM_OK;
    SAM_TRY(SAM_RESERVE(env, bytes, bytes->count + size));
    memcpy(bytes->items + bytes->count, more, size);
    bytes->count += size;
    return SAM_OK;
}

sam_status sam_words_extend(sam_env *env, sam_words *words, size_t count) {
    if (count <= words->count)
        return SAM_OK;
    SAM_TRY(SAM_RESERVE(env, words, count));
    memset(words->items + words->count, 0, (count - words->count) * sizeof *words->items);
    words->count = count;
    return SAM_OK;
}

sam_status sam_run_halves(sam_env *env, uint64_t steps, sam_half run, void *context) {
    if (env->run_halves && steps >= 1 << 18)
        return env->run_halves(env, run, context);
    SAM_TRY(run(env, context, 0));
    return run(env, context, 1);
}
