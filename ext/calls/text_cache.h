/* Text that the functions keep in the cache, with the automata and tables made from it. So a second
 * question about the same text, as in sam_distinct(x), sam_repeats(x), builds nothing.
 *
 * A text is found again by its content, and a table's text by the table and its snapshot. There are
 * two kinds of reference:
 *
 * - A pin keeps everything. Each function here that gives a cached text gives it pinned, and the
 *   caller must unpin it.
 * - A hold keeps only the text, and lets the cache free what was made from it. A group's handle has
 *   one, since its rows cannot be read again. */
#ifndef SAM_EXT_CALLS_TEXT_CACHE_H
#define SAM_EXT_CALLS_TEXT_CACHE_H

#include "analysis/distinct.h"
#include "analysis/kth.h"
#include "analysis/whole.h"
#include "host/connection.h"
#include "search/matching.h"

typedef struct sam_cached_text sam_cached_text;

enum { SAM_SEARCHED_TEXTS = 64, SAM_QUESTIONS_PER_BUILD = 64 };

/* Counts the searches of a text that has no automaton yet. */
typedef struct {
    uint64_t key, hash;
    uint32_t count;
} sam_searched_text;

/* All of one connection's. It starts zeroed but for the connection. */
typedef struct {
    sam_connection *connection;
    sam_cached_text **buckets;
    size_t bucket_count, count;
    sam_searched_text searched[SAM_SEARCHED_TEXTS];
} sam_text_cache;

struct sam_cached_text {
    sam_entry entry;
    sam_text_cache *text_cache;
    sam_cached_text *next; /* in its bucket */
    uint64_t key;
    uint64_t tag;    /* 0, or the serial of the source that it was made from or matched against */
    uint64_t serial; /* its own */
    uint32_t holds;
    uint32_t questions; /* answered by scanning it, for want of an automaton */
    sam_texts texts;
    sam_texts unfolded; /* of a table that folds */
    sam_part part;
    /* Made on demand: */
    sam_automaton *numbered;            /* the online form, where the part has the other */
    sam_automaton *sorted;              /* the sorted form, where the part had no automaton */
    sam_suffix_array *suffix_arrays[2]; /* for sam_kth, without and with duplicates */
    sam_spelling folded, stored;
    bool counted; /* `distinct` is known */
    sam_distinct_substrings distinct;
    sam_matches matches; /* of a text to be matched, with `stored.ruler` on it */
};

void sam_text_cache_free(sam_text_cache *text_cache);

/* A hash of a sample of the content, so its cost does not grow with the text. */
uint64_t sam_content_key(const sam_texts *texts);

/* NULL if it is not there. Without `texts` the key and the tag decide, and entries of that key with
 * another tag are dropped as out of date. */
sam_cached_text *sam_text_cache_find(sam_text_cache *text_cache, uint64_t key, uint64_t tag,
                                     const sam_texts *texts);

/* Takes `texts` over, even if it fails. */
sam_status sam_text_cache_add(sam_text_cache *text_cache, const char *kind, uint64_t key,
                              uint64_t tag, sam_texts *texts, sam_cached_text **out);

/* Finds these texts, and frees them; or adds them. */
sam_status sam_text_cache_keep(sam_text_cache *text_cache, const char *kind, sam_texts *texts,
                               sam_cached_text **out);

/* Finds the one text of a view, or adds a copy of it. */
sam_status sam_text_cache_keep_copy(sam_text_cache *text_cache, const char *kind, uint64_t tag,
                                    const sam_texts *view, sam_cached_text **out);

/* Notes one more direct search of a view, and says if there have been enough to pay for a build. */
bool sam_text_cache_count_search(sam_text_cache *text_cache, uint64_t key, const sam_texts *view);

void sam_cached_text_pin(sam_cached_text *cached);
void sam_cached_text_unpin(void *cached);
void sam_cached_text_drop_hold(sam_cached_text *cached);

/* What an automaton must be able to do. */
typedef enum { SAM_PREFIX_ORDER, SAM_TRANSITIONS, SAM_NUMBERED_STATES } sam_ability;

/* One that has been built and is able, or NULL. */
sam_automaton *sam_cached_text_automaton(const sam_cached_text *cached, sam_ability ability);

/* Builds the quickest that is able, if there is none. */
sam_status sam_cached_text_whole(sam_cached_text *cached, sam_ability ability, sam_whole *out);

#endif
