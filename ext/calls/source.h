/* A function's source: the argument S that it asks about, which is a text, a group or a table.
 *
 * Building an automaton is costly, so each function says what it needs (sam_need), and the source
 * is opened only that far. sam_count searches a table's segments as they are stored, while
 * sam_repeats needs all its text in memory.
 *
 * A source starts zeroed, must not move once opened, and must be closed whatever happened. */
#ifndef SAM_EXT_CALLS_SOURCE_H
#define SAM_EXT_CALLS_SOURCE_H

#include "calls/function_state.h"
#include "follow/row_reader.h"
#include "search/search.h"
#include "table/progress.h"

/* A text of fewer bytes is searched directly sooner than it is looked up in the cache. */
enum { SAM_SHORT_TEXT = 4096 };

/* Each names the field of sam_source that the function will read. A function with no source gives
 * the first. From SAM_NEEDS_TEXTS on, a table is read into memory. */
typedef enum {
    SAM_NEEDS_PARTS,    /* `corpus`, whose parts may be searched directly */
    SAM_NEEDS_TOTALS,   /* the same, with the parts' totals known */
    SAM_NEEDS_AUTOMATA, /* `corpus`, with an automaton in each part */
    SAM_NEEDS_TEXTS,    /* `cached`, with all the text and perhaps no automaton */
    SAM_NEEDS_ORDER,    /* `whole`, perhaps with only its prefix order */
    SAM_NEEDS_WHOLE,    /* `whole` */
    SAM_NEEDS_NUMBERS   /* `whole`, in the online form */
} sam_need;

typedef struct {
    sam_function_state *functions;
    sam_need need;
    sam_encoding encoding;
    unsigned folding;
    uint64_t serial; /* the same only for the same rows */
    sam_corpus corpus;
    sam_whole whole;
    sam_handle *handle;
    sam_table *table;
    sam_cached_text *cached;
    bool entered; /* sam_snapshot_enter has been called, and not yet left */
    sam_progress progress;
    /* For one borrowed text: */
    sam_texts view;
    sam_value slot;
    sam_part part;
    sam_part *only_part;
    /* For positions in a table whose folding moves them: */
    sam_row_reader reader;
    sam_ruler ruler;
    sam_hit measured; /* in the value that the ruler is set on */
} sam_source;

/* `value` is not NULL. BLOBs count as text if `as_text`. With a scalar function's `context`, of
 * which `value` is the first argument, a constant text is found again without reading it. */
sam_status sam_source_open(sam_source *source, sam_function_state *functions,
                           sqlite3_context *context, sqlite3_value *value, bool as_text,
                           sam_need need);

/* Opens a source of these texts instead, and takes them over. */
sam_status sam_source_adopt(sam_source *source, sam_function_state *functions, sam_texts *texts,
                            sam_need need);
void sam_source_close(sam_source *source);

/* A table may change between the rows of a table-valued function, so `corpus` is good only between
 * opening or resuming and pausing. */
void sam_source_pause(sam_source *source);
sam_status sam_source_resume(sam_source *source);

/* Announces work to come: so many steps of sam_tick, or building an automaton of so many symbols.
 * Long work draws the progress bar, if that is on, until the source is paused or closed. */
void sam_source_expect(sam_source *source, uint64_t steps);
void sam_source_expect_build(sam_source *source, uint64_t symbols);

/* A hit's position, from 1 and in characters of the stored text. */
sam_status sam_source_position(sam_source *source, sam_hit hit, int64_t *position);

/* How a table spells `length` symbols from a hit. It lasts until the source is next used. */
sam_status sam_source_spelling(sam_source *source, sam_hit hit, uint32_t length, sam_text *out);

/* Returns the name of a column, or NULL outside tables. */
void sam_source_return_column(const sam_source *source, uint32_t column, sqlite3_context *context);

/* Finds or adds a copy of one text, through the auxiliary data of argument `index` if it is
 * constant. */
sam_status sam_keep_argument(sam_text_cache *text_cache, sqlite3_context *context, int index,
                             const sam_texts *view, uint64_t tag, sam_cached_text **out);

#endif
