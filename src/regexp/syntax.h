/* sam's own reading of an expression that PCRE2 has accepted, as a tree.
 *
 * The tree matches whatever the expression does, and perhaps more: a back reference is read as any
 * text, and a negative lookahead as nothing. Repeats are written out with their required copies
 * last, so `a{2,}` is `a*aa`. Whatever matches one character, even a literal, is a class. */
#ifndef SAM_REGEXP_SYNTAX_H
#define SAM_REGEXP_SYNTAX_H

#include "regexp/classes.h"

typedef enum {
    SAM_NODE_EMPTY,
    SAM_NODE_CLASS,
    SAM_NODE_ASSERTION,
    SAM_NODE_GAP, /* any text */
    /* These have one child: */
    SAM_NODE_OPTIONAL,
    SAM_NODE_STAR,
    SAM_NODE_LOOK, /* the child matches somewhere in the value, and the node itself is empty */
    /* And these two: */
    SAM_NODE_SEQUENCE,
    SAM_NODE_EITHER
} sam_syntax_kind;

typedef enum {
    /* These look at the character before: */
    SAM_AT_START,
    SAM_AT_LINE_START,
    /* These at both: */
    SAM_AT_WORD_EDGE,
    SAM_AT_NO_WORD_EDGE,
    /* And these at the one after: */
    SAM_AT_LINE_END,
    SAM_AT_LAST_LINE_END,
    SAM_AT_END
} sam_assertion;

typedef struct {
    sam_syntax_kind kind;
    uint32_t value; /* the index of a class, or a sam_assertion */
    uint32_t size;  /* of its subtree */
    uint32_t next;  /* the node to enter after it, or the number of nodes if the match is done */
} sam_syntax_node;

/* Children come before their parent, so the last node is the root. `ab|c` is the nodes a, b,
 * SEQUENCE, c, EITHER. */
typedef struct {
    SAM_VECTOR(sam_syntax_node) nodes;
    bool loose; /* it may match more than the expression */
} sam_syntax;

/* Fills zeroed `syntax`, whose nodes the caller releases. There are none if the expression has
 * something that sam cannot read. */
sam_status sam_parse_regexp(sam_classes *classes, sam_text expression, sam_syntax *syntax);

/* A node's last child is the node just before it. This is the first of two. */
static inline uint32_t sam_first_child(const sam_syntax_node *nodes, uint32_t parent) {
    return parent - 1 - nodes[parent - 1].size;
}

#endif
