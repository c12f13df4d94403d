/* Functions about the set of all substrings. */
#include "analysis/order.h"
#include "functions/subjects.h"
#include "sorted/order.h"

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
    sam_cached_text *cached = call->source.cached;
    bool duplicates = sam_call_integer(call, 2, 0);
    sam_suffix_array **array = &cached->suffix_arrays[duplicates];
    if (!*array) {
        sam_source_expect_build(&call->source, cached->texts.totals.symbols);
        SAM_TRY(sam_suffix_array_build(call->env, &cached->texts, duplicates, array));
    }
    sam_bytes out = {0};
    bool found;
    sam_status status = sam_kth(*array, (uint64_t)call->integers[1], &out, &found);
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
    sam_u32s added;
    uint64_t total;
} prefixes;

static sam_status count_added(sam_rows *rows, sam_texts *texts, sam_automaton **sorted) {
    sam_call *call = &rows->call;
    SAM_TRY(sam_texts_add(call->env, texts, (sam_label){.id = 1}, call->texts[0], 0));
    call->source.functions = call->functions;
    sam_source_expect_build(&call->source, texts->totals.symbols);
    SAM_TRY(sam_sorted_build(call->env, texts, sorted));
    return sam_added_substrings(*sorted, &((prefixes *)rows->state)->added);
}

static sam_status prefixes_start(sam_rows *rows) {
    sam_texts texts = {.encoding = rows->call.encoding};
    sam_automaton *sorted = NULL;
    sam_status status = count_added(rows, &texts, &sorted);
    sam_automaton_destroy(sorted);
    sam_texts_free(rows->call.env, &texts);
    return status;
}

static sam_status prefixes_next(sam_rows *rows, bool *found) {
    prefixes *self = rows->state;
    *found = rows->row < self->added.count;
    self->total += *found ? self->added.items[rows->row] : 0;
    return SAM_OK;
}

static sam_status prefixes_column(sam_rows *rows, int column) {
    const prefixes *self = rows->state;
    const uint64_t columns[] = {rows->row + 1, self->added.items[rows->row], self->total};
    return sam_return_integer(rows, columns[column]);
}

static void prefixes_finish(sam_rows *rows) {
    sam_release(rows->call.env, ((prefixes *)rows->state)->added.items);
}

static const sam_rowset prefixes_rowset = {
    .signature = {"sam_prefixes", {{SAM_TEXT, "text"}}, 1, SAM_NEEDS_PARTS},
    .columns = "pos, added, total",
    .state_size = sizeof(prefixes),
    .start = prefixes_start,
    .next = prefixes_next,
    .column = prefixes_column,
    .finish = prefixes_finish,
};

const sam_subject sam_structure_functions = {
    .scalars =
        {
            {{"sam_distinct", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_ORDER}, distinct, 0},
            {{"sam_distinct_length", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_ORDER}, distinct_length, 0},
            {{"sam_kth",
              {{SAM_SOURCE, "S"}, {SAM_POSITIVE, "k"}, {SAM_FLAG, "duplicates"}},
              2,
              SAM_NEEDS_TEXTS},
             kth,
             0},
            {{"sam_absent", {{SAM_SOURCE, "S"}, {SAM_PATTERN, "alphabet"}}, 1, SAM_NEEDS_WHOLE},
             absent,
             0},
            {{"sam_min_rotation", {{SAM_TEXT, "text"}}, 1, SAM_NEEDS_PARTS}, min_rotation, 0},
        },
    .rowsets = {&prefixes_rowset},
};
