/* Approximate search: the stretches of a text that are within a few edits of a pattern.
 *
 * An edit inserts, deletes or replaces a symbol, or swaps two neighbours, and no symbol is edited
 * twice (optimal string alignment). Pattern and text are folded alike. A typo owns its
 * memory, keeps no text, and is used by one thread at a time. */
#ifndef SAM_TYPOS_TYPO_H
#define SAM_TYPOS_TYPO_H

#include "base/map.h"
#include "text/symbol.h"

enum { SAM_MAX_EDITS = 8, SAM_MAX_TYPO_LENGTH = 10000, SAM_TYPO_ASCII = 128 };

/* 64 rows of one column of the table of edit distances, as differences between neighbours. */
typedef struct {
    uint64_t rises, falls; /* the rows that are one more, or one less, than the row above */
    uint64_t level;        /* the rows that equal their upper left neighbour */
    uint64_t matched;      /* the rows whose symbol the text had in this column */
    uint32_t bottom;       /* the distance in its last row */
} sam_typo_block;

typedef struct {
    sam_env *env;
    sam_encoding encoding;
    uint32_t length, edits;
    unsigned edges; /* of text/words.h: the stretch must start a word, or end one */
    uint32_t *symbols;
    /* Each of its symbols has a bitmap of where the pattern has it, with a zero word at each end.
     * These give the bitmap's offset in `masks`; at 0 is an empty one for all other symbols. */
    uint32_t ascii[SAM_TYPO_ASCII];
    sam_map others;
    sam_words masks;
    sam_typo_block *blocks; /* the state of a scan */
} sam_typo;

/* The pattern has at most SAM_MAX_TYPO_LENGTH symbols. Only sam_typo_distance takes SAM_BYTES, or
 * more than SAM_MAX_EDITS. The caller frees `typo`, even after a failure. */
sam_status sam_typo_compile(sam_env *env, sam_text pattern, sam_encoding encoding, uint32_t edits,
                            unsigned edges, sam_typo *typo);
void sam_typo_free(sam_typo *typo);

/* The edits allowed in a word of this many symbols, if the user does not say. */
static inline uint32_t sam_default_edits(size_t length) {
    return length < 5 ? 0 : length < 9 ? 1 : 2;
}

/* Bit `i` says that the pattern has `symbol` at `i`. Word -1 may be read too. */
static inline const uint64_t *sam_typo_mask(const sam_typo *typo, uint32_t symbol) {
    uint32_t offset =
        symbol < SAM_TYPO_ASCII ? typo->ascii[symbol] : sam_map_get(&typo->others, symbol);
    return typo->masks.items + offset + 1;
}

#endif
