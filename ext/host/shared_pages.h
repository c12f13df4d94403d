/* The process's cache of segment pages, which all connections share. It is sam's one mutable
 * global.
 *
 * Pages are grouped in sets, one for each segment, and never change. A connection holds the pages
 * that it uses, and reads them without the lock. A page that no one holds is idle: it stays, even
 * after every connection has closed, until the cache needs its room.
 *
 * The memory is the C library's. SQLite's could not outlive sqlite3_shutdown, and under a heap
 * limit idle pages would starve the application. So the cache keeps within those limits by itself.
 */
#ifndef SAM_EXT_HOST_SHARED_PAGES_H
#define SAM_EXT_HOST_SHARED_PAGES_H

#include "text/symbol.h"

/* What a page costs. */
enum { SAM_SHARED_PAGE_BYTES = 4096 };

typedef struct sam_page_set sam_page_set;

/* The set with this key, which must determine every page and their count. With an empty key it is a
 * new set, which no one else can find. NULL if memory runs out. */
sam_page_set *sam_page_set_open(sam_text key, uint32_t page_count);

/* The caller must hold none of its pages. Once every user has closed an `obsolete` set, it is
 * freed. */
void sam_page_set_close(sam_page_set *set, bool obsolete);

/* Holds a page. NULL if it is not in memory. */
const uint64_t *sam_page_set_hold(sam_page_set *set, uint32_t number);

/* Holds a copy of `words`, or the one that another thread has just added. NULL if memory runs out.
 */
const uint64_t *sam_page_set_add(sam_page_set *set, uint32_t number, const uint64_t *words);

/* Lets go of the first `count` entries of `held` that are not NULL, and makes them NULL. */
void sam_page_set_release(const uint64_t **held, uint32_t count);

/* Frees idle pages as SQLite's heap limit demands, and tells if the held ones still take over half
 * of it. */
bool sam_shared_passes_heap_limit(void);

/* The limit in bytes, which held pages can pass. 0 keeps no idle page. */
uint64_t sam_shared_limit(void);
void sam_shared_set_limit(uint64_t bytes);

/* All the memory that the cache has now. */
uint64_t sam_shared_bytes(void);

#endif
