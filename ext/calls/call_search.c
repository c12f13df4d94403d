#include "calls/call_search.h"

#include "lookup/pattern_value.h"
#include "lookup/query_state.h"
#include "lookup/row_source.h"

static sam_status find_search(const sam_call *call, sam_pattern pattern,
                              const sam_pattern_place *place, sam_search **out) {
    sam_connection *connection = call->functions->connection;
    sam_query_state *state = sam_query_state_of(connection);
    *out = NULL;
    return state ? sam_recent_search(&state->recent, connection, pattern, place, out) : SAM_NOMEM;
}

sam_status sam_call_return_pattern(const sam_call *call, sam_pattern pattern) {
    sam_search *search;
    SAM_TRY(find_search(call, pattern, &(sam_pattern_place){.column = SAM_ANY_COLUMN}, &search));
    return sam_return_pattern(call->functions->connection, call->context, pattern);
}

sam_status sam_call_search(const sam_call *call, sam_pattern pattern, sam_search **out) {
    const sam_options *options = call->source.table ? &call->source.table->options : NULL;
    sam_pattern_place place = {options, options ? sam_options_signature(options) : 0,
                               SAM_ANY_COLUMN, call->source.folding, call->encoding};
    SAM_TRY(find_search(call, pattern, &place, out));
    (*out)->references++;
    return SAM_OK;
}

sam_status sam_call_find_matches(sam_call *call, sam_search *search, uint64_t enough,
                                 uint64_t *count, sam_matching_rows *out) {
    enum { MAX_KEPT_BYTES = 16 << 10 };
    sam_source *source = &call->source;
    sam_lister own = {0};
    sam_workspace space = {&source->corpus, sam_row_source_of(&source->reader),
                           source->table ? &source->table->lister : &own, &search->listing,
                           &search->row};
    sam_status status = sam_find_matches(&space, &search->query, enough, count, out);
    sam_lister_free(call->env, &own);
    /* The search stays among the recent ones, which no cache's limit covers. */
    if (sam_search_bytes(search) > MAX_KEPT_BYTES) {
        sam_listing_free(call->env, &search->listing);
        sam_row_free(&search->row);
    }
    return status;
}
