/* Word-level helpers: byte order, bit counting and plain bitmaps. */
#ifndef SAM_BASE_BITS_H
#define SAM_BASE_BITS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* For a loop that is written once and compiled for each constant argument it is called with. */
#define SAM_SPECIALIZED static inline __attribute__((always_inline))
#define SAM_PREFETCH(address) __builtin_prefetch(address)

#define SAM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SAM_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SAM_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Converts between the machine's order and little-endian, in either direction. */
static inline uint64_t sam_little_endian(uint64_t word) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return __builtin_bswap64(word);
#else
    return word;
#endif
}

static inline uint64_t sam_load_word(const void *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return sam_little_endian(word);
}

static inline void sam_store_word(void *bytes, uint64_t word) {
    word = sam_little_endian(word);
    memcpy(bytes, &word, sizeof word);
}

/* Counts the one bits. `hardware` says that this x86-64 processor has the instruction for it, which
 * the compiler may not assume. */
static inline uint32_t sam_popcount(uint64_t word, bool hardware) {
#ifdef __x86_64__
    if (__builtin_expect(hardware, 1)) {
        __asm__ volatile("popcntq %0, %0" : "+r"(word) : : "cc");
        return (uint32_t)word;
    }
    word -= word >> 1 & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
    return (uint32_t)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U >> 56);
#else
    (void)hardware;
    return (uint32_t)__builtin_popcountll(word);
#endif
}

/* The index of the lowest one bit. `word` is not 0. */
static inline uint32_t sam_lowest_bit(uint64_t word) {
    return (uint32_t)__builtin_ctzll(word);
}

/* The bits needed to write `word`; 0 for 0. */
static inline uint32_t sam_bit_width(uint64_t word) {
    return word ? 64 - (uint32_t)__builtin_clzll(word) : 0;
}

/* A mask of the lowest `count` bits. `count` is below 64. */
static inline uint64_t sam_low_bits(uint32_t count) {
    return ((uint64_t)1 << count) - 1;
}

/* The words for a bitmap, with room for index `bits` itself. */
static inline size_t sam_bitmap_words(size_t bits) {
    return bits / 64 + 1;
}

static inline bool sam_bit(const uint64_t *bitmap, size_t index) {
    return bitmap[index / 64] >> (index % 64) & 1;
}

static inline void sam_set_bit(uint64_t *bitmap, size_t index) {
    bitmap[index / 64] |= (uint64_t)1 << (index % 64);
}

#endif
