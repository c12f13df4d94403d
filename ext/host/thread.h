/* The little that sam needs of threads, on POSIX and Windows. */
#ifndef SAM_EXT_HOST_THREAD_H
#define SAM_EXT_HOST_THREAD_H

#include <stdbool.h>

#ifdef _WIN32
typedef void *sam_thread_handle;
#else
#include <pthread.h>
typedef pthread_t sam_thread_handle;
#endif

typedef struct {
    void (*run)(void *argument);
    void *argument;
    sam_thread_handle handle;
} sam_thread;

/* False if no thread could be had. A started thread must be joined, and must not move until then.
 */
bool sam_thread_start(sam_thread *thread, void (*run)(void *), void *argument);
void sam_thread_join(sam_thread *thread);

/* Calls `run` and waits for it. Where threads have small stacks, it gets a thread with a large one.
 * Nothing runs at the same time, so this is safe even in a host that locks nothing. */
void sam_run_on_large_stack(void (*run)(void *), void *argument);

void sam_sleep_briefly(void);
int sam_core_count(void);

#endif
