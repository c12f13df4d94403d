// The worker: holds one opened file, and answers the page's calls one at a time.
import sqlite3InitModule from "sqlite-sam-wasm";

import { openFiles } from "./opening.mjs";
import { search } from "./search.mjs";
import { runStatements } from "./statements.mjs";
import { explain, indexTable } from "./tables.mjs";

/** @import { Database, Sqlite3Static } from "sqlite-sam-wasm" */
/** @import { Calls, Index, Progress, Reply, Request } from "../protocol.js" */

const SHOWN = { rows: 200, bytes: 2000 };
const INSTRUCTIONS_BETWEEN_CHECKS = 1000;

/** @type {Sqlite3Static} */
let sqlite3;
/** @type {Database} */
let db;
/** @type {Int32Array | undefined} */
let stop;
/** @type {Map<string, { index: Index, notes: string[] }>} by table */
const indexes = new Map();
let searched = "";

/** @param {Reply} message */
const reply = (message) => postMessage(message);
/** @param {Progress} progress */
const report = (progress) => reply({ progress });

/** Reads the bar that sam draws on stderr, a byte at a time: "\rsam: indexing idx [##  ]  42%". */
function progressReader() {
    let line = "";
    return (/** @type {number} */ byte) => {
        line = byte === 13 ? "" : line + String.fromCharCode(byte);
        const bar = byte === 37 && /^sam: (\w)(\w+) .*\] +(\d+)%$/s.exec(line);
        if (bar) report({ action: bar[1].toUpperCase() + bar[2], percent: Number(bar[3]) });
    };
}

/** @type {{ [C in keyof Calls]: (request: Parameters<Calls[C]>[0]) =>
 *     ReturnType<Calls[C]> | Promise<ReturnType<Calls[C]>> }} */
const calls = {
    async open(request) {
        report({ action: "Reading" });
        const options = { printErr: console.warn, stderr: progressReader() };
        sqlite3 = await sqlite3InitModule(options);
        const { db: connection, ...opened } = await openFiles(sqlite3, request, report);
        db = connection;
        db.exec("SELECT sam_config('progress', 1)");
        sqlite3.capi.sqlite3_progress_handler(
            db,
            INSTRUCTIONS_BETWEEN_CHECKS,
            () => (stop ? Atomics.load(stop, 0) : 0),
            0,
        );
        if (opened.tables.length === 0) return opened;
        const { index, notes } = await calls.index({ table: opened.tables[0] });
        return { ...opened, index, notes: [...opened.notes, ...notes] };
    },

    index({ table }) {
        report({ action: "Indexing" });
        /** @type {string[]} */
        const notes = [];
        const made = indexes.get(table) ?? { index: indexTable(sqlite3, db, table, notes), notes };
        indexes.set(table, made);
        searched = made.index.name;
        return made;
    },

    search: (request) => search(sqlite3, db, searched, request),

    run({ sql }) {
        const start = performance.now();
        const results = [];
        let error;
        try {
            for (const result of runStatements(sqlite3, db, sql, SHOWN)) results.push(result);
        } catch (failure) {
            error = explain(failure);
        }
        return { results, error, milliseconds: performance.now() - start };
    },
};

addEventListener("message", async (/** @type {MessageEvent<Request>} */ { data }) => {
    stop = data.stop;
    try {
        reply({ value: await calls[data.call](/** @type {never} */ (data.argument)) });
    } catch (error) {
        reply({ error: explain(error) });
    }
});
