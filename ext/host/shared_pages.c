#include "host/shared_pages.h"

#include "base/hash.h"
#include "host/process.h"
#include "packed/image.h"

#include <stdatomic.h>

enum {
    DEFAULT_LIMIT = 256 << 20,
    BUCKETS = 1024,
    CHAIN = 16, /* pages of a set that share an entry of its table, to keep that small */
    LINE_BYTES = SAM_LINE_WORDS * sizeof(uint64_t),
    SMALL_CHUNK_BYTES = 64 << 10
};

/* A node of a circular list. It comes first in what it lists. */
typedef struct ring {
    struct ring *next, *previous;
} ring;

/* Pages are allocated many at a time, so that they waste no space and can lie on huge pages. */
typedef struct {
    ring with_room; /* listed while it has an unused page */
    struct page *pages, *freed;
    uint32_t capacity, touched, used;
} chunk;

typedef struct page {
    ring idle;         /* listed while no one holds it */
    struct page *next; /* in its set's chain, or among its chunk's freed pages */
    chunk *chunk;
    sam_page_set *set;
    uint32_t number, holds;
    _Alignas(LINE_BYTES) uint64_t words[SAM_PAGE_WORDS];
} page;

_Static_assert(sizeof(page) == SAM_SHARED_PAGE_BYTES, "a page and its header fill a system page");

struct sam_page_set {
    sam_page_set *next; /* in its bucket */
    uint64_t hash;
    size_t bytes;
    sam_text key; /* follows the chains; empty once the set cannot be found */
    uint32_t page_count, present, users;
    page *chains[];
};

static struct {
    sam_page_set *buckets[BUCKETS];
    ring idle; /* the oldest first */
    ring with_room;
    atomic_uint_least64_t bytes, limit; /* may be read without the lock */
} cache = {.idle = {&cache.idle, &cache.idle},
           .with_room = {&cache.with_room, &cache.with_room},
           .limit = DEFAULT_LIMIT};

static void ring_append(ring *list, ring *node) {
    *node = (ring){list, list->previous};
    list->previous->next = node;
    list->previous = node;
}

static void ring_remove(ring *node) {
    node->next->previous = node->previous;
    node->previous->next = node->next;
}

static void *ring_first(ring *list) {
    return list->next == list ? NULL : list->next;
}

/* It takes SQLite's mutex, so it is called without the lock. A hard limit sets the soft one too. */
static uint64_t budget(void) {
    uint64_t limit = cache.limit;
    int64_t heap = sqlite3_soft_heap_limit64(-1);
    if (heap <= 0)
        return limit;
    int64_t unused = heap - sqlite3_memory_used();
    return SAM_MIN(limit, (uint64_t)SAM_MAX(0, SAM_MIN(heap / 2, unused)));
}

static void unlist(sam_page_set *set) {
    if (set->key.size == 0)
        return;
    sam_page_set **link = &cache.buckets[set->hash % BUCKETS];
    while (*link != set)
        link = &(*link)->next;
    *link = set->next;
    set->key.size = 0;
}

static void free_if_unused(sam_page_set *set) {
    if (set->users > 0 || set->present > 0)
        return;
    unlist(set);
    cache.bytes -= set->bytes;
    sam_process_free(set, set->bytes);
}

/* The link that leads to a page of the set, or else the NULL that ends its chain. */
static page **link_to(sam_page_set *set, uint32_t number) {
    page **link = &set->chains[number / CHAIN];
    while (*link && (*link)->number != number)
        link = &(*link)->next;
    return link;
}

/* Takes an idle page out of its set. */
static void evict(page *victim) {
    ring_remove(&victim->idle);
    *link_to(victim->set, victim->number) = victim->next;
    victim->set->present--;
    free_if_unused(victim->set);
}

static void free_page(page *victim) {
    chunk *owner = victim->chunk;
    evict(victim);
    victim->next = owner->freed;
    owner->freed = victim;
    if (owner->used-- == owner->capacity)
        ring_append(&cache.with_room, &owner->with_room);
    if (owner->used > 0)
        return;
    ring_remove(&owner->with_room);
    cache.bytes -= owner->capacity * sizeof(page);
    sam_process_free(owner->pages, owner->capacity * sizeof(page));
    sam_process_free(owner, sizeof *owner);
}

static void shrink(uint64_t bytes) {
    for (page *oldest; cache.bytes > bytes && (oldest = ring_first(&cache.idle));)
        free_page(oldest);
}

static chunk *add_chunk(size_t bytes) {
    chunk *added = sam_process_allocate(sizeof *added, sizeof(void *));
    page *pages = sam_process_allocate(bytes, bytes == SAM_HUGE_PAGE_BYTES ? bytes : sizeof(page));
    if (!added || !pages) {
        sam_process_free(added, sizeof *added);
        sam_process_free(pages, bytes);
        return NULL;
    }
    *added = (chunk){.pages = pages, .capacity = (uint32_t)(bytes / sizeof(page))};
    ring_append(&cache.with_room, &added->with_room);
    cache.bytes += bytes;
    return added;
}

static page *take_from(chunk *owner) {
    page *taken = owner->freed;
    if (taken)
        owner->freed = taken->next;
    else
        taken = &owner->pages[owner->touched++];
    taken->chunk = owner;
    if (++owner->used == owner->capacity)
        ring_remove(&owner->with_room);
    return taken;
}

/* A huge page saves hundreds of page faults. But it is all made resident at once, so a cache that
 * has hardly been used, or has a low limit, does without. */
static page *new_page(uint64_t allowed) {
    bool huge =
        cache.bytes >= 2 * (uint64_t)SMALL_CHUNK_BYTES && allowed / 16 >= SAM_HUGE_PAGE_BYTES;
    size_t bytes = huge ? SAM_HUGE_PAGE_BYTES : SMALL_CHUNK_BYTES;
    chunk *owner = ring_first(&cache.with_room);
    page *oldest = ring_first(&cache.idle);
    if (!owner && (!oldest || cache.bytes + bytes <= allowed))
        owner = add_chunk(bytes);
    if (owner)
        return take_from(owner);
    if (oldest)
        evict(oldest);
    return oldest;
}

static sam_page_set *find_set(uint64_t hash, sam_text key, uint32_t page_count) {
    sam_page_set *set = cache.buckets[hash % BUCKETS];
    while (set && (set->hash != hash || set->page_count != page_count ||
                   set->key.size != key.size || memcmp(set->key.bytes, key.bytes, key.size) != 0))
        set = set->next;
    return set;
}

static sam_page_set *add_set(uint64_t hash, sam_text key, uint32_t page_count) {
    size_t chains = page_count / CHAIN + 1;
    size_t bytes = sizeof(sam_page_set) + chains * sizeof(page *) + key.size;
    sam_page_set *set = sam_process_allocate(bytes, LINE_BYTES);
    if (!set)
        return NULL;
    *set = (sam_page_set){.hash = hash, .bytes = bytes, .page_count = page_count};
    memset((void *)set->chains, 0, chains * sizeof(page *));
    cache.bytes += bytes;
    if (key.size > 0) {
        set->key =
            (sam_text){memcpy((void *)(set->chains + chains), key.bytes, key.size), key.size};
        set->next = cache.buckets[hash % BUCKETS];
        cache.buckets[hash % BUCKETS] = set;
    }
    return set;
}

sam_page_set *sam_page_set_open(sam_text key, uint32_t page_count) {
    uint64_t hash = key.size ? sam_hash(key.bytes, key.size, 0) : 0;
    sam_process_lock();
    sam_page_set *set = find_set(hash, key, page_count);
    if (set || (set = add_set(hash, key, page_count)))
        set->users++;
    sam_process_unlock();
    return set;
}

void sam_page_set_close(sam_page_set *set, bool obsolete) {
    sam_process_lock();
    if (obsolete)
        unlist(set);
    for (uint32_t i = 0; set->users == 1 && set->key.size == 0 && set->present > 0; i++)
        while (set->chains[i])
            free_page(set->chains[i]);
    set->users--;
    free_if_unused(set);
    sam_process_unlock();
}

static const uint64_t *hold(page *held) {
    if (held && held->holds++ == 0)
        ring_remove(&held->idle);
    return held ? held->words : NULL;
}

const uint64_t *sam_page_set_hold(sam_page_set *set, uint32_t number) {
    sam_process_lock();
    const uint64_t *words = hold(*link_to(set, number));
    sam_process_unlock();
    return words;
}

const uint64_t *sam_page_set_add(sam_page_set *set, uint32_t number, const uint64_t *words) {
    uint64_t allowed = budget();
    sam_process_lock();
    const uint64_t *held = hold(*link_to(set, number));
    page *added = held ? NULL : new_page(allowed);
    if (added) {
        added->set = set;
        added->number = number;
        added->holds = 1;
        held = memcpy(added->words, words, sizeof added->words);
        added->next = set->chains[number / CHAIN];
        set->chains[number / CHAIN] = added;
        set->present++;
    }
    sam_process_unlock();
    return held;
}

static page *page_of(const uint64_t *words) {
    const page *view = (const void *)((const char *)words - offsetof(page, words));
    return &view->chunk->pages[view - view->chunk->pages];
}

void sam_page_set_release(const uint64_t **held, uint32_t count) {
    uint64_t allowed = budget();
    sam_process_lock();
    for (uint32_t i = 0; count > 0; i++) {
        if (!held[i])
            continue;
        page *released = page_of(held[i]);
        if (--released->holds == 0)
            ring_append(&cache.idle, &released->idle);
        held[i] = NULL;
        count--;
    }
    shrink(allowed);
    sam_process_unlock();
}

static void trim(void) {
    uint64_t allowed = budget();
    if (cache.bytes <= allowed)
        return;
    sam_process_lock();
    shrink(allowed);
    sam_process_unlock();
}

bool sam_shared_passes_heap_limit(void) {
    int64_t heap = sqlite3_soft_heap_limit64(-1);
    if (heap <= 0)
        return false;
    trim();
    return cache.bytes > (uint64_t)heap / 2;
}

uint64_t sam_shared_limit(void) {
    return cache.limit;
}

void sam_shared_set_limit(uint64_t bytes) {
    cache.limit = bytes;
    trim();
}

uint64_t sam_shared_bytes(void) {
    return cache.bytes;
}
