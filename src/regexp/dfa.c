#include "regexp/dfa.h"

#include "base/bits.h"
#include "base/hash.h"
#include "text/fold.h"

/* The kinds of character that assertions tell apart. A folded symbol may stand for several. */
enum {
    WORD = 1,
    OTHER = 2,
    NEWLINE = 4,
    EDGE = 8, /* of the value */
    ANY_KIND = 15,
    IN_RUN = 16 /* a space that stands for a whole run, and so for any white space that follows */
};

static bool collapses_spaces(const sam_dfa *dfa) {
    return dfa->classes.unfolding->folding & SAM_FOLD_NORMALIZE;
}

static sam_status kinds_of(sam_dfa *dfa, uint32_t symbol, uint32_t *kinds) {
    sam_holding word = SAM_HOLDS_NONE;
    if (dfa->has_word_edges)
        SAM_TRY(sam_class_holds(&dfa->classes, dfa->word_class, symbol, &word));
    if (symbol == ' ' && collapses_spaces(dfa))
        *kinds = OTHER | NEWLINE | IN_RUN;
    else if (!dfa->has_assertions)
        *kinds = OTHER;
    else if (symbol >= SAM_STRAY_BYTE) /* what PCRE2 asserts beside one depends on its version */
        *kinds = ANY_KIND;
    else if (symbol == '\n')
        *kinds = NEWLINE;
    else
        *kinds = (word != SAM_HOLDS_NONE ? WORD : 0U) | (word != SAM_HOLDS_ALL ? OTHER : 0U);
    return SAM_OK;
}

static bool is_ambiguous(uint32_t kinds) {
    return kinds & (kinds - 1);
}

static bool may_hold(sam_dfa *dfa, sam_assertion assertion, uint32_t before, uint32_t after) {
    const uint32_t no_word = ANY_KIND & ~WORD;
    dfa->inexact |= is_ambiguous(before) || is_ambiguous(after);
    switch (assertion) {
    case SAM_AT_START:
        return before & EDGE;
    case SAM_AT_LINE_START:
        dfa->inexact |= before == NEWLINE; /* no line starts after a newline that ends the value */
        return before & (EDGE | NEWLINE);
    case SAM_AT_WORD_EDGE:
        return (before & WORD && after & no_word) || (before & no_word && after & WORD);
    case SAM_AT_NO_WORD_EDGE:
        return (before & after & WORD) || (before & no_word && after & no_word);
    case SAM_AT_LAST_LINE_END:
        dfa->inexact |= after == NEWLINE; /* it may not be the last */
        return after & (EDGE | NEWLINE);
    case SAM_AT_LINE_END:
        return after & (EDGE | NEWLINE);
    default:
        return after & EDGE;
    }
}

static void clear_pending(sam_dfa *dfa) {
    dfa->pending.count = 0;
    dfa->visit++;
}

/* Each node is entered once, and `pending` has room for all. */
static void enter(sam_dfa *dfa, uint32_t node) {
    if (dfa->visited[node] != dfa->visit) {
        dfa->visited[node] = dfa->visit;
        dfa->pending.items[dfa->pending.count++] = node;
    }
}

static const sam_class *class_at(const sam_dfa *dfa, uint32_t index) {
    const sam_syntax_node *node = &dfa->syntax.nodes.items[index];
    return node->kind == SAM_NODE_CLASS ? &dfa->classes.all.items[node->value] : NULL;
}

static bool is_dot(const sam_class *class) {
    return class && class->source.size == 1 && class->source.bytes[0] == '.';
}

static sam_status reach_class(sam_dfa *dfa, uint32_t index, uint32_t before) {
    const sam_syntax_node *node = &dfa->syntax.nodes.items[index];
    sam_holding space = SAM_HOLDS_NONE;
    dfa->reached.items[dfa->reached.count++] = index;
    if (before & IN_RUN)
        SAM_TRY(sam_class_holds(&dfa->classes, node->value, ' ', &space));
    if (space != SAM_HOLDS_NONE)
        enter(dfa, node->next);
    return SAM_OK;
}

/* Follows all moves that read nothing, from the pending nodes to those in `reached`. While `after`
 * is 0, for not yet known, an assertion that needs it is reached and not passed. */
static sam_status follow_empty_moves(sam_dfa *dfa, uint32_t before, uint32_t after,
                                     bool *accepted) {
    const sam_syntax_node *nodes = dfa->syntax.nodes.items;
    uint64_t entered = 0;
    bool at_gap = false;
    dfa->reached.count = 0;
    for (*accepted = false; dfa->pending.count > 0 && !*accepted; entered++) {
        uint32_t index = dfa->pending.items[--dfa->pending.count];
        sam_syntax_kind kind = index < dfa->syntax.nodes.count ? nodes[index].kind : SAM_NODE_GAP;
        switch (kind) {
        case SAM_NODE_GAP:
            *accepted = true;
            break;
        case SAM_NODE_CLASS:
            SAM_TRY(reach_class(dfa, index, before));
            break;
        case SAM_NODE_ASSERTION:
            if (!after && nodes[index].value >= SAM_AT_WORD_EDGE)
                dfa->reached.items[dfa->reached.count++] = index;
            else if (may_hold(dfa, (sam_assertion)nodes[index].value, before, after))
                enter(dfa, nodes[index].next);
            break;
        case SAM_NODE_EITHER:
            enter(dfa, index - 1);
            enter(dfa, sam_first_child(nodes, index));
            break;
        case SAM_NODE_SEQUENCE:
            enter(dfa, sam_first_child(nodes, index));
            break;
        case SAM_NODE_OPTIONAL:
        case SAM_NODE_STAR:
            at_gap |= kind == SAM_NODE_STAR && is_dot(class_at(dfa, index - 1));
            enter(dfa, index - 1);
            enter(dfa, nodes[index].next);
            break;
        default:
            enter(dfa, nodes[index].next);
        }
    }
    /* Walking through .* would spell out the rest of every line, which reading does sooner. */
    dfa->inexact |= at_gap && !*accepted;
    *accepted |= at_gap;
    dfa->steps += 1 + entered / 4;
    return sam_tick(dfa->env, entered);
}

static void enter_members(sam_dfa *dfa, const sam_dfa_state *state) {
    clear_pending(dfa);
    for (uint32_t i = 0; i < state->count; i++)
        enter(dfa, dfa->members.items[state->first + i]);
}

static void list_symbols(const sam_dfa *dfa, sam_dfa_state *state) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < state->count; i++) {
        const sam_class *class = class_at(dfa, dfa->members.items[state->first + i]);
        uint32_t known = 0;
        if (!class || class->code)
            return;
        while (known < count && state->symbols[known] != class->symbol)
            known++;
        if (known == SAM_DFA_FEW_SYMBOLS)
            return;
        state->symbols[known] = class->symbol;
        count += known == count;
    }
    state->symbol_count = count;
}

static sam_status describe(sam_dfa *dfa, sam_dfa_state *state) {
    enter_members(dfa, state);
    SAM_TRY(follow_empty_moves(dfa, state->before, EDGE, &state->accepts_at_end));
    clear_pending(dfa);
    for (uint32_t i = 0; i < state->count; i++) {
        uint32_t index = dfa->members.items[state->first + i];
        const sam_class *class = class_at(dfa, index);
        if (class && class->open)
            enter(dfa, dfa->syntax.nodes.items[index].next);
    }
    SAM_TRY(follow_empty_moves(dfa, OTHER, 0, &state->open));
    if (!state->open)
        list_symbols(dfa, state);
    return SAM_OK;
}

/* The hash ignores order, and equal sets are told by the marks that reaching them has left. */
static bool find_state(const sam_dfa *dfa, uint32_t before, uint64_t *hash, uint32_t *number) {
    *hash = before;
    for (size_t i = 0; i < dfa->reached.count; i++)
        *hash += sam_hash_mix(1, (uint64_t)dfa->reached.items[i] + 2);
    uint32_t known = sam_map_get(&dfa->by_members, *hash);
    if (!known)
        return false;
    *number = known - 1;
    const sam_dfa_state *state = &dfa->states.items[*number];
    bool same = state->before == before && state->count == dfa->reached.count;
    for (uint32_t i = 0; same && i < state->count; i++)
        same = dfa->visited[dfa->members.items[state->first + i]] == dfa->visit;
    return same;
}

static sam_status add_state(sam_dfa *dfa, const uint32_t *members, size_t count, uint32_t before,
                            uint32_t *number) {
    sam_dfa_state state = {
        .first = (uint32_t)dfa->members.count, .count = (uint32_t)count, .before = before};
    for (size_t i = 0; i < count; i++)
        SAM_TRY(SAM_PUSH(dfa->env, &dfa->members, members[i]));
    if (before)
        SAM_TRY(describe(dfa, &state));
    *number = (uint32_t)dfa->states.count;
    return SAM_PUSH(dfa->env, &dfa->states, state);
}

/* The state that the pending nodes lead to. */
static sam_status settle(sam_dfa *dfa, uint32_t before, uint32_t *number) {
    bool accepted;
    uint64_t hash;
    SAM_TRY(follow_empty_moves(dfa, before, 0, &accepted));
    *number = accepted ? SAM_DFA_ACCEPTED : SAM_DFA_DEAD;
    if (accepted || dfa->reached.count == 0 || find_state(dfa, before, &hash, number))
        return SAM_OK;
    SAM_TRY(add_state(dfa, dfa->reached.items, dfa->reached.count, before, number));
    return sam_map_put(dfa->env, &dfa->by_members, hash, *number + 1);
}

/* Replaces the pending nodes with those that follow the reached classes that hold `symbol`. */
static sam_status read_symbol(sam_dfa *dfa, uint32_t symbol) {
    clear_pending(dfa);
    for (size_t i = 0; i < dfa->reached.count; i++) {
        const sam_syntax_node *node = &dfa->syntax.nodes.items[dfa->reached.items[i]];
        sam_holding holding;
        SAM_TRY(sam_class_holds(&dfa->classes, node->value, symbol, &holding));
        dfa->inexact |= holding == SAM_HOLDS_SOME;
        if (holding != SAM_HOLDS_NONE)
            enter(dfa, node->next);
    }
    return SAM_OK;
}

static sam_status make_edge(sam_dfa *dfa, sam_dfa_state from, uint32_t symbol, uint32_t *target) {
    bool accepted = from.open && symbol >= 0x80;
    uint32_t kinds;
    SAM_TRY(kinds_of(dfa, symbol, &kinds));
    enter_members(dfa, &from);
    if (from.before && !accepted)
        SAM_TRY(follow_empty_moves(dfa, from.before, kinds, &accepted));
    *target = SAM_DFA_ACCEPTED;
    if (accepted)
        return SAM_OK;
    if (from.before)
        SAM_TRY(read_symbol(dfa, symbol));
    return settle(dfa, kinds & ~(uint32_t)EDGE, target);
}

sam_status sam_dfa_step(sam_dfa *dfa, uint32_t state, uint32_t symbol, uint32_t *target) {
    uint64_t key = (uint64_t)state << 32 | symbol;
    uint32_t known = sam_map_get(&dfa->edges, key);
    if (known) {
        *target = known - 1;
        return SAM_OK;
    }
    SAM_TRY(make_edge(dfa, dfa->states.items[state], symbol, target));
    return sam_map_put(dfa->env, &dfa->edges, key, *target + 1);
}

sam_status sam_dfa_begin(sam_dfa *dfa, uint32_t node, uint32_t *anywhere, uint32_t *at_start) {
    const sam_syntax_node *first = &dfa->syntax.nodes.items[node];
    *anywhere = *at_start = SAM_DFA_DEAD;
    clear_pending(dfa);
    enter(dfa, node);
    if (first->kind == SAM_NODE_CLASS)
        return settle(dfa, OTHER, anywhere);
    SAM_TRY(settle(dfa, EDGE, at_start));
    return first->value == SAM_AT_START ? SAM_OK : add_state(dfa, &node, 1, 0, anywhere);
}

sam_status sam_dfa_open(sam_unfolding *unfolding, sam_text expression, sam_dfa *dfa) {
    sam_env *env = dfa->env = unfolding->env;
    SAM_TRY(sam_classes_open(unfolding, &dfa->classes));
    SAM_TRY(sam_parse_regexp(&dfa->classes, expression, &dfa->syntax));
    size_t count = dfa->syntax.nodes.count;
    dfa->inexact = dfa->syntax.loose || !sam_keeps_positions(unfolding->folding);
    for (size_t i = 0; i < count; i++) {
        const sam_syntax_node *node = &dfa->syntax.nodes.items[i];
        bool assertion = node->kind == SAM_NODE_ASSERTION;
        dfa->has_assertions |= assertion;
        dfa->has_word_edges |=
            assertion && (node->value == SAM_AT_WORD_EDGE || node->value == SAM_AT_NO_WORD_EDGE);
    }
    if (dfa->has_word_edges)
        SAM_TRY(sam_class_of_source(&dfa->classes, (sam_text){(const uint8_t *)"\\w", 2}, 0,
                                    &dfa->word_class));
    for (uint32_t i = 0; i <= SAM_DFA_AT_END; i++)
        SAM_TRY(SAM_PUSH(env, &dfa->states, (sam_dfa_state){0}));
    SAM_TRY(SAM_RESERVE(env, &dfa->pending, count + 1));
    SAM_TRY(SAM_RESERVE(env, &dfa->reached, count + 1));
    dfa->visited = sam_allocate_zeroed(env, count + 1, sizeof *dfa->visited);
    return dfa->visited ? SAM_OK : SAM_NOMEM;
}

void sam_dfa_close(sam_dfa *dfa) {
    sam_env *env = dfa->env;
    sam_classes_close(&dfa->classes);
    sam_release(env, dfa->syntax.nodes.items);
    sam_release(env, dfa->states.items);
    sam_release(env, dfa->members.items);
    sam_release(env, dfa->by_members.slots);
    sam_release(env, dfa->edges.slots);
    sam_release(env, dfa->pending.items);
    sam_release(env, dfa->reached.items);
    sam_release(env, dfa->visited);
    *dfa = (sam_dfa){0};
}
