/* A worker: core code running on another thread, which never touches the connection. */
#ifndef SAM_EXT_HOST_WORKER_H
#define SAM_EXT_HOST_WORKER_H

#include "host/connection.h"
#include "host/thread.h"

#include <stdatomic.h>

/* It starts zeroed, and must not move while it is running. */
typedef struct {
    sam_env env;
    sam_half run;
    void *context;
    sam_status status;
    sam_thread thread;
    bool running;
    atomic_bool done, cancelled;
} sam_worker;

/* Starts `run` as half 1. False if the settings or the host allow no thread, or none could be had.
 */
bool sam_worker_start(sam_connection *connection, sam_worker *worker, sam_half run, void *context);

/* Waits for its status. An interrupt meanwhile cancels it. Either way it has stopped. */
sam_status sam_worker_wait(sam_env *env, sam_worker *worker);

/* Stops it, if it is running. */
void sam_worker_cancel(sam_worker *worker);

/* The connection's `run_halves`. */
sam_status sam_worker_run_halves(sam_env *env, sam_half run, void *context);

#endif
