#include "calls/text_cache.h"

#include "automaton/online.h"
#include "base/bits.h"
#include "base/hash.h"
#include "sorted/order.h"

enum { HASHED_WHOLE = 4096, SAMPLES = 16, SAMPLE_BYTES = 16 };

static sam_env *env_of(const sam_cached_text *cached) {
    return &cached->text_cache->connection->env;
}

static sam_cached_text **bucket_of(const sam_text_cache *text_cache, uint64_t key) {
    return &text_cache->buckets[key & (text_cache->bucket_count - 1)];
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

static uint64_t made_bytes(const sam_cached_text *cached) {
    uint64_t bytes = sam_part_bytes(&cached->part) + sam_matches_bytes(&cached->matches) +
                     sam_ruler_bytes(&cached->folded.ruler) +
                     sam_ruler_bytes(&cached->stored.ruler);
    if (cached->sorted)
        bytes += cached->sorted->form->bytes(cached->sorted);
    if (cached->numbered)
        bytes += cached->numbered->form->bytes(cached->numbered);
    for (size_t i = 0; i < SAM_COUNT_OF(cached->suffix_arrays); i++)
        bytes += sam_suffix_array_bytes(cached->suffix_arrays[i]);
    return bytes;
}

static void drop_made(sam_cached_text *cached) {
    sam_env *env = env_of(cached);
    sam_cache_remove(&cached->text_cache->connection->cache, &cached->entry);
    sam_part_free(&cached->part);
    sam_automaton_destroy(cached->numbered);
    sam_automaton_destroy(cached->sorted);
    cached->numbered = cached->sorted = NULL;
    for (size_t i = 0; i < SAM_COUNT_OF(cached->suffix_arrays); i++) {
        sam_suffix_array_destroy(cached->suffix_arrays[i]);
        cached->suffix_arrays[i] = NULL;
    }
    sam_ruler_free(env, &cached->folded.ruler);
    sam_ruler_free(env, &cached->stored.ruler);
    cached->folded.measured = cached->stored.measured = false;
    sam_matches_free(env, &cached->matches);
    cached->questions = 0;
}

static void destroy(sam_cached_text *cached) {
    sam_env *env = env_of(cached);
    sam_cached_text **link = bucket_of(cached->text_cache, cached->key);
    while (*link != cached)
        link = &(*link)->next;
    *link = cached->next;
    cached->text_cache->count--;
    drop_made(cached);
    sam_texts_free(env, &cached->texts);
    sam_texts_free(env, &cached->unfolded);
    sam_release(env, cached);
}

static void evict(sam_entry *entry) {
    sam_cached_text *cached = (sam_cached_text *)entry;
    if (cached->holds > 0)
        drop_made(cached);
    else
        destroy(cached);
}

void sam_text_cache_free(sam_text_cache *text_cache) {
    for (size_t i = 0; i < text_cache->bucket_count; i++)
        while (text_cache->buckets[i])
            destroy(text_cache->buckets[i]);
    sam_release(&text_cache->connection->env, text_cache->buckets);
}

void sam_cached_text_pin(sam_cached_text *cached) {
    cached->entry.pins++;
    sam_cache_hit(&cached->text_cache->connection->cache, &cached->entry);
}

/* Text with nothing made from it is not worth caching. */
static void settle(sam_cached_text *cached) {
    sam_cache *cache = &cached->text_cache->connection->cache;
    uint64_t made = made_bytes(cached);
    if (cached->part.automaton || cached->numbered || cached->sorted || cached->matches.lengths ||
        cached->suffix_arrays[0] || cached->suffix_arrays[1])
        sam_cache_put(cache, &cached->entry,
                      sizeof *cached + made + sam_texts_bytes(&cached->texts) +
                          sam_texts_bytes(&cached->unfolded));
    else if (cached->holds == 0 && cached->entry.pins == 0)
        destroy(cached);
    sam_cache_trim(cache);
}

void sam_cached_text_unpin(void *cached) {
    if (!cached)
        return;
    ((sam_cached_text *)cached)->entry.pins--;
    settle(cached);
}

void sam_cached_text_drop_hold(sam_cached_text *cached) {
    if (cached && --cached->holds == 0 && cached->entry.pins == 0 && !cached->entry.newer)
        destroy(cached);
}

sam_cached_text *sam_text_cache_find(sam_text_cache *text_cache, uint64_t key, uint64_t tag,
                                     const sam_texts *texts) {
    sam_cached_text *next = text_cache->count ? *bucket_of(text_cache, key) : NULL;
    for (sam_cached_text *cached = next; cached; cached = next) {
        next = cached->next;
        if (cached->key != key)
            continue;
        if (cached->tag == tag && (!texts || sam_texts_equal(&cached->texts, texts))) {
            sam_cached_text_pin(cached);
            return cached;
        }
        if (!texts && cached->entry.pins == 0 && cached->holds == 0)
            destroy(cached);
    }
    return NULL;
}

static void put_in_bucket(sam_text_cache *text_cache, sam_cached_text *cached) {
    sam_cached_text **bucket = bucket_of(text_cache, cached->key);
    cached->next = *bucket;
    *bucket = cached;
}

static sam_status make_room(sam_text_cache *text_cache) {
    if (text_cache->count < text_cache->bucket_count)
        return SAM_OK;
    sam_cached_text **old = text_cache->buckets;
    size_t old_count = text_cache->bucket_count;
    size_t count = old_count ? 2 * old_count : 16;
    sam_cached_text **buckets =
        sam_allocate_zeroed(&text_cache->connection->env, count, sizeof(sam_cached_text *));
    if (!buckets)
        return SAM_NOMEM;
    text_cache->buckets = buckets;
    text_cache->bucket_count = count;
    for (size_t i = 0; i < old_count; i++) {
        for (sam_cached_text *cached = old[i]; cached; cached = old[i]) {
            old[i] = cached->next;
            put_in_bucket(text_cache, cached);
        }
    }
    sam_release(&text_cache->connection->env, old);
    return SAM_OK;
}

sam_status sam_text_cache_add(sam_text_cache *text_cache, const char *kind, uint64_t key,
                              uint64_t tag, sam_texts *texts, sam_cached_text **out) {
    sam_env *env = &text_cache->connection->env;
    sam_cached_text *cached = make_room(text_cache) ? NULL : sam_allocate(env, 1, sizeof *cached);
    if (!cached) {
        sam_texts_free(env, texts);
        return SAM_NOMEM;
    }
    sam_runs_sweep(&text_cache->connection->runs);
    sam_cache_shrink(&text_cache->connection->cache, sam_cache_budget(text_cache->connection));
    *cached = (sam_cached_text){
        .entry = {.evict = evict, .kind = kind, .characters = texts->totals.symbols, .pins = 1},
        .text_cache = text_cache,
        .key = key,
        .tag = tag,
        .serial = sam_new_serial(text_cache->connection),
        .texts = *texts,
        .folded = {.texts = &cached->texts},
        .stored = {.texts = &cached->unfolded}};
    *texts = (sam_texts){0};
    cached->part = sam_part_of(env, &cached->texts);
    put_in_bucket(text_cache, cached);
    text_cache->count++;
    *out = cached;
    return SAM_OK;
}

sam_status sam_text_cache_keep(sam_text_cache *text_cache, const char *kind, sam_texts *texts,
                               sam_cached_text **out) {
    uint64_t key = sam_content_key(texts);
    *out = sam_text_cache_find(text_cache, key, 0, texts);
    if (!*out)
        return sam_text_cache_add(text_cache, kind, key, 0, texts, out);
    sam_texts_free(&text_cache->connection->env, texts);
    return SAM_OK;
}

sam_status sam_text_cache_keep_copy(sam_text_cache *text_cache, const char *kind, uint64_t tag,
                                    const sam_texts *view, sam_cached_text **out) {
    sam_env *env = &text_cache->connection->env;
    uint64_t key = sam_content_key(view) + tag;
    *out = sam_text_cache_find(text_cache, key, tag, view);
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
        return sam_text_cache_add(text_cache, kind, key, tag, &copy, out);
    sam_texts_free(env, &copy);
    return status;
}

/* Texts that differ only outside the sample must not add up, so a repeat is hashed in full. */
bool sam_text_cache_count_search(sam_text_cache *text_cache, uint64_t key, const sam_texts *view) {
    sam_searched_text *seen = &text_cache->searched[key % SAM_SEARCHED_TEXTS];
    sam_text all = content_of(view);
    uint64_t hash = seen->key == key ? sam_hash(all.bytes, all.size, key) : 0;
    uint32_t count = seen->key == key && seen->hash == hash ? seen->count + 1 : 0;
    *seen = (sam_searched_text){key, hash, count % SAM_QUESTIONS_PER_BUILD};
    return count == SAM_QUESTIONS_PER_BUILD;
}

sam_automaton *sam_cached_text_automaton(const sam_cached_text *cached, sam_ability ability) {
    sam_automaton *usual = cached->part.automaton;
    if (ability == SAM_NUMBERED_STATES)
        return usual && sam_online_graph(usual) ? usual : cached->numbered;
    return ability == SAM_PREFIX_ORDER && cached->sorted ? cached->sorted : usual;
}

static sam_status build(sam_cached_text *cached, sam_ability ability) {
    enum { LEAST_SORTED = 1 << 17 }; /* less text may as well have the automaton that serves all */
    sam_part *part = &cached->part;
    if (ability == SAM_NUMBERED_STATES)
        return sam_online_build(part->env, part->texts,
                                part->automaton ? &cached->numbered : &part->automaton);
    if (ability == SAM_PREFIX_ORDER && sam_texts_places(part->texts) > LEAST_SORTED)
        return sam_sorted_build(part->env, part->texts, &cached->sorted);
    return sam_part_build(part);
}

sam_status sam_cached_text_whole(sam_cached_text *cached, sam_ability ability, sam_whole *out) {
    if (!sam_cached_text_automaton(cached, ability))
        SAM_TRY(build(cached, ability));
    sam_automaton *automaton = sam_cached_text_automaton(cached, ability);
    *out = (sam_whole){automaton, &cached->texts, &cached->folded,
                       cached->stored.folding ? &cached->stored : &cached->folded};
    return SAM_OK;
}
