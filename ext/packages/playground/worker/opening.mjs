// Opens the files that the user gave. They are copied into memory, and never changed.
import { searchableTables, storeRows } from "./tables.mjs";
import { readTextFile } from "./text_file.mjs";

/** @import { Database, Sqlite3Static } from "sqlite-sam-wasm" */
/** @import { Opened, Progress, Reading } from "../protocol.js" */

const MOST_BYTES = 500e6;
const DATABASE_HEADER = "SQLite format 3\0";
const [WAL_FLAG_OFFSET, WAL_FLAG] = [18, 2];

/** @param {File} file */
async function bytesOf(file) {
    if (file.size > MOST_BYTES) {
        throw new Error(`It is larger than the ${MOST_BYTES / 1e6} MB that this page takes.`);
    }
    try {
        return new Uint8Array(await file.arrayBuffer());
    } catch (cause) {
        throw new Error("It is a folder, or has changed since it was chosen.", { cause });
    }
}

/**
 * @param {Sqlite3Static} sqlite3
 * @param {Uint8Array} bytes
 * @param {string} name
 * @param {File | undefined} log the database's write-ahead log
 */
async function openDatabase(sqlite3, bytes, name, log) {
    const notes = [];
    sqlite3.capi.sqlite3_js_posix_create_file("/user.db", bytes);
    if (log?.size) {
        sqlite3.capi.sqlite3_js_posix_create_file("/user.db-wal", await bytesOf(log));
    } else if (!log && bytes[WAL_FLAG_OFFSET] === WAL_FLAG) {
        notes.push(
            `If there is a file ${name}-wal, it has this database's latest changes. ` +
                "Open both files together to see them.",
        );
    }
    const db = new sqlite3.oo1.DB("/user.db", "w");
    db.exec("PRAGMA locking_mode = EXCLUSIVE"); // WAL works only so, without shared memory
    const tables = searchableTables(db, notes);
    if (tables.length === 0) notes.push("This database has no text to search. SQL still works.");
    return { db, tables, notes };
}

/**
 * Takes one file, or a database followed by the -wal and -shm files that lie beside it.
 * @param {Sqlite3Static} sqlite3
 * @param {{ files: File[], reading: Reading }} request
 * @param {(progress: Progress) => void} report
 * @returns {Promise<Opened & { db: Database }>}
 */
export async function openFiles(sqlite3, { files, reading }, report) {
    const [file, ...others] = files;
    const log = others.find(({ name }) => name === `${file.name}-wal`);
    if (others.some((other) => other !== log && other.name !== `${file.name}-shm`)) {
        throw new Error("Open one file at a time, or a database together with its -wal file.");
    }
    const bytes = await bytesOf(file);
    if (String.fromCharCode(...bytes.subarray(0, DATABASE_HEADER.length)) === DATABASE_HEADER) {
        return openDatabase(sqlite3, bytes, file.name, log);
    }
    const text = readTextFile(file.name, bytes, reading);
    const db = new sqlite3.oo1.DB();
    if (text.rows.length > 0) storeRows(db, text, report);
    else text.notes.push("This file has no rows to search.");
    const tables = text.rows.length > 0 ? ["docs"] : [];
    return { db, tables, reading: text.reading, notes: text.notes };
}
