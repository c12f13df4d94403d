/* Functions about what rows share and repeat. */
#include "analysis/common.h"

#include "analysis/repeats.h"
#include "base/hash.h"
#include "functions/subjects.h"

static sam_status common(sam_call *call) {
    const sam_whole *whole = &call->source.whole;
    sam_substring best;
    SAM_TRY(sam_common(
        whole, (uint64_t)sam_call_integer(call, 1, (int64_t)whole->texts->totals.rows), &best));
    return sam_return_substring(call, whole->stored, best);
}

static sam_status unique_common(sam_call *call) {
    sam_texts pair = {.encoding = call->encoding};
    sam_status status = SAM_OK;
    for (int i = 0; i < 2 && !status; i++)
        status = sam_texts_add(call->env, &pair, (sam_label){.id = i + 1}, call->texts[i], 0);
    if (status) {
        sam_texts_free(call->env, &pair);
        return status;
    }
    sam_substring best;
    SAM_TRY(sam_source_adopt(&call->source, call->functions, &pair, SAM_NEEDS_ORDER));
    SAM_TRY(sam_unique_common(&call->source.whole, &best));
    return best.length ? sam_return_substring(call, call->source.whole.stored, best) : SAM_OK;
}

static sam_status counts_start(sam_rows *rows) {
    return sam_common_counts(&rows->call.source.whole, rows->state);
}

static sam_status counts_next(sam_rows *rows, bool *found) {
    *found = rows->row < ((sam_numbers *)rows->state)->count;
    return SAM_OK;
}

static sam_status counts_column(sam_rows *rows, int column) {
    if (column == 0)
        return sam_return_integer(rows, rows->row + 1);
    sam_return_number(&rows->call, ((sam_numbers *)rows->state)->items[rows->row]);
    return SAM_OK;
}

static void counts_finish(sam_rows *rows) {
    sam_release(rows->call.env, ((sam_numbers *)rows->state)->items);
}

static const sam_rowset common_counts_rowset = {
    {"sam_common_counts", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_ORDER},
    "length, tuples",
    sizeof(sam_numbers),
    counts_start,
    counts_next,
    counts_column,
    counts_finish};

typedef struct {
    sam_walk walk;
    sam_maximal_repeat repeat;
    SAM_VECTOR(sam_maximal_repeat) held; /* long ones, kept for last */
} repeats;

enum { SUBSTRING, LENGTH, COUNT, ROW_COUNT, ID, COL, POS };
enum { LONG_REPEAT = 1024 };

static sam_status repeats_start(sam_rows *rows) {
    return sam_walk_begin(rows->call.source.whole.automaton, rows->used >> ROW_COUNT & 1,
                          &((repeats *)rows->state)->walk);
}

/* ORDER BY with LIMIT copies the substring of each row that is among the best so far. In the walk's
 * order that can be every row, so long repeats come last and shuffled, which makes it few. */
static sam_status repeats_next(sam_rows *rows, bool *found) {
    repeats *self = rows->state;
    uint64_t least = (uint64_t)sam_call_integer(&rows->call, 1, 1);
    for (;;) {
        SAM_TRY(
            sam_next_repeat(&rows->call.source.whole, &self->walk, least, &self->repeat, found));
        if (!*found)
            break;
        if (self->repeat.length < LONG_REPEAT || !(rows->used >> SUBSTRING & 1))
            return SAM_OK;
        SAM_TRY(SAM_PUSH(rows->call.env, &self->held, self->repeat));
    }
    *found = self->held.count > 0;
    if (*found) {
        sam_maximal_repeat *drawn =
            &self->held.items[sam_hash_mix(0, rows->row) % self->held.count];
        self->repeat = *drawn;
        *drawn = self->held.items[--self->held.count];
    }
    return SAM_OK;
}

static sam_status repeats_column(sam_rows *rows, int column) {
    const sam_maximal_repeat *self = &((repeats *)rows->state)->repeat;
    const sam_source *source = &rows->call.source;
    if (column == LENGTH || column == COUNT || column == ROW_COUNT)
        return sam_return_integer(rows, column == LENGTH  ? self->length
                                        : column == COUNT ? self->state.count
                                                          : self->state.rows);
    sam_excerpt excerpt;
    SAM_TRY(sam_excerpt_of(&source->whole, source->whole.stored, self->state.longest, &excerpt));
    if (column == SUBSTRING)
        sam_return_text(&rows->call, excerpt.text);
    else if (column == COL)
        sam_source_return_column(source, excerpt.label.column, rows->call.context);
    else
        sqlite3_result_int64(rows->call.context,
                             column == ID ? excerpt.label.id : (int64_t)excerpt.position + 1);
    return SAM_OK;
}

static void repeats_finish(sam_rows *rows) {
    sam_walk_free(&((repeats *)rows->state)->walk);
    sam_release(rows->call.env, ((repeats *)rows->state)->held.items);
}

static const sam_rowset repeats_rowset = {
    {"sam_repeats", {{SAM_SOURCE, "S"}, {SAM_NATURAL, "min_length"}}, 1, SAM_NEEDS_ORDER},
    "substring, length, count, row_count, id, col, pos",
    sizeof(repeats),
    repeats_start,
    repeats_next,
    repeats_column,
    repeats_finish};

const sam_subject sam_repeats_functions = {
    .scalars =
        {
            {{"sam_common", {{SAM_SOURCE, "S"}, {SAM_POSITIVE, "min_rows"}}, 1, SAM_NEEDS_ORDER},
             common,
             0},
            {{"sam_unique_common", {{SAM_TEXT, "a"}, {SAM_TEXT, "b"}}, 2, SAM_NEEDS_ORDER},
             unique_common,
             0},
        },
    .rowsets = {&common_counts_rowset, &repeats_rowset},
};
