// Runs SQL for display. SQLite's object API would end a text at a NUL, copy the whole of a huge
// value, and give the rows of one statement only, so this uses its C API.

/** @import { Database, Sqlite3Static } from "sqlite-sam-wasm" */
/** @import { Cell, Result } from "../protocol.js" */

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * @param {Sqlite3Static} sqlite3
 * @param {number} statement
 * @param {number} column
 * @param {number} mostBytes
 * @returns {Cell}
 */
function readCell({ capi, wasm }, statement, column, mostBytes) {
    const type = capi.sqlite3_column_type(statement, column);
    if (type === capi.SQLITE_NULL) return { type: "null", text: "NULL" };
    if (type === capi.SQLITE_BLOB) {
        const size = capi.sqlite3_column_bytes(statement, column);
        return { type: "blob", text: `BLOB of ${size.toLocaleString("en")} bytes` };
    }
    const start = wasm.exports.sqlite3_column_text(statement, column);
    const size = capi.sqlite3_column_bytes(statement, column);
    const text = decoder.decode(wasm.heap8u().subarray(start, start + Math.min(size, mostBytes)));
    return {
        type: type === capi.SQLITE_TEXT ? "text" : "number",
        text: size > mostBytes ? text.replace(/\uFFFD?$/, "…") : text,
    };
}

/**
 * Yields the result of each statement in turn, and throws at the first that fails.
 * @param {Sqlite3Static} sqlite3
 * @param {Database} db
 * @param {string} sql
 * @param {{ rows: number, bytes: number }} most of one result, and of one value
 * @returns {Generator<Result>}
 */
export function* runStatements(sqlite3, db, sql, most) {
    const { capi, wasm } = sqlite3;
    const scope = wasm.scopedAllocPush();
    try {
        const [statementOut, tailOut] = [wasm.scopedAlloc(4), wasm.scopedAlloc(4)];
        let rest = /** @type {number} */ (wasm.scopedAllocCString(sql, false));
        while (wasm.peek8(rest)) {
            check(wasm.exports.sqlite3_prepare_v3(db.pointer, rest, -1, 0, statementOut, tailOut));
            rest = wasm.peekPtr(tailOut);
            const statement = wasm.peekPtr(statementOut);
            if (statement) yield finish(statement); // a comment gives none
        }
    } finally {
        wasm.scopedAllocPop(scope);
    }

    /** @param {number} code */
    function check(code) {
        if (code === capi.SQLITE_INTERRUPT) throw new Error("Stopped.");
        if (code !== capi.SQLITE_OK) throw new Error(capi.sqlite3_errmsg(db));
    }

    /** @param {number} statement */
    function finish(statement) {
        const columns = Array.from({ length: capi.sqlite3_column_count(statement) }, (_, i) =>
            capi.sqlite3_column_name(statement, i),
        );
        const rows = [];
        let more = false;
        while (!more && capi.sqlite3_step(statement) === capi.SQLITE_ROW) {
            more = rows.length === most.rows;
            if (!more)
                rows.push(columns.map((_, i) => readCell(sqlite3, statement, i, most.bytes)));
        }
        check(capi.sqlite3_finalize(statement));
        return { columns, rows, more };
    }
}
