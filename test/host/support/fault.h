/* Makes something go wrong at a chosen moment, by standing between SQLite and its allocator and
 * files. */
#ifndef SAM_TEST_HOST_FAULT_H
#define SAM_TEST_HOST_FAULT_H

#include "database.h"

/* Each says what its moments count. */
typedef enum {
    FAULT_NONE,
    FAULT_ONE_ALLOCATION,
    FAULT_ALL_ALLOCATIONS, /* from that one on */
    FAULT_INTERRUPT,       /* allocations, on any thread, and calls of the progress handler */
    FAULT_PAGE_LIMIT,      /* pages that max_page_count lets the file grow by */
    FAULT_FULL_DISK,       /* writes, from that one on */
    FAULT_KILL             /* writes; SIGKILL comes just before that one */
} fault;

/* Comes before any other use of SQLite. */
void install_faults(void);

/* Lets `moments` pass first. `db` is needed only for interrupts and the page limit. */
void arm(sqlite3 *db, fault kind, long moments);

/* Returns how many moments came while it was armed; for the page limit, how far the file grew. */
long disarm(void);

/* How many allocations came from other threads than the one that installed the faults. */
long worker_allocations(void);

#endif
