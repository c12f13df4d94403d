/* The flags and types of fold.h, which the modules below it share. */
#ifndef SAM_TEXT_FOLD_TYPES_H
#define SAM_TEXT_FOLD_TYPES_H

#include "text/symbol.h"

/* A folding is a set of these. They are part of a stored index's signature. */
enum {
    SAM_FOLD_CASE = 1,
    SAM_FOLD_DIACRITICS = 2, /* remove_diacritics=1 */
    SAM_FOLD_NORMALIZE = 4,
    SAM_FOLD_MARKS = 8, /* remove_diacritics=2; only with SAM_FOLD_NORMALIZE */
    SAM_FOLD_ALL = 15
};

/* Called for each irregular cluster, in order, with its bytes and how many symbols it folds to. */
typedef struct {
    sam_status (*visit)(void *context, size_t from, size_t to, size_t symbols);
    void *context;
} sam_cluster_visitor;

enum { SAM_MAX_EXPANSION = 18 }; /* U+FDFA, a whole Arabic phrase */

typedef struct {
    uint32_t symbols[SAM_MAX_EXPANSION]; /* what it folds to alone */
    uint32_t count;
    bool joins; /* it may share a cluster with the character before it */
    bool open;  /* a character that joins it may change its symbols */
} sam_folded_character;

#endif
