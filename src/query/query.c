#include "query/query.h"

#include "query/literal.h"
#include "text/fold.h"

void sam_query_clear(sam_query *query) {
    for (size_t i = 0; i < query->terms.count; i++) {
        sam_leaf *leaf = query->terms.items[i].leaf;
        if (!query->spare && sam_is_literal(leaf))
            query->spare = leaf;
        else
            leaf->kind->destroy(leaf);
    }
    query->terms.count = 0;
    query->reads_stored = false;
}

void sam_query_free(sam_query *query) {
    sam_query_clear(query);
    if (query->spare)
        query->spare->kind->destroy(query->spare);
    sam_release(query->env, query->terms.items);
    sam_release(query->env, query->scratch.items);
    sam_release(query->env, query->spans.items);
}

sam_status sam_query_add(sam_query *query, sam_term term) {
    if (!term.leaf)
        return SAM_NOMEM;
    query->reads_stored |= term.leaf->kind->reads_stored;
    sam_status status = SAM_PUSH(query->env, &query->terms, term);
    if (status)
        term.leaf->kind->destroy(term.leaf);
    return status;
}

sam_status sam_query_add_literal(sam_query *query, sam_term term, sam_text text, unsigned edges) {
    query->scratch.count = 0;
    SAM_TRY(sam_check_length(text, query->encoding));
    SAM_TRY(sam_fold(query->env, text, query->folding, &query->scratch));
    sam_text folded = sam_text_of(&query->scratch);
    term.leaf = query->spare ? sam_literal_leaf_in(query->spare, folded, query->encoding, edges)
                             : sam_literal_leaf(query->env, folded, query->encoding, edges);
    query->spare = NULL;
    return sam_query_add(query, term);
}

bool sam_query_has(const sam_query *query, sam_role role_at_most) {
    for (size_t i = 0; i < query->terms.count; i++)
        if (query->terms.items[i].role <= role_at_most)
            return true;
    return false;
}

size_t sam_term_values(const sam_term *term, const sam_row *row, size_t *first) {
    *first = 0;
    if (term->column == SAM_ANY_COLUMN)
        return row->values.count;
    *first = sam_row_seek(row, term->column);
    return *first +
           (*first < row->values.count && row->values.items[*first].column == term->column);
}

static sam_status test_term(const sam_term *term, sam_row *row, bool *holds) {
    sam_leaf *leaf = term->leaf;
    size_t value;
    size_t end = sam_term_values(term, row, &value);
    bool matches = leaf->empty && value < end;
    for (; value < end && !matches; value++) {
        sam_text text;
        SAM_TRY(sam_row_text(row, value, leaf->kind->reads_stored, &text));
        SAM_TRY(sam_tick(row->env, 1 + text.size / 256));
        SAM_TRY(leaf->kind->test(leaf, text, &matches));
    }
    *holds = matches != (term->role == SAM_EXCLUDED);
    return SAM_OK;
}

sam_status sam_query_test(const sam_query *query, sam_row *row, bool *matches) {
    *matches = true; /* of the clause so far, all earlier ones being true */
    for (size_t i = 0; i < query->terms.count; i++) {
        const sam_term *term = &query->terms.items[i];
        bool starts_clause = i == 0 || !term->joins;
        if (starts_clause && !*matches)
            break;
        if (term->role < SAM_HINT && (starts_clause || !*matches))
            SAM_TRY(test_term(term, row, matches));
    }
    return SAM_OK;
}

sam_status sam_query_mark(sam_query *query, int column, sam_text stored, sam_markup *markup) {
    SAM_TRY(sam_markup_begin(query->env, markup, stored, query->encoding, query->folding));
    for (size_t i = 0; i < query->terms.count; i++) {
        const sam_term *term = &query->terms.items[i];
        const sam_leaf_kind *kind = term->leaf->kind;
        if (term->role != SAM_WANTED || term->leaf->empty || !sam_in_column(term->column, column))
            continue;
        query->spans.count = 0;
        SAM_TRY(kind->spans(term->leaf, kind->reads_stored ? stored : sam_markup_folded(markup),
                            &query->spans));
        SAM_TRY(sam_markup_add(markup, &query->spans, kind->reads_stored));
    }
    return sam_markup_finish(markup);
}
