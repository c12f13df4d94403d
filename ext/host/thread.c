#define _DEFAULT_SOURCE /* nanosleep and _SC_NPROCESSORS_ONLN */
#include "host/thread.h"

/* A thread gets 128 KiB of stack under musl, which has no macro, 512 KiB on Apple's systems and
 * 1 MiB on Windows. PCRE2 can take over 1 MiB to compile an expression. */
#if defined(__APPLE__) || defined(_WIN32) || (defined(__linux__) && !defined(__GLIBC__))
enum { SMALL_STACKS = true };
#else
enum { SMALL_STACKS = false };
#endif

enum { LARGE_STACK_BYTES = 4 << 20 };

#ifdef _WIN32
#include <process.h>
#include <windows.h>

static unsigned __stdcall enter(void *thread) {
    const sam_thread *self = thread;
    self->run(self->argument);
    return 0;
}

static bool spawn(sam_thread *thread) {
    thread->handle = (void *)_beginthreadex(NULL, LARGE_STACK_BYTES, enter, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

void sam_thread_join(sam_thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

void sam_sleep_briefly(void) {
    Sleep(1);
}

int sam_core_count(void) {
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    return (int)system.dwNumberOfProcessors;
}
#else
#include <time.h>
#include <unistd.h>

static void *enter(void *thread) {
    const sam_thread *self = thread;
    self->run(self->argument);
    return NULL;
}

static bool spawn(sam_thread *thread) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool started =
        (!SMALL_STACKS || pthread_attr_setstacksize(&attributes, LARGE_STACK_BYTES) == 0) &&
        pthread_create(&thread->handle, &attributes, enter, thread) == 0;
    (void)pthread_attr_destroy(&attributes);
    return started;
}

void sam_thread_join(sam_thread *thread) {
    (void)pthread_join(thread->handle, NULL); /* fails only for a thread that was never started */
}

void sam_sleep_briefly(void) {
    (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL); /* waking early is harmless */
}

int sam_core_count(void) {
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    return cores > 0 ? (int)cores : 1;
}
#endif

bool sam_thread_start(sam_thread *thread, void (*run)(void *), void *argument) {
    thread->run = run;
    thread->argument = argument;
    return spawn(thread);
}

void sam_run_on_large_stack(void (*run)(void *), void *argument) {
    sam_thread thread;
    if (SMALL_STACKS && sam_thread_start(&thread, run, argument))
        sam_thread_join(&thread);
    else
        run(argument);
}
