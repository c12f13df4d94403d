// One search: the best rows with their marks, and the number of all.
import { identifier, literal } from "./names.mjs";
import { runStatements } from "./statements.mjs";
import { columnsOf } from "./tables.mjs";

/** @import { Database, Sqlite3Static } from "sqlite-sam-wasm" */
/** @import { Found, Mode } from "../protocol.js" */

const BEST_ROWS = 30;
const SNIPPET_CHARACTERS = 200;
const FIELDS_ALWAYS_SHOWN = 6;

/** @type {Record<Mode, (quoted: string) => string>} */
const PATTERNS = {
    words: (quoted) => `sam_query(${quoted})`,
    typos: (quoted) => `sam_query(${quoted}, 'typos')`,
    exact: (quoted) => quoted,
    expression: (quoted) => `sam_regexp(${quoted})`,
};

/**
 * @param {Sqlite3Static} sqlite3
 * @param {Database} db
 * @param {string} index
 * @param {{ text: string, mode: Mode }} request
 * @returns {Found}
 */
export function search(sqlite3, db, index, { text, mode }) {
    /** @param {string} sql */
    function timed(sql) {
        const start = performance.now();
        const [{ rows }] = runStatements(sqlite3, db, sql, { rows: BEST_ROWS, bytes: Infinity });
        return { rows, milliseconds: performance.now() - start };
    }

    const table = /^idx(_\d+)?$/.test(index) ? index : identifier(index);
    const from = `FROM ${table}(${text ? PATTERNS[mode](literal(text)) : "''"})`;
    const order = `ORDER BY ${text ? "rank" : "rowid"} LIMIT ${BEST_ROWS}`;
    // The marks are new for each search, so no stored text can pass for one.
    const mark = `<${crypto.getRandomValues(new Uint32Array(4)).join("-")}>`;
    const columns = columnsOf(db, index);
    const snippets = columns.map(
        (_, i) => `, snippet(${table}, ${i}, '${mark}', '${mark}', '…', ${SNIPPET_CHARACTERS})`,
    );
    const best = timed(`SELECT rowid${snippets.join("")} ${from} ${order}`);
    const count = timed(`SELECT count(*) ${from}`);

    const rows = best.rows.map(([id, ...cells]) => ({
        id: id.text,
        fields: cells
            .map((cell, i) => ({ column: columns[i], cell }))
            .filter(({ cell }) => cell.type !== "null" && cell.text !== "")
            .map(({ column, cell }) => ({ column, pieces: cell.text.split(mark) }))
            .filter(({ pieces }, i) => i < FIELDS_ALWAYS_SHOWN || pieces.length > 1),
    }));
    return {
        rows,
        total: Number(count.rows[0][0].text),
        bestMilliseconds: best.milliseconds,
        countMilliseconds: count.milliseconds,
        sql: `SELECT rowid, snippet(${table}, -1, '[', ']', '…', 40) AS found\n${from}\n${order};`,
    };
}
