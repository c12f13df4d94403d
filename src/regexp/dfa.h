/* The deterministic automaton of an expression over folded symbols, made as far as walks need it.
 *
 * A state is the set of classes and assertions of the tree that could come next, with the kind of
 * the symbol before. Reading may begin at any node. It accepts as soon as a match could be
 * complete, or at a gap or `.*`, past which nothing is known. An assertion that looks ahead is
 * settled by reading one symbol more. */
#ifndef SAM_REGEXP_DFA_H
#define SAM_REGEXP_DFA_H

#include "regexp/syntax.h"

/* The first states. sam_dfa_step never gives SAM_DFA_AT_END, which accepts only if the value ends.
 */
enum { SAM_DFA_DEAD, SAM_DFA_ACCEPTED, SAM_DFA_AT_END };

enum { SAM_DFA_FEW_SYMBOLS = 4 };

typedef struct {
    uint32_t first, count; /* its nodes, in `members` */
    uint32_t before;       /* the kinds that the last character may be; none before any is read */
    bool accepts_at_end;
    bool open; /* one more class could finish a match, and a mark could change its symbol */
    /* If there are any, no other symbols lead on. */
    uint32_t symbol_count, symbols[SAM_DFA_FEW_SYMBOLS];
} sam_dfa_state;

/* It starts zeroed, is closed even if it failed to open, and borrows the expression and the
 * unfolding. */
typedef struct {
    sam_env *env;
    sam_classes classes;
    sam_syntax syntax;
    SAM_VECTOR(sam_dfa_state) states;
    sam_u32s members;
    sam_map by_members, edges; /* one more than a state's number */
    uint32_t word_class;
    bool has_assertions, has_word_edges;
    bool inexact;   /* some of what it accepts may not match */
    uint64_t steps; /* spent on making it */
    /* For following the tree's empty moves: */
    sam_u32s pending, reached;
    uint64_t *visited, visit;
} sam_dfa;

/* Afterwards `syntax` has no nodes if the expression is beyond sam. */
sam_status sam_dfa_open(sam_unfolding *unfolding, sam_text expression, sam_dfa *dfa);
void sam_dfa_close(sam_dfa *dfa);

/* The states in which to begin at a class, or at an assertion that looks behind. The second reads
 * the symbol before, in `anywhere`; `at_start` is for when there is none. */
sam_status sam_dfa_begin(sam_dfa *dfa, uint32_t node, uint32_t *anywhere, uint32_t *at_start);

sam_status sam_dfa_step(sam_dfa *dfa, uint32_t state, uint32_t symbol, uint32_t *target);

#endif
