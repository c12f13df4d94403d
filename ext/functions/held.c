#include "functions/held.h"

#include "automaton/online.h"
#include "base/bits.h"
#include "base/hash.h"

enum { HASHED_WHOLE = 4096, SAMPLES = 16, SAMPLE_BYTES = 16 };

static sam_env *env_of(const sam_held *held) {
    return &held->shelf->connection->env;
}

static sam_held **bucket_of(const sam_shelf *shelf, uint64_t key) {
    return &shelf->buckets[key & (shelf->bucket_count - 1)];
}

static sam_text content_of(const sam_texts *texts) {
    sam_text all = sam_text_of(&texts->bytes);
    return sam_slice(all, 0, all.size - (all.size > 0));
}

uint64_t sam_content_key(const sam_texts *texts) {
    sam_text all = content_of(texts);
    uint64_t key =
        sam_hash_mix(all.size, texts->values.count ? (uint64_t)texts->values.items[0].label.id : 0);
    if (all.size <= HASHED_WHOLE)
        return sam_hash(all.bytes, all.size, key);
    for (size_t i = 0; i <= SAMPLES; i++)
        key = sam_hash(all.bytes + (all.size - SAMPLE_BYTES) / SAMPLES * i, SAMPLE_BYTES, key);
    return key;
}

static uint64_t made_bytes(const sam_held *held) {
    const sam_automaton *numbered = held->numbered ? held->numbered : held->part.automaton;
    uint64_t bytes = sam_part_bytes(&held->part) + sam_matches_bytes(&held->matches) +
                     SAM_VECTOR_BYTES(&held->folded.ruler.notches) +
                     SAM_VECTOR_BYTES(&held->stored.ruler.notches);
    if (held->numbered)
        bytes += numbered->form->bytes(numbered);
    for (size_t i = 0; i < SAM_COUNT_OF(held->paths); i++)
        bytes += held->paths[i] ? numbered->state_count * sizeof(uint64_t) : 0;
    return bytes;
}

static void drop_made(sam_held *held) {
    sam_env *env = env_of(held);
    sam_cache_remove(&held->shelf->connection->cache, &held->entry);
    sam_part_free(&held->part);
    sam_automaton_destroy(held->numbered);
    held->numbered = NULL;
    for (size_t i = 0; i < SAM_COUNT_OF(held->paths); i++) {
        sam_release(env, held->paths[i]);
        held->paths[i] = NULL;
    }
    sam_ruler_free(env, &held->folded.ruler);
    sam_ruler_free(env, &held->stored.ruler);
    held->folded.measured = held->stored.measured = false;
    sam_matches_free(env, &held->matches);
    held->questions = 0;
}

static void destroy(sam_held *held) {
    sam_env *env = env_of(held);
    sam_held **link = bucket_of(held->shelf, held->key);
    while (*link != held)
        link = &(*link)->next;
    *link = held->next;
    held->shelf->count--;
    drop_made(held);
    sam_texts_free(env, &held->texts);
    sam_texts_free(env, &held->unfolded);
    sam_release(env, held);
}

static void evict(sam_entry *entry) {
    sam_held *held = (sam_held *)entry;
    if (held->holds > 0)
        drop_made(held);
    else
        destroy(held);
}

void sam_shelf_free(sam_shelf *shelf) {
    for (size_t i = 0; i < shelf->bucket_count; i++)
        while (shelf->buckets[i])
            destroy(shelf->buckets[i]);
    sam_release(&shelf->connection->env, shelf->buckets);
}

void sam_held_pin(sam_held *held) {
    held->entry.pins++;
    sam_cache_hit(&held->shelf->connection->cache, &held->entry);
}

/* Text with nothing made from it is not worth caching. */
static void settle(sam_held *held) {
    sam_cache *cache = &held->shelf->connection->cache;
    uint64_t made = made_bytes(held);
    if (held->part.automaton || held->numbered || held->matches.lengths)
        sam_cache_put(cache, &held->entry,
                      sizeof *held + made + sam_texts_bytes(&held->texts) +
                          sam_texts_bytes(&held->unfolded));
    else if (held->holds == 0 && held->entry.pins == 0)
        destroy(held);
    sam_cache_trim(cache);
}

void sam_held_unpin(void *held) {
    if (!held)
        return;
    ((sam_held *)held)->entry.pins--;
    settle(held);
}

void sam_held_let_go(sam_held *held) {
    if (held && --held->holds == 0 && held->entry.pins == 0 && !held->entry.newer)
        destroy(held);
}

sam_held *sam_shelf_find(sam_shelf *shelf, uint64_t key, uint64_t tag, const sam_texts *texts) {
    sam_held *next = shelf->count ? *bucket_of(shelf, key) : NULL;
    for (sam_held *held = next; held; held = next) {
        next = held->next;
        if (held->key != key)
            continue;
        if (held->tag == tag && (!texts || sam_texts_equal(&held->texts, texts))) {
            sam_held_pin(held);
            return held;
        }
        if (!texts && held->entry.pins == 0 && held->holds == 0)
            destroy(held);
    }
    return NULL;
}

static void put_in_bucket(sam_shelf *shelf, sam_held *held) {
    sam_held **bucket = bucket_of(shelf, held->key);
    held->next = *bucket;
    *bucket = held;
}

static sam_status make_room(sam_shelf *shelf) {
    if (shelf->count < shelf->bucket_count)
        return SAM_OK;
    sam_held **old = shelf->buckets;
    size_t old_count = shelf->bucket_count;
    size_t count = old_count ? 2 * old_count : 16;
    sam_held **buckets = sam_allocate_zeroed(&shelf->connection->env, count, sizeof(sam_held *));
    if (!buckets)
        return SAM_NOMEM;
    shelf->buckets = buckets;
    shelf->bucket_count = count;
    for (size_t i = 0; i < old_count; i++) {
        for (sam_held *held = old[i]; held; held = old[i]) {
            old[i] = held->next;
            put_in_bucket(shelf, held);
        }
    }
    sam_release(&shelf->connection->env, old);
    return SAM_OK;
}

sam_status sam_shelf_add(sam_shelf *shelf, const char *kind, uint64_t key, uint64_t tag,
                         sam_texts *texts, sam_held **out) {
    sam_env *env = &shelf->connection->env;
    sam_held *held = make_room(shelf) ? NULL : sam_allocate(env, 1, sizeof *held);
    if (!held) {
        sam_texts_free(env, texts);
        return SAM_NOMEM;
    }
    sam_cache_shrink(&shelf->connection->cache, sam_cache_budget(shelf->connection));
    *held = (sam_held){
        .entry = {.evict = evict, .kind = kind, .characters = texts->totals.symbols, .pins = 1},
        .shelf = shelf,
        .key = key,
        .tag = tag,
        .serial = sam_new_serial(shelf->connection),
        .texts = *texts,
        .folded = {.texts = &held->texts},
        .stored = {.texts = &held->unfolded}};
    *texts = (sam_texts){0};
    held->part = sam_part_of(env, &held->texts);
    put_in_bucket(shelf, held);
    shelf->count++;
    *out = held;
    return SAM_OK;
}

sam_status sam_shelf_keep(sam_shelf *shelf, const char *kind, sam_texts *texts, sam_held **out) {
    uint64_t key = sam_content_key(texts);
    *out = sam_shelf_find(shelf, key, 0, texts);
    if (!*out)
        return sam_shelf_add(shelf, kind, key, 0, texts, out);
    sam_texts_free(&shelf->connection->env, texts);
    return SAM_OK;
}

sam_status sam_shelf_keep_copy(sam_shelf *shelf, const char *kind, uint64_t tag,
                               const sam_texts *view, sam_held **out) {
    sam_env *env = &shelf->connection->env;
    uint64_t key = sam_content_key(view) + tag;
    *out = sam_shelf_find(shelf, key, tag, view);
    if (*out)
        return SAM_OK;
    sam_texts copy = {.encoding = view->encoding};
    sam_status status =
        sam_set_capacity(env, &copy.values.items, &copy.values.capacity, 1, sizeof(sam_value));
    if (!status)
        status = SAM_RESERVE(env, &copy.bytes, view->bytes.count);
    if (!status)
        status = sam_texts_copy(env, &copy, view, 0);
    if (!status)
        return sam_shelf_add(shelf, kind, key, tag, &copy, out);
    sam_texts_free(env, &copy);
    return status;
}

/* Texts that differ only outside the sample must not add up, so a repeat is hashed in full. */
bool sam_shelf_sight(sam_shelf *shelf, uint64_t key, const sam_texts *view) {
    sam_sighting *seen = &shelf->sightings[key % SAM_SIGHTINGS];
    sam_text all = content_of(view);
    uint64_t hash = seen->key == key ? sam_hash(all.bytes, all.size, key) : 0;
    uint32_t count = seen->key == key && seen->hash == hash ? seen->count + 1 : 0;
    *seen = (sam_sighting){key, hash, count % SAM_QUESTIONS_PER_BUILD};
    return count == SAM_QUESTIONS_PER_BUILD;
}

sam_status sam_held_whole(sam_held *held, bool numbered, sam_whole *out) {
    sam_automaton *automaton = held->part.automaton;
    if (numbered && !(automaton && sam_online_graph(automaton))) {
        if (!held->numbered)
            SAM_TRY(sam_online_build(env_of(held), &held->texts,
                                     automaton ? &held->numbered : &held->part.automaton));
        automaton = held->numbered ? held->numbered : held->part.automaton;
    } else {
        SAM_TRY(sam_part_build(&held->part));
        automaton = held->part.automaton;
    }
    *out = (sam_whole){automaton, &held->texts, &held->folded,
                       held->stored.folding ? &held->stored : &held->folded};
    return SAM_OK;
}
