#include "host/worker.h"

/* A host configured for one thread leaves its allocator unlocked. It cannot be asked so, but then
 * no connection gets a mutex, even on request. */
static bool host_allows_threads(sam_connection *connection) {
    if (!connection->threads_allowed && sqlite3_threadsafe()) {
        sqlite3 *other = NULL;
        connection->threads_allowed =
            sqlite3_db_mutex(connection->db) ||
            (sqlite3_open_v2(":memory:", &other, SQLITE_OPEN_READWRITE | SQLITE_OPEN_FULLMUTEX,
                             NULL) == SQLITE_OK &&
             sqlite3_db_mutex(other));
        sqlite3_close(other);
    }
    return connection->threads_allowed;
}

static bool is_cancelled(void *host) {
    return atomic_load(&((sam_worker *)host)->cancelled);
}

static bool already_afforded(void *host, uint64_t size) {
    (void)host;
    (void)size;
    return true;
}

static void work(void *argument) {
    sam_worker *self = argument;
    self->status = self->run(&self->env, self->context, 1);
    atomic_store(&self->done, true);
}

bool sam_worker_start(sam_connection *connection, sam_worker *worker, sam_half run, void *context) {
    if (sam_thread_limit(connection) < 2 || !host_allows_threads(connection))
        return false;
    worker->env = connection->env;
    worker->env.host = worker;
    worker->env.interrupted = is_cancelled;
    worker->env.affordable = already_afforded;
    worker->env.run_halves = NULL;
    worker->run = run;
    worker->context = context;
    worker->running = sam_thread_start(&worker->thread, work, worker);
    return worker->running;
}

void sam_worker_cancel(sam_worker *worker) {
    atomic_store(&worker->cancelled, true);
    if (worker->running)
        sam_thread_join(&worker->thread);
    worker->running = false;
}

sam_status sam_worker_wait(sam_env *env, sam_worker *worker) {
    enum { STEPS_PER_SLEEP = 1 << 14 };
    sam_status status = SAM_OK;
    while (!status && worker->running && !atomic_load(&worker->done)) {
        sam_sleep_briefly();
        status = sam_tick(env, STEPS_PER_SLEEP);
    }
    sam_worker_cancel(worker);
    return status ? status : worker->status;
}

sam_status sam_worker_run_halves(sam_env *env, sam_half run, void *context) {
    sam_worker worker = {0};
    bool started = sam_worker_start(env->host, &worker, run, context);
    sam_status status = run(env, context, 0);
    if (!status)
        return started ? sam_worker_wait(env, &worker) : run(env, context, 1);
    sam_worker_cancel(&worker);
    return status;
}
