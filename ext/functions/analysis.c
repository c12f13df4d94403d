/* Functions that answer an analyst's questions: what fills a text, where one came from, and how one
 * goes on. */
#include "analysis/phrases.h"
#include "analysis/tracer.h"
#include "base/hash.h"
#include "base/sort.h"
#include "functions/subjects.h"
#include "search/completion.h"
#include "search/seeds.h"

enum { DEFAULT_MIN_LENGTH = 20 };

/* sam_phrases(S [, min_length]) */

typedef struct {
    sam_summary summary;
    sam_phrase phrase;
} phrases;

static sam_status phrases_start(sam_rows *rows) {
    return sam_summary_begin(&((phrases *)rows->state)->summary, &rows->call.source.whole,
                             (uint64_t)sam_call_integer(&rows->call, 1, DEFAULT_MIN_LENGTH));
}

static sam_status phrases_next(sam_rows *rows, bool *found) {
    phrases *self = rows->state;
    return sam_summary_next(&self->summary, &self->phrase, found);
}

static sam_status phrases_column(sam_rows *rows, int column) {
    enum { PHRASE, LENGTH, COUNT, ROW_COUNT };
    const phrases *self = rows->state;
    switch (column) {
    case PHRASE:
        return sam_return_substring(
            &rows->call, rows->call.source.whole.stored,
            (sam_substring){self->phrase.place, self->phrase.repeat.symbols});
    case LENGTH:
        return sam_return_integer(rows, self->phrase.length);
    case COUNT:
        return sam_return_integer(rows, self->phrase.uses);
    case ROW_COUNT:
        return sam_return_integer(rows, sam_summary_rows(&self->summary));
    default:
        return sam_return_integer(rows, sam_phrase_saving(&self->phrase));
    }
}

static void phrases_finish(sam_rows *rows) {
    sam_summary_free(rows->call.env, &((phrases *)rows->state)->summary);
}

static const sam_rowset phrases_rowset = {
    .signature = {"sam_phrases",
                  {{SAM_SOURCE, "S"}, {SAM_NATURAL, "min_length"}},
                  1,
                  SAM_NEEDS_ORDER},
    .columns = "phrase, length, count, row_count, saved",
    .state_size = sizeof(phrases),
    .start = phrases_start,
    .next = phrases_next,
    .column = phrases_column,
    .finish = phrases_finish,
};

/* sam_sources(S, t [, min_length]) */

typedef struct {
    sam_tracer tracer;
    sam_seeded_rows candidates;
    size_t next;
    sam_texts row; /* of a table */
    sam_share share;
} sources;

static sam_status sources_start(sam_rows *rows) {
    const sam_call *call = &rows->call;
    sources *self = rows->state;
    SAM_TRY(sam_tracer_begin(call->env, &self->tracer, call->texts[1], call->encoding,
                             call->source.folding,
                             (uint64_t)sam_call_integer(call, 2, DEFAULT_MIN_LENGTH)));
    return self->tracer.least == 0 ? SAM_OK
                                   : sam_seed_rows(&call->source.corpus, self->tracer.folded,
                                                   self->tracer.least, &self->candidates);
}

static sam_status trace(sam_source *source, sources *self, sam_seeded_row row) {
    if (!source->table)
        return sam_trace(&self->tracer, source->only_part->texts, row.value, 1, &self->share);
    bool exists;
    sam_texts_clear(&self->row);
    SAM_TRY(sam_row_reader_find(&source->reader, row.id, &exists));
    if (exists)
        SAM_TRY(sam_row_reader_collect(&source->reader, source->folding, false, &self->row, NULL));
    sam_row_reader_reset(&source->reader);
    return sam_trace(&self->tracer, &self->row, 0, self->row.values.count, &self->share);
}

static sam_status sources_next(sam_rows *rows, bool *found) {
    sources *self = rows->state;
    for (*found = false; !*found && self->next < self->candidates.count;) {
        SAM_TRY(trace(&rows->call.source, self, self->candidates.items[self->next++]));
        *found = self->share.longest > 0;
    }
    return SAM_OK;
}

static sam_status sources_column(sam_rows *rows, int column) {
    enum { ID, SHARED };
    const sources *self = rows->state;
    if (column != ID)
        return sam_return_integer(rows,
                                  column == SHARED ? self->share.shared : self->share.longest);
    sqlite3_result_int64(rows->call.context, self->candidates.items[self->next - 1].id);
    return SAM_OK;
}

static void sources_finish(sam_rows *rows) {
    sources *self = rows->state;
    sam_tracer_free(&self->tracer);
    sam_release(rows->call.env, self->candidates.items);
    sam_texts_free(rows->call.env, &self->row);
}

static const sam_rowset sources_rowset = {
    .signature = {"sam_sources",
                  {{SAM_SOURCE, "S"}, {SAM_TEXT, "t"}, {SAM_NATURAL, "min_length"}},
                  2,
                  SAM_NEEDS_AUTOMATA},
    .columns = "id, shared, longest",
    .state_size = sizeof(sources),
    .start = sources_start,
    .next = sources_next,
    .column = sources_column,
    .finish = sources_finish,
};

/* sam_complete(S, text) */

enum { COMPLETION };

typedef struct {
    uint64_t count;
    size_t start, end; /* in `spellings` */
} completed_row;

typedef struct {
    sam_completer completer;
    uint64_t serial; /* of the source that it follows */
    sam_ids given;   /* a hash of each completion so far */
    SAM_VECTOR(completed_row) ready;
    size_t first_ready; /* the row that `ready` starts with */
    sam_bytes spellings;
    bool exhausted;
} completions;

static sam_status complete_start(sam_rows *rows) {
    completions *self = rows->state;
    self->serial = rows->call.source.serial;
    return sam_completer_begin(&self->completer, &rows->call.source.corpus, rows->call.pattern);
}

static sam_status spell(sam_call *call, completions *self, const sam_completion *completion) {
    sam_text text = sam_completion_text(&self->completer, completion);
    if (call->source.folding) {
        sam_hit hit;
        uint32_t length;
        SAM_TRY(sam_completion_hit(&self->completer, completion, &hit, &length));
        SAM_TRY(sam_source_spelling(&call->source, hit, length, &text));
    } else {
        SAM_TRY(
            sam_bytes_append(call->env, &self->spellings, call->pattern.bytes, call->pattern.size));
    }
    return sam_bytes_append(call->env, &self->spellings, text.bytes, text.size);
}

/* Makes the next completion ready, unless it is among the first `known` given, which are sorted. */
static sam_status take_next(sam_rows *rows, completions *self, size_t known) {
    sam_completion completion;
    bool found;
    SAM_TRY(sam_completer_next(&self->completer, &completion, &found));
    self->exhausted = !found;
    if (!found)
        return SAM_OK;
    sam_text added = sam_completion_text(&self->completer, &completion);
    int64_t hash = (int64_t)sam_hash(added.bytes, added.size, 0);
    size_t at = sam_lower_bound(self->given.items, known, sizeof hash, hash);
    if (at < known && self->given.items[at] == hash)
        return SAM_OK;
    completed_row row = {.count = completion.count, .start = self->spellings.count};
    if (rows->used >> COMPLETION & 1)
        SAM_TRY(spell(&rows->call, self, &completion));
    row.end = self->spellings.count;
    SAM_TRY(SAM_PUSH(rows->call.env, &self->given, hash));
    return SAM_PUSH(rows->call.env, &self->ready, row);
}

/* A table that changes between rows has other states. The rest are then worked out at once, or a
 * statement that adds each completion to the table might never end. */
static sam_status take_rest(sam_rows *rows, completions *self) {
    size_t known = self->given.count;
    SAM_TRY(SAM_SORT(rows->call.env, &self->given));
    SAM_TRY(complete_start(rows));
    while (!self->exhausted)
        SAM_TRY(take_next(rows, self, known));
    return SAM_OK;
}

static sam_status complete_next(sam_rows *rows, bool *found) {
    completions *self = rows->state;
    sam_source *source = &rows->call.source;
    if (!self->exhausted) {
        self->first_ready = rows->row;
        self->ready.count = self->spellings.count = 0;
        SAM_TRY(sam_source_resume(source));
        self->completer.corpus = source->corpus;
        SAM_TRY(self->serial == source->serial ? take_next(rows, self, 0) : take_rest(rows, self));
    }
    *found = rows->row - self->first_ready < self->ready.count;
    return SAM_OK;
}

static sam_status complete_column(sam_rows *rows, int column) {
    const completions *self = rows->state;
    const completed_row *row = &self->ready.items[rows->row - self->first_ready];
    if (column != COMPLETION)
        return sam_return_integer(rows, row->count);
    sam_return_text(&rows->call, sam_slice(sam_text_of(&self->spellings), row->start, row->end));
    return SAM_OK;
}

static void complete_finish(sam_rows *rows) {
    completions *self = rows->state;
    sam_completer_free(rows->call.env, &self->completer);
    sam_release(rows->call.env, self->given.items);
    sam_release(rows->call.env, self->ready.items);
    sam_release(rows->call.env, self->spellings.items);
}

static const sam_rowset complete_rowset = {
    .signature = {"sam_complete", {{SAM_SOURCE, "S"}, {SAM_PATTERN, "text"}}, 2, SAM_NEEDS_PARTS},
    .columns = "completion, count",
    .state_size = sizeof(completions),
    .start = complete_start,
    .next = complete_next,
    .column = complete_column,
    .finish = complete_finish,
};

const sam_subject sam_analysis_functions = {
    .rowsets = {&phrases_rowset, &sources_rowset, &complete_rowset},
};
