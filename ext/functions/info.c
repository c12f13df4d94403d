/* sam_info: a source's size and a table's state, as JSON. */
#include "automaton/online.h"
#include "base/bits.h"
#include "functions/subjects.h"
#include "index/snapshot.h"
#include "text/fold.h"

/* More pending text than this is not built just to count its states. */
enum { MAX_COUNTED_PENDING = 1 << 18 };

static void append_string(sqlite3_str *json, const char *string) {
    if (!string) {
        sqlite3_str_appendall(json, "null");
        return;
    }
    sam_text text = {(const uint8_t *)string, strlen(string)};
    sqlite3_str_appendchar(json, 1, '"');
    for (size_t at = 0; at < text.size;) {
        size_t start = at;
        uint32_t symbol = sam_decode(text, &at, SAM_UTF8);
        if (symbol < ' ' || symbol >= SAM_STRAY_BYTE)
            sqlite3_str_appendf(json, "\\u%04x", symbol < ' ' ? symbol : 0xFFFD);
        else
            sqlite3_str_appendf(json, "%s%.*s", symbol == '"' || symbol == '\\' ? "\\" : "",
                                (int)(at - start), string + start);
    }
    sqlite3_str_appendchar(json, 1, '"');
}

static void append_number(sqlite3_str *json, const char *key, uint64_t number) {
    sqlite3_str_appendf(json, ",\"%s\":%llu", key, (sqlite3_uint64)number);
}

static void append_options(sqlite3_str *json, const sam_options *options) {
    sqlite3_str_appendall(json, ",\"options\":{\"columns\":[");
    for (int i = 0; i < options->column_count; i++) {
        sqlite3_str_appendall(json, i ? "," : "");
        append_string(json, options->columns[i]);
    }
    sqlite3_str_appendall(json, "],\"content\":");
    append_string(json, options->content);
    sqlite3_str_appendall(json, ",\"content_rowid\":");
    append_string(json, options->content_rowid ? options->content_rowid : "rowid");
    append_number(json, "case_sensitive", !(options->folding & SAM_FOLD_CASE));
    append_number(
        json, "remove_diacritics",
        options->folding & SAM_FOLD_MARKS ? 2 : (options->folding & SAM_FOLD_DIACRITICS) != 0);
    append_number(json, "autosync", options->autosync);
    append_number(json, "segment_size", options->segment_size);
    append_number(json, "compact", options->compact);
    append_number(json, "normalize", (options->folding & SAM_FOLD_NORMALIZE) != 0);
    sqlite3_str_appendall(json, ",\"unindexed\":[");
    for (int i = 0, listed = 0; i < options->column_count; i++) {
        if (options->unindexed[i]) {
            sqlite3_str_appendall(json, listed++ ? "," : "");
            append_string(json, options->columns[i]);
        }
    }
    sqlite3_str_appendall(json, "]}");
}

static sam_status append_table(sqlite3_str *json, sam_table *table) {
    const sam_snapshot *snapshot = table->snapshot;
    uint64_t bytes = 0;
    uint64_t deleted = 0;
    sam_ids logged = {0};
    for (size_t i = 0; i < snapshot->segments.count; i++) {
        const sam_segment *segment = snapshot->segments.items[i];
        bytes += segment->record.pages * (SAM_PAGE_WORDS + 1) * sizeof(uint64_t);
        deleted += sam_segment_dead(segment)->rows;
    }
    bool unnamed;
    sam_status status =
        snapshot->scanning ? SAM_OK : sam_log_read(table, 0, snapshot->tail.seq, &logged, &unnamed);
    sam_release(table->env, logged.items);
    append_number(json, "bytes", bytes);
    append_number(json, "segments", snapshot->segments.count);
    append_number(json, "pending",
                  snapshot->scanning ? snapshot->pending.texts.totals.rows : logged.count);
    append_number(json, "deleted", deleted);
    append_number(json, "format",
                  snapshot->stored.format ? snapshot->stored.format : SAM_FORMAT_VERSION);
    sqlite3_str_appendall(json, ",\"unicode\":");
    append_string(json, sam_unicode_version());
    append_options(json, &table->options);
    sqlite3_str_appendf(json, ",\"state\":\"%s\"", snapshot->scanning ? "scanning" : "current");
    if (snapshot->scanning) {
        sqlite3_str_appendall(json, ",\"cause\":");
        append_string(json, table->cause);
    }
    return status;
}

typedef struct {
    uint64_t states, transitions, bytes;
} sizes;

static sam_status add_sizes(sam_part *part, sizes *sum) {
    SAM_TRY(sam_part_build(part));
    sum->states += part->automaton->state_count;
    sum->transitions += part->automaton->transition_count;
    sum->bytes += part->automaton->built_bytes;
    return SAM_OK;
}

/* An earlier question may have left a long text in the online form. The answer must depend on the
 * text alone, so it is given for the form that is built by default. */
static sam_status add_default_sizes(sam_part *part, sizes *sum) {
    if (!part->automaton || !sam_online_graph(part->automaton) ||
        sam_part_memory(part->texts) == (uint64_t)sam_texts_places(part->texts) * SAM_ONLINE_BYTES)
        return add_sizes(part, sum);
    sam_part fresh = sam_part_of(part->env, part->texts);
    sam_status status = add_sizes(&fresh, sum);
    sam_part_free(&fresh);
    return status;
}

static sam_status describe(sam_call *call) {
    const sam_source *source = &call->source;
    sam_totals totals = sam_corpus_totals(&source->corpus);
    sizes sum = {0};
    for (size_t i = 0; i < source->corpus.count; i++) {
        sam_part *part = source->corpus.parts[i];
        if (source->table && part->texts && part->totals.symbols > MAX_COUNTED_PENDING)
            continue;
        SAM_TRY(source->table ? add_sizes(part, &sum) : add_default_sizes(part, &sum));
    }
    sqlite3_str *json = sqlite3_str_new(NULL);
    sqlite3_str_appendf(json, "{\"rows\":%llu", (sqlite3_uint64)totals.rows);
    append_number(json, "characters", totals.symbols);
    append_number(json, "invalid_utf8", totals.invalid_values);
    append_number(json, "states", SAM_MAX(sum.states, 1));
    append_number(json, "transitions", sum.transitions);
    sam_status status = SAM_OK;
    if (source->table)
        status = append_table(json, source->table);
    else
        append_number(json, "bytes", sum.bytes);
    sqlite3_str_appendall(json, "}");
    char *text;
    SAM_TRY(sam_str_finish(call->functions->connection, json, &text));
    sqlite3_result_text(call->context, text, -1, sqlite3_free);
    return status;
}

const sam_subject sam_info_functions = {
    .scalars = {{{"sam_info", {{SAM_SOURCE, "S"}}, 1, SAM_NEEDS_TOTALS}, describe, 0}},
};
