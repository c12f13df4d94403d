/* Functions about the set of all substrings. */
#include "analysis/order.h"
#include "automaton/graph.h"
#include "functions/subjects.h"

static sam_status count_distinct(const sam_call *call) {
    sam_cached_text *cached = call->source.cached;
    if (!cached->counted)
        SAM_TRY(sam_distinct(call->source.whole.automaton, &cached->distinct));
    cached->counted = true;
    return SAM_OK;
}

static sam_status distinct(sam_call *call) {
    SAM_TRY(count_distinct(call));
    sqlite3_result_int64(call->context, (sqlite3_int64)call->source.cached->distinct.count);
    return SAM_OK;
}

static sam_status distinct_length(sam_call *call) {
    SAM_TRY(count_distinct(call));
    sam_return_number(call, call->source.cached->distinct.total_length);
    return SAM_OK;
}

static sam_status kth(sam_call *call) {
    sam_automaton *automaton = call->source.whole.automaton;
    bool duplicates = sam_call_integer(call, 2, 0);
    uint64_t **paths = &call->source.cached->paths[duplicates];
    if (!*paths)
        SAM_TRY(sam_count_paths(automaton, duplicates, paths));
    sam_bytes out = {0};
    bool found;
    sam_status status = sam_kth(automaton, *paths, duplicates, (uint64_t)call->integers[1],
                                call->encoding, &out, &found);
    return sam_return_bytes(call, &out, found, status);
}

static sam_status absent(sam_call *call) {
    sam_bytes out = {0};
    bool found;
    sam_status status =
        sam_absent(call->source.whole.automaton, call->count > 1 ? &call->pattern : NULL,
                   call->encoding, &out, &found);
    return sam_return_bytes(call, &out, found, status);
}

static sam_status min_rotation(sam_call *call) {
    sam_bytes out = {0};
    sam_status status = sam_min_rotation(call->env, call->texts[0], call->encoding, &out);
    return sam_return_bytes(call, &out, true, status);
}

typedef struct {
    sam_graph graph;
    size_t at;
    uint32_t state, added;
    uint64_t total;
} prefixes;

static sam_status prefixes_start(sam_rows *rows) {
    size_t length = sam_measure(rows->call.texts[0], rows->call.encoding, NULL);
    return sam_graph_init(rows->call.env, &((prefixes *)rows->state)->graph, length);
}

static sam_status prefixes_next(sam_rows *rows, bool *found) {
    prefixes *self = rows->state;
    sam_text text = rows->call.texts[0];
    *found = self->at < text.size;
    if (!*found)
        return SAM_OK;
    SAM_TRY(sam_graph_extend(&self->graph, &self->state,
                             sam_decode(text, &self->at, rows->call.encoding), &self->added));
    self->total += self->added;
    return SAM_OK;
}

static sam_status prefixes_column(sam_rows *rows, int column) {
    const prefixes *self = rows->state;
    const uint64_t columns[] = {rows->row + 1, self->added, self->total};
    return sam_return_integer(rows, columns[column]);
}

static void prefixes_finish(sam_rows *rows) {
    sam_graph_free(&((prefixes *)rows->state)->graph);
}

static const sam_rowset prefixes_rowset = {
    {"sam_prefixes", {{SAM_TEXT, "text"}}, 1, SAM_NEEDS_PARTS},
    "pos, added, total",
    sizeof(prefixes),
    prefixes_start,
    prefixes_next,
    prefixes_column,
    prefixes_finish};

const sam_subject sam_structure_functions = {
    .scalars =
        {
            {{"sam_distinct", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_WHOLE}, distinct, 0},
            {{"sam_distinct_length", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_WHOLE}, distinct_length, 0},
            {{"sam_kth",
              {{SAM_SOURCE, "S"}, {SAM_POSITIVE, "k"}, {SAM_FLAG, "duplicates"}},
              2,
              SAM_NEEDS_NUMBERS},
             kth,
             0},
            {{"sam_absent", {{SAM_SOURCE, "S"}, {SAM_PATTERN, "alphabet"}}, 1, SAM_NEEDS_WHOLE},
             absent,
             0},
            {{"sam_min_rotation", {{SAM_TEXT, "text"}}, 1, SAM_NEEDS_PARTS}, min_rotation, 0},
        },
    .rowsets = {&prefixes_rowset},
};
