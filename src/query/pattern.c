#include "query/pattern.h"

#include "query/like.h"

#include <stdio.h>

static const sam_text nothing = {(const uint8_t *)"", 0};

static sam_status add_typed_term(sam_query *query, const sam_typed_term *typed, unsigned flags,
                                 int column) {
    unsigned edges = typed->starred ? SAM_STARTS_WORD : flags & SAM_WHOLE_WORD;
    if (typed->column != SAM_ANY_COLUMN)
        column = sam_in_column(column, typed->column) ? typed->column : SAM_NO_COLUMN;
    sam_term term = {.column = column,
                     .role = typed->excluded ? SAM_EXCLUDED : SAM_WANTED,
                     .joins = typed->joins,
                     .prefers_words = edges != SAM_WHOLE_WORD};
    SAM_TRY(sam_query_add_literal(query, term, typed->text, edges));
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
        if (box.terms > SAM_MAX_TYPED_TERMS) {
            (void)snprintf(refusal->text, sizeof refusal->text, "a query has at most %d terms",
                           SAM_MAX_TYPED_TERMS);
            return SAM_OK;
        }
        SAM_TRY(add_typed_term(query, &typed, pattern.flags, column));
    }
    if (pattern.flags & SAM_ANY_TERM)
        join_wanted(query, first);
    if (needs_a_value(query, first))
        return SAM_OK;
    /* NULL matches nothing, not even -leek. */
    sam_term any_value = {.column = column, .role = box.terms > 0 ? SAM_REQUIRED : SAM_WANTED};
    return sam_query_add_literal(query, any_value, nothing, 0);
}

sam_status sam_query_add_pattern(sam_query *query, sam_pattern pattern, int column,
                                 sam_column_names columns, sam_refusal *refusal) {
    refusal->text[0] = '\0';
    if (pattern.kind == SAM_TYPED_PATTERN)
        return add_typed(query, pattern, column, columns, refusal);
    return sam_query_add_literal(query, (sam_term){.column = column}, pattern.text, 0);
}

sam_status sam_query_add_unfolded_hints(sam_query *query, int column, sam_pattern pattern) {
    if (pattern.kind == SAM_LITERAL_PATTERN)
        return sam_query_add_hints(query, SAM_NO_WILDCARDS, column, pattern.text);
    return SAM_OK;
}
