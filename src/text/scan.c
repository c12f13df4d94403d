#include "text/scan.h"

#include "base/bits.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* A candidate is an offset where the pattern's first and last bytes both match. Each finder looks
 * at offsets from `at` up to `end`. The vector ones stop at a candidate or short of the end. */

#ifdef __x86_64__
__attribute__((target("avx2"))) static size_t skip_avx2(const uint8_t *text, size_t at, size_t end,
                                                        sam_text pattern) {
    size_t last = pattern.size - 1;
    __m256i head = _mm256_set1_epi8((char)pattern.bytes[0]);
    __m256i tail = _mm256_set1_epi8((char)pattern.bytes[last]);
    for (; at + 32 <= end; at += 32) {
        __m256i heads = _mm256_cmpeq_epi8(head, _mm256_loadu_si256((const void *)(text + at)));
        __m256i tails =
            _mm256_cmpeq_epi8(tail, _mm256_loadu_si256((const void *)(text + at + last)));
        uint32_t both = (uint32_t)_mm256_movemask_epi8(_mm256_and_si256(heads, tails));
        if (both)
            return at + sam_lowest_bit(both);
    }
    return at;
}

static size_t skip_sse2(const uint8_t *text, size_t at, size_t end, sam_text pattern) {
    size_t last = pattern.size - 1;
    __m128i head = _mm_set1_epi8((char)pattern.bytes[0]);
    __m128i tail = _mm_set1_epi8((char)pattern.bytes[last]);
    for (; at + 16 <= end; at += 16) {
        __m128i heads = _mm_cmpeq_epi8(head, _mm_loadu_si128((const void *)(text + at)));
        __m128i tails = _mm_cmpeq_epi8(tail, _mm_loadu_si128((const void *)(text + at + last)));
        uint32_t both = (uint32_t)_mm_movemask_epi8(_mm_and_si128(heads, tails));
        if (both)
            return at + sam_lowest_bit(both);
    }
    return at;
}
#endif

static size_t find_candidate(unsigned cpu, const uint8_t *text, size_t at, size_t end,
                             sam_text pattern) {
    size_t last = pattern.size - 1;
#ifdef __x86_64__
    if (cpu & SAM_CPU_AVX2 && last > 0 && end - at >= 64)
        at = skip_avx2(text, at, end, pattern);
    if (cpu & SAM_CPU_SSE2 && last > 0)
        at = skip_sse2(text, at, end, pattern);
#else
    (void)cpu;
#endif
    for (; at < end; at++) {
        if (text[at] != pattern.bytes[0]) {
            const uint8_t *head = memchr(text + at, pattern.bytes[0], end - at);
            if (!head)
                break;
            at = (size_t)(head - text);
        }
        if (text[at + last] == pattern.bytes[last])
            return at;
    }
    return end;
}

static uint32_t extend_match(const sam_scanner *scanner, uint32_t matched, uint8_t byte) {
    while (matched > 0 &&
           (matched == scanner->pattern.size || scanner->pattern.bytes[matched] != byte))
        matched = scanner->borders[matched - 1];
    return matched + (scanner->pattern.bytes[matched] == byte);
}

static bool next_by_borders(sam_scanner *scanner, size_t *offset) {
    while (scanner->at < scanner->text.size) {
        scanner->matched =
            extend_match(scanner, scanner->matched, scanner->text.bytes[scanner->at++]);
        if (scanner->matched == scanner->pattern.size) {
            *offset = scanner->at - scanner->matched;
            return true;
        }
    }
    return false;
}

static bool switch_to_borders(sam_scanner *scanner) {
    scanner->borders = sam_allocate(scanner->env, scanner->pattern.size, sizeof(uint32_t));
    if (!scanner->borders) {
        scanner->status = SAM_NOMEM;
        return false;
    }
    scanner->borders[0] = 0;
    for (size_t i = 1; i < scanner->pattern.size; i++)
        scanner->borders[i] =
            extend_match(scanner, scanner->borders[i - 1], scanner->pattern.bytes[i]);
    return true;
}

static bool next_equal_bytes(sam_scanner *scanner, size_t *offset) {
    sam_text pattern = scanner->pattern;
    if (scanner->borders)
        return next_by_borders(scanner, offset);
    if (pattern.size > scanner->text.size)
        return false;
    size_t end = scanner->text.size - pattern.size + 1;
    while (scanner->at < end) {
        size_t at = scanner->at;
        if (pattern.size > 0)
            at = find_candidate(scanner->env->cpu, scanner->text.bytes, at, end, pattern);
        scanner->at = at;
        if (at == end)
            break;
        if (scanner->compared > 64 * (uint64_t)at + 4 * pattern.size)
            return switch_to_borders(scanner) && next_by_borders(scanner, offset);
        scanner->compared += pattern.size;
        scanner->at++;
        if (pattern.size <= 2 || !memcmp(scanner->text.bytes + at, pattern.bytes, pattern.size)) {
            *offset = at;
            return true;
        }
    }
    return false;
}

static bool is_between_symbols(const sam_scanner *scanner, size_t at) {
    sam_text text = scanner->text;
    return at == text.size || !sam_is_continuation(text.bytes[at]) ||
           scanner->encoding == SAM_BYTES || sam_is_boundary(text, at);
}

bool sam_scan_next(sam_scanner *scanner, size_t *offset) {
    while (!scanner->status && next_equal_bytes(scanner, offset)) {
        scanner->status = sam_tick(scanner->env, 1);
        if (is_between_symbols(scanner, *offset) &&
            is_between_symbols(scanner, *offset + scanner->pattern.size))
            return !scanner->status;
    }
    return false;
}

void sam_scan_skip(sam_scanner *scanner, size_t offset) {
    if (offset >= scanner->at) {
        scanner->at = offset;
        scanner->matched = 0;
    }
    while (scanner->at - scanner->matched < offset)
        scanner->matched = scanner->borders[scanner->matched - 1];
}

sam_status sam_scan_finish(sam_scanner *scanner) {
    if (scanner->borders)
        sam_release(scanner->env, scanner->borders);
    return scanner->status;
}

sam_status sam_scan_contains(sam_env *env, sam_text text, sam_text pattern, sam_encoding encoding,
                             bool *found) {
    sam_scanner scanner = sam_scan(env, text, pattern, encoding);
    size_t offset;
    *found = sam_scan_next(&scanner, &offset);
    return sam_scan_finish(&scanner);
}
