#define _POSIX_C_SOURCE 200809L /* SIGKILL */
#include "fault.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

static fault armed;
static sqlite3 *victim;
static long chosen_moment, first_page_count;
static atomic_long moments_seen, allocations_by_workers;
static _Thread_local bool is_main_thread;

static sqlite3_mem_methods real_memory;
static sqlite3_vfs *real_vfs;

/* Counts a moment, if it is of the armed kind, and tells whether the fault is due. */
static bool is_due(fault kind) {
    if (armed != kind)
        return false;
    long moment = moments_seen++;
    bool lasts = kind == FAULT_ALL_ALLOCATIONS || kind == FAULT_FULL_DISK;
    return lasts ? moment >= chosen_moment : moment == chosen_moment;
}

static int maybe_interrupt(void *unused) {
    (void)unused;
    if (is_due(FAULT_INTERRUPT))
        sqlite3_interrupt(victim);
    return 0;
}

static bool allocation_fails(void) {
    allocations_by_workers += !is_main_thread;
    maybe_interrupt(NULL);
    return is_due(FAULT_ONE_ALLOCATION) || is_due(FAULT_ALL_ALLOCATIONS);
}

static void *faulty_malloc(int size) {
    return allocation_fails() ? NULL : real_memory.xMalloc(size);
}

static void *faulty_realloc(void *block, int size) {
    return allocation_fails() ? NULL : real_memory.xRealloc(block, size);
}

/* The shared cache's memory comes from here, in place of the C library's. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): its names are reserved */
int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = allocation_fails()
                 ? NULL
                 : aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    return *block ? 0 : ENOMEM;
}

/* A file's own methods, but for xWrite. Databases and journals have different sets. */
typedef struct {
    sqlite3_io_methods faulty;
    const sqlite3_io_methods *real;
} file_methods;

static int faulty_write(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
    if (is_due(FAULT_KILL))
        insist(raise(SIGKILL) == 0, "die");
    if (is_due(FAULT_FULL_DISK))
        return SQLITE_FULL;
    return ((const file_methods *)file->pMethods)->real->xWrite(file, bytes, size, offset);
}

static int faulty_open(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
                       int *granted) {
    enum { MAX_SETS = 4 };
    static file_methods sets[MAX_SETS];
    (void)vfs;
    int code = real_vfs->xOpen(real_vfs, name, file, flags, granted);
    if (code != SQLITE_OK)
        return code;
    file_methods *set = sets;
    while (set->real && set->real != file->pMethods)
        insist(++set < sets + MAX_SETS, "keep so many kinds of file");
    if (!set->real) {
        *set = (file_methods){*file->pMethods, file->pMethods};
        set->faulty.xWrite = faulty_write;
    }
    file->pMethods = &set->faulty;
    return SQLITE_OK;
}

void install_faults(void) {
    static sqlite3_vfs vfs;
    is_main_thread = true;
    (void)setvbuf(stdout, NULL, _IOLBF, 0); /* so that a crash does not lose what came before */
    insist(sqlite3_config(SQLITE_CONFIG_GETMALLOC, &real_memory) == SQLITE_OK, "get the allocator");
    sqlite3_mem_methods memory = real_memory;
    memory.xMalloc = faulty_malloc;
    memory.xRealloc = faulty_realloc;
    /* Lookaside memory would serve the small allocations unseen. */
    insist(sqlite3_config(SQLITE_CONFIG_MALLOC, &memory) == SQLITE_OK &&
               sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0) == SQLITE_OK &&
               sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 1) == SQLITE_OK,
           "set the allocator");
    real_vfs = sqlite3_vfs_find(NULL);
    insist(real_vfs, "find the VFS");
    vfs = *real_vfs;
    vfs.zName = "faulty";
    vfs.xOpen = faulty_open;
    insist(sqlite3_vfs_register(&vfs, 1) == SQLITE_OK, "set the VFS");
}

static long page_count(void) {
    buffer answer = {0};
    insist(ask(victim, &answer, "PRAGMA page_count"), "count pages");
    long count = strtol(string_of(&answer), NULL, 10);
    buffer_free(&answer);
    return count;
}

static void limit_pages(long count) {
    insist(run(victim, "PRAGMA max_page_count = %ld", count), "limit pages");
}

void arm(sqlite3 *db, fault kind, long moments) {
    victim = db;
    if (kind == FAULT_PAGE_LIMIT) {
        first_page_count = page_count();
        limit_pages(first_page_count + moments);
    }
    if (kind == FAULT_INTERRUPT)
        sqlite3_progress_handler(db, 1, maybe_interrupt, NULL);
    chosen_moment = moments;
    moments_seen = 0;
    armed = kind;
}

long disarm(void) {
    fault kind = armed;
    armed = FAULT_NONE;
    if (kind == FAULT_INTERRUPT)
        sqlite3_progress_handler(victim, 0, NULL, NULL);
    if (kind != FAULT_PAGE_LIMIT)
        return moments_seen;
    limit_pages(INT32_MAX);
    return page_count() - first_page_count;
}

long worker_allocations(void) {
    return allocations_by_workers;
}
