// The page's side of one worker: a queue of calls, of which the worker has one at a time.

/** @import { Calls, Progress, Reply, Request } from "../protocol.js" */
/** @typedef {Request & { resolve(value: any): void, reject(error: Error): void }} Job */

export class Engine {
    #worker = new Worker(new URL("worker.mjs", import.meta.url), { type: "module" });
    #stop = crossOriginIsolated ? new Int32Array(new SharedArrayBuffer(4)) : undefined;
    /** @type {Job[]} The worker has the first. */
    #jobs = [];
    #closed = "";
    /** @type {Progress | undefined} Of the call that is running. */
    progress;

    /** @param {() => void} changed is called when `busy` or `progress` may have changed */
    constructor(changed) {
        this.changed = changed;
        this.#worker.onmessage = ({ data }) => this.#receive(data);
        this.#worker.onerror = (event) =>
            this.close(event.message || "The page's worker could not be started.");
    }

    get busy() {
        return this.#jobs.length > 0;
    }

    /** Whether `stop` works. It needs the headers that let a page share memory with a worker. */
    get stoppable() {
        return this.#stop !== undefined;
    }

    /**
     * @template {keyof Calls} C
     * @param {C} call
     * @param {Parameters<Calls[C]>[0]} argument
     * @returns {Promise<ReturnType<Calls[C]>>}
     */
    ask(call, argument) {
        if (this.#closed) return Promise.reject(new Error(this.#closed));
        return new Promise((resolve, reject) => {
            if (this.#jobs.push({ call, argument, resolve, reject }) === 1) this.#startNext();
        });
    }

    /**
     * Stops every call, or those of one kind.
     * @param {keyof Calls} [kind]
     */
    stop(kind) {
        const [running, ...waiting] = this.#jobs;
        if (!running) return;
        const doomed = (/** @type {Job} */ job) => !kind || job.call === kind;
        if (this.#stop && doomed(running)) Atomics.store(this.#stop, 0, 1);
        this.#jobs = [running, ...waiting.filter((job) => !doomed(job))];
        for (const job of waiting.filter(doomed)) job.reject(new Error("Stopped."));
    }

    /** Ends the worker, and with it its database. */
    close(reason = "Stopped.") {
        this.#closed = reason;
        this.#worker.terminate();
        for (const job of this.#jobs.splice(0)) job.reject(new Error(reason));
        this.changed();
    }

    #startNext() {
        this.progress = undefined;
        if (this.busy) {
            const { call, argument } = this.#jobs[0];
            if (this.#stop) Atomics.store(this.#stop, 0, 0);
            this.#worker.postMessage({ call, argument, stop: this.#stop });
        }
        this.changed();
    }

    /** @param {Reply} reply */
    #receive(reply) {
        if ("progress" in reply) {
            this.progress = reply.progress;
            this.changed();
            return;
        }
        const job = this.#jobs.shift();
        if ("error" in reply) job?.reject(new Error(reply.error));
        else job?.resolve(reply.value);
        this.#startNext();
    }
}
