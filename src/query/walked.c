#include "query/walked.h"

#include "regexp/narrow.h"
#include "typos/narrow.h"
#include "typos/scan.h"

/* How many symbols each kind can test in the time of one step of a walk. */
enum { TYPO_SYMBOLS_PER_STEP = 24, REGEXP_SYMBOLS_PER_STEP = 64 };

/* A compiled pattern may be kept long after its statement, so a large DFA is not kept with it. */
enum { MAX_KEPT_EDGES = 1 << 12, MAX_KEPT_NODES = 1 << 14 };

static bool can_walk(const sam_part *part, sam_precision *precision) {
    *precision = SAM_ANY_VALUE;
    return part->automaton && part->automaton->ranged;
}

static sam_status add_sets(sam_part *part, const sam_narrowing *found, sam_covers *covers,
                           sam_precision *precision) {
    SAM_TRY(sam_prepare(part->automaton));
    for (size_t set = 0, i = 0; set < found->set_ends.count; set++) {
        for (; i < found->set_ends.items[set]; i++)
            SAM_TRY(SAM_PUSH(part->env, &covers->probes,
                             sam_probe_state(part, found->ranges.items[i])));
        SAM_TRY(sam_covers_end_set(part->env, covers));
        *precision = found->exact ? SAM_EXACT_VALUES : SAM_CANDIDATES;
    }
    return SAM_OK;
}

typedef struct {
    sam_leaf base;
    sam_typo typo;
    bool only_exact;
} typo_leaf;

static sam_status test_typo(sam_leaf *leaf, sam_text value, bool *matches) {
    return sam_typo_test(&((typo_leaf *)leaf)->typo, value, matches);
}

static sam_status typo_spans(sam_leaf *leaf, sam_text value, sam_spans *out) {
    return sam_typo_spans(&((typo_leaf *)leaf)->typo, value, out);
}

static sam_status cover_typo(sam_leaf *leaf, sam_part *part, uint64_t budget, sam_covers *covers,
                             sam_precision *precision) {
    if (!can_walk(part, precision))
        return SAM_OK;
    sam_prices prices = sam_prices_of(part->automaton, TYPO_SYMBOLS_PER_STEP, budget);
    if (((typo_leaf *)leaf)->only_exact)
        prices.read = UINT32_MAX;
    sam_narrowing found = {0};
    sam_status status =
        sam_typo_narrow(&((typo_leaf *)leaf)->typo, part->automaton, &prices, &found);
    if (!status)
        status = add_sets(part, &found, covers, precision);
    sam_narrowing_free(leaf->env, &found);
    return status;
}

static void destroy_typo(sam_leaf *leaf) {
    sam_typo_free(&((typo_leaf *)leaf)->typo);
    sam_release(leaf->env, leaf);
}

sam_leaf *sam_typo_leaf(sam_env *env, sam_text folded, uint32_t edits, unsigned edges) {
    static const sam_leaf_kind kind = {
        .test = test_typo, .spans = typo_spans, .cover = cover_typo, .destroy = destroy_typo};
    typo_leaf *self = sam_allocate(env, 1, sizeof *self);
    if (!self)
        return NULL;
    *self = (typo_leaf){.base = {.kind = &kind, .env = env, .max_edits = edits}};
    if (sam_typo_compile(env, folded, SAM_UTF8, edits, edges, &self->typo) == SAM_OK)
        return &self->base;
    destroy_typo(&self->base);
    return NULL;
}

void sam_leaf_prefer_exact_cover(sam_leaf *leaf) {
    if (leaf->kind->cover == cover_typo)
        ((typo_leaf *)leaf)->only_exact = !((typo_leaf *)leaf)->typo.edges;
}

typedef struct {
    sam_leaf base;
    sam_regexp *regexp;
    sam_unfolding unfolding;
    sam_dfa dfa; /* opened for the first walk */
} regexp_leaf;

static sam_status test_regexp(sam_leaf *leaf, sam_text value, bool *matches) {
    return sam_regexp_test(((regexp_leaf *)leaf)->regexp, value, matches);
}

static sam_status regexp_spans(sam_leaf *leaf, sam_text value, sam_spans *out) {
    return sam_regexp_spans(((regexp_leaf *)leaf)->regexp, value, out);
}

static sam_status cover_regexp(sam_leaf *leaf, sam_part *part, uint64_t budget, sam_covers *covers,
                               sam_precision *precision) {
    regexp_leaf *self = (regexp_leaf *)leaf;
    sam_dfa *dfa = &self->dfa;
    if (!can_walk(part, precision))
        return SAM_OK;
    sam_prices prices = sam_prices_of(part->automaton, REGEXP_SYMBOLS_PER_STEP, budget);
    sam_narrowing found = {0};
    sam_status status =
        dfa->env ? SAM_OK : sam_dfa_open(&self->unfolding, sam_regexp_source(self->regexp), dfa);
    if (!status)
        status = sam_regexp_narrow(dfa, part->automaton, &prices, &found);
    if (!status)
        status = add_sets(part, &found, covers, precision);
    if (status || dfa->edges.count > MAX_KEPT_EDGES ||
        dfa->members.count + dfa->syntax.nodes.count > MAX_KEPT_NODES)
        sam_dfa_close(dfa);
    sam_narrowing_free(leaf->env, &found);
    return status;
}

static void destroy_regexp(sam_leaf *leaf) {
    regexp_leaf *self = (regexp_leaf *)leaf;
    sam_dfa_close(&self->dfa);
    sam_unfolding_free(&self->unfolding);
    sam_regexp_destroy(self->regexp);
    sam_release(leaf->env, leaf);
}

sam_leaf *sam_regexp_leaf(sam_env *env, sam_regexp *regexp, unsigned folding) {
    static const sam_leaf_kind kind = {.reads_stored = true,
                                       .test = test_regexp,
                                       .spans = regexp_spans,
                                       .cover = cover_regexp,
                                       .destroy = destroy_regexp};
    regexp_leaf *self = sam_allocate(env, 1, sizeof *self);
    if (!self) {
        sam_regexp_destroy(regexp);
        return NULL;
    }
    *self = (regexp_leaf){.base = {.kind = &kind, .env = env},
                          .regexp = regexp,
                          .unfolding = {.env = env, .folding = folding}};
    return &self->base;
}
