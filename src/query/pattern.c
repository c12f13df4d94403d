#include "query/pattern.h"

#include "query/like.h"
#include "query/literal.h"
#include "query/walked.h"
#include "text/fold.h"
#include "typos/typo.h"

#include <stdio.h>
#include <string.h>

static const sam_text nothing = {(const uint8_t *)"", 0};

#define REFUSE(refusal, ...)                                                                       \
    ((void)snprintf((refusal)->text, sizeof(refusal)->text, __VA_ARGS__), SAM_OK)

static bool can_overlap_itself(sam_text text) {
    for (size_t shift = 1; shift < text.size; shift++) {
        if (memcmp(text.bytes, text.bytes + shift, text.size - shift) == 0)
            return true;
    }
    return false;
}

static sam_status add_typo(sam_query *query, sam_term term, sam_text text, unsigned edits,
                           unsigned edges, sam_refusal *refusal) {
    query->scratch.count = 0;
    SAM_TRY(sam_fold(query->env, text, query->folding, &query->scratch));
    sam_text folded = sam_text_of(&query->scratch);
    size_t length = sam_measure(folded, SAM_UTF8, NULL);
    if (length > SAM_MAX_TYPO_LENGTH)
        return REFUSE(refusal, "a text with typos has at most %d characters", SAM_MAX_TYPO_LENGTH);
    if (edits == SAM_DEFAULT_EDITS)
        edits = sam_default_edits(length);
    else if (edits >= length)
        return REFUSE(refusal, "edits must be less than the text's length, which is %u%s",
                      (unsigned)length, query->folding ? " once it is folded" : "");
    /* A literal is ranked from the index alone. It differs only in giving spans that overlap. */
    term.leaf = edits == 0 && !can_overlap_itself(folded)
                    ? sam_literal_leaf(query->env, folded, SAM_UTF8, edges)
                    : sam_typo_leaf(query->env, folded, edits, edges);
    return sam_query_add(query, term);
}

static sam_status add_regexp(sam_query *query, sam_term term, sam_text text, sam_refusal *refusal) {
    sam_regexp *regexp;
    sam_regexp_error error;
    sam_status status = sam_regexp_compile(query->env, text, &regexp, &error);
    if (status == SAM_BAD_PATTERN)
        return REFUSE(refusal, "bad regular expression at offset %u: %s", (unsigned)error.position,
                      error.reason);
    SAM_TRY(status);
    term.leaf = sam_regexp_leaf(query->env, regexp, query->folding);
    return sam_query_add(query, term);
}

static sam_status add_typed_term(sam_query *query, const sam_typed_term *typed, unsigned flags,
                                 int column, sam_refusal *refusal) {
    unsigned edges = typed->starred ? SAM_STARTS_WORD : flags & SAM_WHOLE_WORD;
    if (typed->column != SAM_ANY_COLUMN)
        column = sam_in_column(column, typed->column) ? typed->column : SAM_NO_COLUMN;
    sam_term term = {.column = column,
                     .role = typed->excluded ? SAM_EXCLUDED : SAM_WANTED,
                     .joins = typed->joins,
                     .prefers_words = edges != SAM_WHOLE_WORD};
    if (flags & SAM_TYPOS && !typed->excluded && !typed->quoted)
        SAM_TRY(add_typo(query, term, typed->text, SAM_DEFAULT_EDITS, edges, refusal));
    else
        SAM_TRY(sam_query_add_literal(query, term, typed->text, edges));
    if (refusal->text[0])
        return SAM_OK;
    /* Someone half way through typing -"sea salt" has not asked to exclude every row. */
    sam_term *added = &query->terms.items[query->terms.count - 1];
    if (added->leaf->empty)
        added->role = SAM_REQUIRED;
    return SAM_OK;
}

static size_t count_excluded(const sam_query *query, size_t first, size_t end) {
    size_t excluded = 0;
    for (; first < end; first++)
        excluded += query->terms.items[first].role == SAM_EXCLUDED;
    return excluded;
}

static bool wants_any(const sam_query *query, size_t first, size_t end) {
    while (first < end && query->terms.items[first].role != SAM_WANTED)
        first++;
    return first < end;
}

/* Makes one clause, at the front, of all those from `first` on that want something. */
static void join_wanted(sam_query *query, size_t first) {
    sam_term *terms = query->terms.items;
    size_t joined = first;
    for (size_t clause = first, end; clause < query->terms.count; clause = end) {
        end = sam_clause_end(query, clause);
        if (!wants_any(query, clause, end))
            continue;
        for (size_t next = clause; next < end; next++) {
            sam_term moved = terms[next];
            moved.joins = joined > first;
            for (size_t at = next; at > joined; at--)
                terms[at] = terms[at - 1];
            terms[joined++] = moved;
        }
    }
}

/* Whether some clause from `first` on can only be true of a row that has a value. */
static bool needs_a_value(const sam_query *query, size_t first) {
    for (size_t end; first < query->terms.count; first = end) {
        end = sam_clause_end(query, first);
        if (count_excluded(query, first, end) == 0)
            return true;
    }
    return false;
}

static sam_status add_typed(sam_query *query, sam_pattern pattern, int column,
                            sam_column_names columns, sam_refusal *refusal) {
    sam_search_box box = {
        .typed = pattern.text, .columns = columns, .plain = pattern.flags & SAM_PLAIN_WORDS};
    size_t first = query->terms.count;
    for (sam_typed_term typed; sam_search_box_next(&box, &typed);) {
        if (box.terms > SAM_MAX_TYPED_TERMS)
            return REFUSE(refusal, "a query has at most %d terms", SAM_MAX_TYPED_TERMS);
        SAM_TRY(add_typed_term(query, &typed, pattern.flags, column, refusal));
        if (refusal->text[0])
            return SAM_OK;
    }
    if (pattern.flags & SAM_ANY_TERM)
        join_wanted(query, first);
    /* Under OR, one term's candidates would have every row tested against every term. */
    for (size_t i = first + 1; i < query->terms.count; i++) {
        if (query->terms.items[i].joins) {
            sam_leaf_prefer_exact_cover(query->terms.items[i - 1].leaf);
            sam_leaf_prefer_exact_cover(query->terms.items[i].leaf);
        }
    }
    if (needs_a_value(query, first))
        return SAM_OK;
    /* NULL matches nothing, not even -leek. */
    sam_term any_value = {.column = column, .role = box.terms > 0 ? SAM_REQUIRED : SAM_WANTED};
    return sam_query_add_literal(query, any_value, nothing, 0);
}

sam_status sam_query_add_pattern(sam_query *query, sam_pattern pattern, int column,
                                 sam_column_names columns, sam_refusal *refusal) {
    sam_term term = {.column = column};
    refusal->text[0] = '\0';
    switch (pattern.kind) {
    case SAM_TYPED_PATTERN:
        return add_typed(query, pattern, column, columns, refusal);
    case SAM_FUZZY_PATTERN:
        return add_typo(query, term, pattern.text, pattern.flags, 0, refusal);
    case SAM_REGEXP_PATTERN:
        return add_regexp(query, term, pattern.text, refusal);
    case SAM_LITERAL_PATTERN:
    case SAM_PATTERN_KINDS: /* no default, so that the compiler asks for a new kind's case */
        break;
    }
    return sam_query_add_literal(query, term, pattern.text, 0);
}

sam_status sam_query_add_unfolded_hints(sam_query *query, int column, sam_pattern pattern) {
    sam_refusal refusal; /* a pattern that is refused gives no hint */
    if (pattern.kind == SAM_LITERAL_PATTERN)
        return sam_query_add_hints(query, SAM_NO_WILDCARDS, column, pattern.text);
    sam_term hint = {.column = column, .role = SAM_HINT};
    if (pattern.kind == SAM_REGEXP_PATTERN)
        return add_regexp(query, hint, pattern.text, &refusal);
    /* Folding can add edits, unless it goes a character at a time. */
    if (pattern.kind == SAM_FUZZY_PATTERN && sam_keeps_positions(query->folding))
        return add_typo(query, hint, pattern.text, pattern.flags, 0, &refusal);
    return SAM_OK;
}
