#define _DEFAULT_SOURCE /* nanosleep and _SC_NPROCESSORS_ONLN */
#include "host/thread.h"

#ifdef _WIN32
#include <process.h>
#include <windows.h>

static unsigned __stdcall enter(void *thread) {
    const sam_thread *self = thread;
    self->run(self->argument);
    return 0;
}

static bool spawn(sam_thread *thread) {
    thread->handle = (void *)_beginthreadex(NULL, 0, enter, thread, 0, NULL);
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
    return pthread_create(&thread->handle, NULL, enter, thread) == 0;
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
