#include "calls/source.h"

#include "automaton/online.h"
#include "base/hash.h"
#include "index/snapshot.h"
#include "packed/pack.h"
#include "text/fold.h"

/* A text of fewer bytes is looked up sooner than auxiliary data is set. */
enum { SHORT_ARGUMENT = 256 };

static sam_cached_text *remembered(sqlite3_context *context, int index, const sam_texts *view,
                                   uint64_t tag) {
    sam_cached_text *cached =
        context && view->bytes.count > SHORT_ARGUMENT ? sqlite3_get_auxdata(context, index) : NULL;
    if (!cached || cached->tag != tag || cached->texts.encoding != view->encoding)
        return NULL;
    sam_cached_text_pin(cached);
    return cached;
}

static void remember(sqlite3_context *context, int index, sam_cached_text *cached) {
    if (context && cached && cached->texts.bytes.count > SHORT_ARGUMENT) {
        cached->entry.pins++;
        sqlite3_set_auxdata(context, index, cached, sam_cached_text_unpin);
    }
}

sam_status sam_keep_argument(sam_text_cache *text_cache, sqlite3_context *context, int index,
                             const sam_texts *view, uint64_t tag, sam_cached_text **out) {
    *out = remembered(context, index, view, tag);
    if (*out)
        return SAM_OK;
    SAM_TRY(sam_check_length(sam_texts_at(view, 0), view->encoding));
    SAM_TRY(sam_text_cache_keep_copy(text_cache, tag ? "matches" : "text", tag, view, out));
    remember(context, index, *out);
    return SAM_OK;
}

/* About how many ticks a symbol takes, to sort and to put in the online form. */
enum { PACKED_STEPS = 13, ONLINE_STEPS = 2, LONG_WORK = 1 << 22 };

/* The total is a guess, so the bar stops short of its end until the work is done. */
static void advance_progress(void *data, uint64_t steps, bool stopped) {
    sam_progress *progress = &((sam_source *)data)->progress;
    if (stopped)
        progress->total = 0;
    else if (progress->done + steps < progress->total)
        sam_progress_advance(progress, steps);
}

void sam_source_expect(sam_source *source, uint64_t steps) {
    sam_connection *connection = source->functions->connection;
    if (!connection->progress || steps < LONG_WORK ||
        (connection->watcher && connection->watcher != source))
        return;
    source->progress.action = "analyzing";
    source->progress.name = source->table ? source->table->name : "text";
    source->progress.visible = true;
    source->progress.total += steps;
    connection->watcher = source;
    connection->watch = advance_progress;
}

void sam_source_expect_build(sam_source *source, uint64_t symbols) {
    bool online = source->need == SAM_NEEDS_NUMBERS;
    sam_source_expect(source, symbols * (online ? ONLINE_STEPS : PACKED_STEPS));
}

static void end_progress(sam_source *source) {
    if (!source->progress.visible)
        return;
    sam_progress_finish(&source->progress, true);
    source->progress = (sam_progress){0};
    source->functions->connection->watcher = NULL;
}

static void use_part(sam_source *source, sam_part *part) {
    source->only_part = part;
    source->corpus = (sam_corpus){part->env, source->encoding, &source->only_part, 1};
}

static bool fits_cache(const sam_source *source, const sam_texts *texts) {
    return sam_part_memory(texts) <= source->functions->connection->cache.limit;
}

static sam_status use_cached(sam_source *source) {
    sam_cached_text *cached = source->cached;
    source->encoding = cached->texts.encoding;
    source->serial = cached->serial;
    use_part(source, &cached->part);
    if (source->need == SAM_NEEDS_PARTS &&
        (cached->part.automaton || ++cached->questions < SAM_QUESTIONS_PER_BUILD ||
         !fits_cache(source, &cached->texts)))
        return SAM_OK;
    if (source->need == SAM_NEEDS_TEXTS)
        return SAM_OK;
    sam_ability ability = source->need == SAM_NEEDS_NUMBERS ? SAM_NUMBERED_STATES
                          : source->need == SAM_NEEDS_ORDER ? SAM_PREFIX_ORDER
                                                            : SAM_TRANSITIONS;
    if (!sam_cached_text_automaton(cached, ability))
        sam_source_expect_build(source, cached->texts.totals.symbols);
    return sam_cached_text_whole(cached, ability, &source->whole);
}

/* One simple question costs far less than a build, so a text is searched directly until it has been
 * asked about as often as a build would cost. */
static sam_status find_if_worthwhile(sam_source *source, sqlite3_context *context) {
    sam_text_cache *text_cache = &source->functions->text_cache;
    sam_texts *view = &source->view;
    if (view->bytes.count <= SAM_SHORT_TEXT || (source->cached = remembered(context, 0, view, 0)))
        return SAM_OK;
    uint64_t key = sam_content_key(view);
    source->cached = sam_text_cache_find(text_cache, key, 0, view);
    if (source->cached) {
        remember(context, 0, source->cached);
        return SAM_OK;
    }
    sam_texts at_most = {.totals = {.symbols = view->bytes.count}};
    if (!fits_cache(source, &at_most) || !sam_text_cache_count_search(text_cache, key, view))
        return sam_check_length(sam_texts_at(view, 0), view->encoding);
    source->need = SAM_NEEDS_AUTOMATA;
    return sam_keep_argument(text_cache, context, 0, view, 0, &source->cached);
}

static sam_status open_text(sam_source *source, sqlite3_context *context, sqlite3_value *value,
                            bool as_text) {
    sam_text text;
    source->encoding = sqlite3_value_type(value) == SQLITE_BLOB && !as_text ? SAM_BYTES : SAM_UTF8;
    SAM_TRY(sam_value_text(value, &text));
    sam_texts_view(&source->view, &source->slot, text, source->encoding);
    if (source->need == SAM_NEEDS_PARTS)
        SAM_TRY(find_if_worthwhile(source, context));
    else
        SAM_TRY(sam_keep_argument(&source->functions->text_cache, context, 0, &source->view, 0,
                                  &source->cached));
    if (source->cached)
        return use_cached(source);
    source->part = sam_part_of(&source->functions->connection->env, &source->view);
    use_part(source, &source->part);
    return SAM_OK;
}

static sam_status read_rows(sam_source *source, sam_texts *folded, sam_texts *unfolded) {
    sam_row_reader *reader = &source->reader;
    sam_env *env = source->table->env;
    const sam_totals *expected = &source->table->snapshot->indexed;
    SAM_TRY(sam_afford(env, source->need == SAM_NEEDS_NUMBERS ? expected->symbols * SAM_ONLINE_BYTES
                                                              : sam_pack_memory(expected)));
    SAM_TRY(sam_row_reader_seek(reader, INT64_MIN));
    while (reader->on_row) {
        SAM_TRY(sam_row_reader_collect(reader, source->folding, false, folded, NULL));
        if (source->folding)
            SAM_TRY(sam_row_reader_collect(reader, 0, false, unfolded, NULL));
        SAM_TRY(sam_row_reader_next(reader));
    }
    SAM_TRY(SAM_TRIM(env, &folded->bytes));
    return SAM_TRIM(env, &unfolded->bytes);
}

static sam_status load_table(sam_source *source, uint64_t key, uint64_t serial) {
    sam_texts folded = {0};
    sam_texts unfolded = {0};
    sam_status status = read_rows(source, &folded, &unfolded);
    sam_row_reader_close(&source->reader);
    if (!status)
        status = sam_text_cache_add(&source->functions->text_cache, "table", key, serial, &folded,
                                    &source->cached);
    if (status) {
        sam_texts_free(source->table->env, &folded);
        sam_texts_free(source->table->env, &unfolded);
        return status;
    }
    source->cached->unfolded = unfolded;
    source->cached->stored.folding = source->folding;
    return SAM_OK;
}

/* Segments share no states, so a question about structure needs one automaton of all the text. */
static sam_status open_whole_table(sam_source *source) {
    sam_handle *handle = source->handle;
    SAM_TRY(sam_snapshot_refresh(source->table));
    uint64_t key = sam_hash_mix(0, (uintptr_t)source->table);
    uint64_t serial = source->table->snapshot->serial;
    if (handle->whole && handle->whole->tag != serial) {
        sam_cached_text_unpin(handle->whole);
        handle->whole = NULL;
    }
    source->cached = sam_text_cache_find(&source->functions->text_cache, key, serial, NULL);
    if (!source->cached)
        SAM_TRY(load_table(source, key, serial));
    if (!handle->whole) {
        handle->whole = source->cached;
        handle->whole->entry.pins++;
    }
    return use_cached(source);
}

sam_status sam_source_resume(sam_source *source) {
    if (!source->table || source->cached || source->entered)
        return SAM_OK;
    SAM_TRY(sam_snapshot_enter(source->table, &source->corpus));
    source->entered = true;
    source->serial = source->table->snapshot->serial;
    for (size_t i = 0; i < source->corpus.count && source->need == SAM_NEEDS_AUTOMATA; i++)
        SAM_TRY(sam_part_build(source->corpus.parts[i]));
    return SAM_OK;
}

void sam_source_pause(sam_source *source) {
    end_progress(source);
    if (source->entered)
        sam_snapshot_leave(source->table);
    source->entered = false;
}

sam_status sam_source_adopt(sam_source *source, sam_function_state *functions, sam_texts *texts,
                            sam_need need) {
    source->functions = functions;
    source->need = need;
    SAM_TRY(sam_text_cache_keep(&functions->text_cache, "group", texts, &source->cached));
    return use_cached(source);
}

sam_status sam_source_open(sam_source *source, sam_function_state *functions,
                           sqlite3_context *context, sqlite3_value *value, bool as_text,
                           sam_need need) {
    source->functions = functions;
    source->need = need;
    if (!sam_is_handle(value))
        return open_text(source, context, value, as_text);
    SAM_TRY(sam_handle_open(&functions->handles, value, &source->handle));
    if (!source->handle)
        return sam_source_adopt(source, functions, &(sam_texts){0}, need);
    if (source->handle->group) {
        SAM_TRY(sam_handle_group(source->handle, as_text, &source->cached));
        return use_cached(source);
    }
    source->reader.table = source->table = source->handle->table;
    source->folding = source->table->options.folding;
    return need >= SAM_NEEDS_TEXTS ? open_whole_table(source) : sam_source_resume(source);
}

void sam_source_close(sam_source *source) {
    end_progress(source);
    if (!source->cached && !source->handle)
        return;
    sam_connection *connection = source->functions->connection;
    sam_source_pause(source);
    sam_row_reader_close(&source->reader);
    sam_ruler_free(&connection->env, &source->ruler);
    sam_cached_text_unpin(source->cached);
    sam_handle_release(source->handle);
    sam_cache_trim(&connection->cache);
}

/* Sets the ruler on a hit's value, unless its row has been deleted since the search began. */
static sam_status measure_value(sam_source *source, sam_hit hit, bool *found) {
    sam_text text;
    *found = source->reader.on_row && source->measured.id == hit.id &&
             source->measured.column == hit.column;
    if (*found)
        return SAM_OK;
    if (hit.column >= (uint32_t)source->table->options.column_count)
        return SAM_CORRUPT;
    SAM_TRY(sam_row_reader_find(&source->reader, hit.id, found));
    if (!*found) {
        sam_row_reader_reset(&source->reader);
        return SAM_OK;
    }
    SAM_TRY(sam_row_reader_text(&source->reader, (int)hit.column, &text, &(bool){false}));
    source->measured = hit;
    return sam_ruler_set(source->table->env, &source->ruler, text, SAM_UTF8, source->folding);
}

sam_status sam_source_position(sam_source *source, sam_hit hit, int64_t *position) {
    bool found = false;
    if (!sam_keeps_positions(source->folding))
        SAM_TRY(measure_value(source, hit, &found));
    *position =
        (int64_t)(found ? sam_ruler_character(&source->ruler, hit.position) : hit.position) + 1;
    return SAM_OK;
}

sam_status sam_source_spelling(sam_source *source, sam_hit hit, uint32_t length, sam_text *out) {
    bool found;
    sam_row_reader_reset(&source->reader); /* the row may have changed */
    SAM_TRY(measure_value(source, hit, &found));
    if (!found || (uint64_t)hit.position + length > source->ruler.end.symbol)
        return sam_table_stale(source->table);
    *out = sam_ruler_slice(&source->ruler, hit.position, length);
    return SAM_OK;
}

void sam_source_return_column(const sam_source *source, uint32_t column, sqlite3_context *context) {
    if (source->table && column < (uint32_t)source->table->options.column_count)
        sqlite3_result_text(context, source->table->options.columns[column], -1, SQLITE_TRANSIENT);
}
