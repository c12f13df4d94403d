#define _GNU_SOURCE /* madvise, posix_memalign and dladdr */
#define _FILE_OFFSET_BITS 64
#include "host/process.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t vfs, device, inode;
} file_numbers;

#ifdef _WIN32
#include <malloc.h>
#include <windows.h>

static SRWLOCK lock = SRWLOCK_INIT;
static INIT_ONCE once = INIT_ONCE_STATIC_INIT;

static BOOL CALLBACK start(INIT_ONCE *unused, void *address, void **context) {
    HMODULE library;
    (void)unused;
    (void)context;
    (void)GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                             address, &library);
    return TRUE;
}

void sam_process_lock(void) {
    (void)InitOnceExecuteOnce(&once, start, &once, NULL);
    AcquireSRWLockExclusive(&lock);
}

void sam_process_unlock(void) {
    ReleaseSRWLockExclusive(&lock);
}

void *sam_process_allocate(size_t size, size_t alignment) {
    /* Windows gives no huge pages for the asking. */
    return _aligned_malloc(size, alignment == SAM_HUGE_PAGE_BYTES ? 4096 : alignment);
}

void sam_process_free(void *block, size_t size) {
    (void)size;
    _aligned_free(block);
}

/* An open file cannot be replaced, so its path is enough. */
static bool find_file(const char *path, file_numbers *out) {
    (void)path;
    (void)out;
    return true;
}
#else
#include <dlfcn.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;

/* A default mutex has no errors to give. */
static void take_lock(void) {
    (void)pthread_mutex_lock(&lock);
}

void sam_process_unlock(void) {
    (void)pthread_mutex_unlock(&lock);
}

static void start(void) {
    (void)pthread_atfork(take_lock, sam_process_unlock, sam_process_unlock);
/* Elsewhere the Makefile's -z nodelete does it. */
#if defined(__APPLE__) || (defined(SAM_AMALGAMATION) && !defined(SQLITE_CORE))
    Dl_info library;
    if (dladdr(&once, &library))
        (void)dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#endif
}

void sam_process_lock(void) {
    (void)pthread_once(&once, start);
    take_lock();
}

void *sam_process_allocate(size_t size, size_t alignment) {
    void *block;
    if (posix_memalign(&block, alignment, size) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (alignment == SAM_HUGE_PAGE_BYTES)
        (void)madvise(block, size, MADV_HUGEPAGE); /* only a hint */
#endif
    return block;
}

void sam_process_free(void *block, size_t size) {
#ifdef __linux__ /* free alone may keep it for the process */
    if (size == SAM_HUGE_PAGE_BYTES && (uintptr_t)block % SAM_HUGE_PAGE_BYTES == 0)
        (void)madvise(block, size, MADV_DONTNEED);
#endif
    (void)size;
    free(block);
}

static bool find_file(const char *path, file_numbers *out) {
    struct stat file;
    if (stat(path, &file) != 0)
        return false;
    out->device = (uint64_t)file.st_dev;
    out->inode = (uint64_t)file.st_ino;
    return true;
}
#endif

bool sam_is_deserialized(sqlite3 *db, const char *schema) {
    sqlite3_vfs *vfs = NULL;
    return sqlite3_file_control(db, schema, SQLITE_FCNTL_VFS_POINTER, (void *)&vfs) == SQLITE_OK &&
           vfs && strcmp(vfs->zName, "memdb") == 0;
}

sam_status sam_append_file_identity(sam_connection *connection, const char *schema,
                                    sam_bytes *out) {
    const char *path = sqlite3_db_filename(connection->db, schema);
    sqlite3_vfs *vfs = NULL;
    int moved = 0;
    file_numbers numbers = {0};
    if (!path || !*path || sam_is_deserialized(connection->db, schema) ||
        !find_file(path, &numbers))
        return SAM_OK;
    /* A VFS that does not know these leaves them as they are. */
    (void)sqlite3_file_control(connection->db, schema, SQLITE_FCNTL_VFS_POINTER, (void *)&vfs);
    (void)sqlite3_file_control(connection->db, schema, SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        return SAM_OK;
    numbers.vfs = (uintptr_t)vfs;
    SAM_TRY(sam_bytes_append(&connection->env, out, &numbers, sizeof numbers));
    return sam_bytes_append(&connection->env, out, path, strlen(path) + 1);
}
