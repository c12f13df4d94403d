/* A search: a query compiled from SQL values, with the memory to run it.
 *
 * Compiling costs more than testing a row, so a search keeps a key that says what it was compiled
 * from, and whoever is given the same again uses it again. It is freed with its last reference. */
#ifndef SAM_EXT_LOOKUP_SEARCH_H
#define SAM_EXT_LOOKUP_SEARCH_H

#include "query/listing.h"
#include "query/pattern.h"
#include "table/options.h"

/* What lookup/row_test.h has learned of a table's rows. */
typedef struct {
    uint64_t serial; /* of the snapshot; 0 for nothing */
    uint64_t spent;  /* on reading rows */
    uint64_t price;  /* of listing every match; only a first guess until it is `priced` */
    bool priced;
    bool listed;      /* `ids` holds every match */
    bool exact;       /* and nothing else */
    bool lacks_lists; /* the index has no ready list that can answer for one row */
    sam_ids ids;
    size_t next; /* the id after the last that was asked about */
} sam_known_rows;

/* Where a pattern is looked for. */
typedef struct {
    const sam_options *options; /* NULL outside tables */
    uint64_t identity;          /* the same only for the same options */
    int column;
    unsigned folding;
    sam_encoding encoding;
} sam_pattern_place;

typedef struct {
    unsigned references;
    sam_connection *connection;
    sam_bytes key;
    sam_pattern_place place; /* if it is of one pattern */
    sam_query query;
    sam_listing listing;
    sam_row row;
    sam_known_rows known;
} sam_search;

/* It has an empty query, and one reference. NULL if memory runs out. */
sam_search *sam_search_new(sam_connection *connection);
void sam_search_release(void *search);
uint64_t sam_search_bytes(const sam_search *search);

/* Empties the query and the key, and forgets the rows. */
void sam_search_clear(sam_search *search);

/* Fails with the cause if the pattern is refused. The search must then be cleared. */
sam_status sam_search_add(sam_search *search, sam_pattern pattern, const sam_pattern_place *place);

enum { SAM_RECENT_SEARCHES = 64 };

/* The searches for single patterns that were last asked for. It starts zeroed. */
typedef struct {
    uint64_t hashes[SAM_RECENT_SEARCHES];
    sam_search *searches[SAM_RECENT_SEARCHES];
    size_t count, oldest;
} sam_recent_searches;

/* Finds or compiles one. It is borrowed until the next call, unless a reference is added. */
sam_status sam_recent_search(sam_recent_searches *recent, sam_connection *connection,
                             sam_pattern pattern, const sam_pattern_place *place, sam_search **out);
void sam_recent_searches_clear(sam_recent_searches *recent);

static inline bool sam_same_place(const sam_pattern_place *a, const sam_pattern_place *b) {
    return a->identity == b->identity && a->column == b->column && a->folding == b->folding &&
           a->encoding == b->encoding;
}

#endif
