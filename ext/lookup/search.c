#include "lookup/search.h"

#include "base/bits.h"
#include "base/hash.h"
#include "lookup/pattern_value.h"

/* The recent searches are dropped when together they pass this, but for the one in use. */
enum { MAX_RECENT_BYTES = 4 << 20 };

sam_search *sam_search_new(sam_connection *connection) {
    sam_env *env = &connection->env;
    sam_search *search = sam_allocate(env, 1, sizeof *search);
    if (search)
        *search = (sam_search){
            .references = 1, .connection = connection, .query = {.env = env}, .row = {.env = env}};
    return search;
}

void sam_search_release(void *search) {
    sam_search *self = search;
    if (!self || --self->references > 0)
        return;
    sam_env *env = self->query.env;
    sam_release(env, self->key.items);
    sam_release(env, self->known.ids.items);
    sam_listing_free(env, &self->listing);
    sam_row_free(&self->row);
    sam_query_free(&self->query);
    sam_release(env, self);
}

uint64_t sam_search_bytes(const sam_search *search) {
    enum { BYTES_PER_LEAF = 256 };
    return 2 * SAM_VECTOR_BYTES(&search->key) + SAM_VECTOR_BYTES(&search->known.ids) +
           SAM_VECTOR_BYTES(&search->query.scratch) + SAM_VECTOR_BYTES(&search->query.spans) +
           SAM_VECTOR_BYTES(&search->row.folded) + sam_listing_bytes(&search->listing) +
           search->query.terms.count * BYTES_PER_LEAF;
}

void sam_search_clear(sam_search *search) {
    sam_query_clear(&search->query);
    search->key.count = 0;
    search->known.serial = 0;
}

/* Any column is quicker to list than a given one, and the same if only that one is indexed. */
static int widened_column(const sam_pattern_place *place) {
    const sam_options *options = place->options;
    for (int i = 0; options && i < options->column_count; i++)
        if (options->unindexed[i] == (i == place->column))
            return place->column;
    return options ? SAM_ANY_COLUMN : place->column;
}

sam_status sam_search_add(sam_search *search, sam_pattern pattern, const sam_pattern_place *place) {
    sam_column_names columns = {0};
    sam_refusal refusal;
    if (place->options)
        columns = (sam_column_names){place->options->columns, place->options->column_count};
    search->query.folding = place->folding;
    search->query.encoding = place->encoding;
    SAM_TRY(
        sam_query_add_pattern(&search->query, pattern, widened_column(place), columns, &refusal));
    return refusal.text[0] ? SAM_FAIL(search->connection, SQLITE_ERROR, "%s", refusal.text)
                           : SAM_OK;
}

static bool is_search_for(const sam_search *search, sam_pattern pattern,
                          const sam_pattern_place *place) {
    sam_pattern known = sam_pattern_decode(sam_text_of(&search->key));
    return known.text.size == pattern.text.size && known.kind == pattern.kind &&
           known.flags == pattern.flags && sam_same_place(&search->place, place) &&
           memcmp(known.text.bytes, pattern.text.bytes, pattern.text.size) == 0;
}

static sam_status compile(sam_search *search, sam_pattern pattern, const sam_pattern_place *place) {
    search->place = *place;
    search->place.options = NULL; /* the search may outlive the table */
    SAM_TRY(sam_search_add(search, pattern, place));
    return sam_pattern_encode(search->query.env, pattern, &search->key);
}

void sam_recent_searches_clear(sam_recent_searches *recent) {
    while (recent->count > 0)
        sam_search_release(recent->searches[--recent->count]);
    recent->oldest = 0;
}

static void remember(sam_recent_searches *recent, uint64_t hash, sam_search *search) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < recent->count; i++)
        bytes += 2 * SAM_VECTOR_BYTES(&recent->searches[i]->key);
    if (bytes > MAX_RECENT_BYTES)
        sam_recent_searches_clear(recent);
    size_t slot = recent->count;
    if (slot < SAM_RECENT_SEARCHES) {
        recent->count++;
    } else {
        slot = recent->oldest++ % SAM_RECENT_SEARCHES;
        sam_search_release(recent->searches[slot]);
    }
    recent->hashes[slot] = hash;
    recent->searches[slot] = search;
}

sam_status sam_recent_search(sam_recent_searches *recent, sam_connection *connection,
                             sam_pattern pattern, const sam_pattern_place *place,
                             sam_search **out) {
    enum { HASHED_BYTES = 24 };
    uint64_t hash =
        sam_hash(pattern.text.bytes, SAM_MIN(pattern.text.size, HASHED_BYTES), pattern.text.size);
    for (size_t i = 0; i < recent->count; i++) {
        *out = recent->searches[i];
        if (recent->hashes[i] == hash && is_search_for(*out, pattern, place))
            return SAM_OK;
    }
    *out = sam_search_new(connection);
    sam_status status = *out ? compile(*out, pattern, place) : SAM_NOMEM;
    if (status) {
        sam_search_release(*out);
        *out = NULL;
    } else {
        remember(recent, hash, *out);
    }
    return status;
}
