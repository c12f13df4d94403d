/* Functions about what rows share and repeat. */
#include "analysis/repeats.h"
#include "analysis/common.h"
#include "base/bits.h"
#include "base/hash.h"
#include "base/sort.h"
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
    .signature = {"sam_common_counts", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_ORDER},
    .columns = "length, tuples",
    .state_size = sizeof(sam_numbers),
    .start = counts_start,
    .next = counts_next,
    .column = counts_column,
    .finish = counts_finish,
};

typedef struct {
    int64_t key;
    uint32_t number; /* in the walk */
    sam_maximal_repeat repeat;
} held_repeat;

typedef struct {
    sam_walk walk;
    held_repeat current;
    SAM_VECTOR(held_repeat) held;
    size_t batch, next_held; /* under ORDER BY */
} repeats;

enum { SUBSTRING, LENGTH, COUNT, ROW_COUNT, ID, COL, POS };
enum { LONG_REPEAT = 1024, FIRST_BATCH = 1 << 10, LARGEST_BATCH = 1 << 20 };

static sam_status repeats_start(sam_rows *rows) {
    repeats *self = rows->state;
    sam_walk_free(&self->walk);
    return sam_walk_begin(rows->call.source.whole.automaton, rows->used >> ROW_COUNT & 1,
                          &self->walk);
}

static sam_status walk_on(sam_rows *rows, repeats *self, held_repeat *out, bool *found) {
    return sam_next_repeat(&rows->call.source.whole, &self->walk,
                           (uint64_t)sam_call_integer(&rows->call, 1, 1), &out->repeat, found);
}

/* Neither a length nor a count needs more than 31 bits. */
static int64_t key_of(const sam_rows *rows, const sam_maximal_repeat *repeat) {
    int64_t key = 0;
    for (int i = 0; i < rows->order_terms; i++) {
        uint32_t term = rows->order[i].column == LENGTH ? repeat->length : repeat->state.count;
        key = key << 31 | (rows->order[i].descending ? INT32_MAX - term : term);
    }
    return key;
}

static sam_status keep_best(sam_env *env, repeats *self) {
    SAM_TRY(SAM_SORT(env, &self->held));
    self->held.count = SAM_MIN(self->held.count, self->batch);
    return SAM_OK;
}

/* Walks all the repeats for the best of those that come after the current one. */
static sam_status hold_batch(sam_rows *rows, repeats *self) {
    held_repeat last = rows->row ? self->current : (held_repeat){.key = -1};
    int64_t too_late = INT64_MAX;
    self->batch = rows->row ? LARGEST_BATCH : FIRST_BATCH;
    self->held.count = self->next_held = 0;
    SAM_TRY(repeats_start(rows));
    for (held_repeat next = {0};; next.number++) {
        bool found;
        SAM_TRY(walk_on(rows, self, &next, &found));
        if (!found)
            return keep_best(rows->call.env, self);
        next.key = key_of(rows, &next.repeat);
        if (next.key >= too_late || next.key < last.key ||
            (next.key == last.key && next.number <= last.number))
            continue;
        SAM_TRY(SAM_PUSH(rows->call.env, &self->held, next));
        if (self->held.count == self->batch + self->batch / 2) {
            SAM_TRY(keep_best(rows->call.env, self));
            too_late = self->held.items[self->batch - 1].key;
        }
    }
}

/* SQLite's own ORDER BY would copy a substring for each repeat, which on periodic text is
 * quadratic. */
static sam_status next_in_order(sam_rows *rows, repeats *self, bool *found) {
    if (self->next_held == self->batch)
        SAM_TRY(hold_batch(rows, self));
    *found = self->next_held < self->held.count;
    if (*found)
        self->current = self->held.items[self->next_held++];
    return SAM_OK;
}

/* ORDER BY an expression, with LIMIT, stores each row that is among the best so far. In the walk's
 * order that can be every row, so long repeats come last and shuffled, which makes it few. */
static sam_status next_in_any_order(sam_rows *rows, repeats *self, bool *found) {
    for (;;) {
        SAM_TRY(walk_on(rows, self, &self->current, found));
        if (!*found)
            break;
        if (self->current.repeat.length < LONG_REPEAT || !(rows->used >> SUBSTRING & 1))
            return SAM_OK;
        SAM_TRY(SAM_PUSH(rows->call.env, &self->held, self->current));
    }
    *found = self->held.count > 0;
    if (*found) {
        held_repeat *drawn = &self->held.items[sam_hash_mix(0, rows->row) % self->held.count];
        self->current = *drawn;
        *drawn = self->held.items[--self->held.count];
    }
    return SAM_OK;
}

static sam_status repeats_next(sam_rows *rows, bool *found) {
    return (rows->order_terms ? next_in_order : next_in_any_order)(rows, rows->state, found);
}

static sam_status repeats_column(sam_rows *rows, int column) {
    const sam_maximal_repeat *self = &((repeats *)rows->state)->current.repeat;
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
    .signature = {"sam_repeats",
                  {{SAM_SOURCE, "S"}, {SAM_NATURAL, "min_length"}},
                  1,
                  SAM_NEEDS_ORDER},
    .columns = "substring, length, count, row_count, id, col, pos",
    .sortable = 1 << LENGTH | 1 << COUNT,
    .state_size = sizeof(repeats),
    .start = repeats_start,
    .next = repeats_next,
    .column = repeats_column,
    .finish = repeats_finish,
};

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
