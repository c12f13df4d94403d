// Puts a file's text into tables, and indexes them.
import { claim, columnNames, identifier, literal } from "./names.mjs";

/** @import { Database, Sqlite3Static } from "sqlite-sam-wasm" */
/** @import { Index, Progress } from "../protocol.js" */
/** @import { Row } from "./text_file.mjs" */

const MOST_COLUMNS = 500;

/**
 * Makes the table `docs`, for an index named `idx`.
 * @param {Database} db
 * @param {{ columns: string[], rows: Row[] }} file
 * @param {(progress: Progress) => void} report
 */
export function storeRows(db, { columns, rows }, report) {
    if (columns.length > MOST_COLUMNS) {
        throw new Error(`It has ${columns.length} columns, and this page takes ${MOST_COLUMNS}.`);
    }
    const names = columnNames(columns, "idx").map(identifier);
    db.exec(`CREATE TABLE docs(${names})`);
    const insert = db.prepare(
        `INSERT INTO docs(rowid, ${names}) VALUES(?, ${names.map(() => "?")})`,
    );
    db.transaction(() =>
        rows.forEach(({ id, values }, done) => {
            if (done % 20_000 === 0)
                report({ action: "Reading", percent: (100 * done) / rows.length });
            insert.bind([id, ...names.map((_, i) => values[i] ?? null)]).stepReset();
        }),
    );
    insert.finalize();
}

/**
 * @param {Database} db
 * @param {string} table
 * @param {boolean} hidden
 */
export function columnsOf(db, table, hidden = false) {
    return db
        .selectValues("SELECT name FROM pragma_table_xinfo(?, 'main') WHERE (hidden = 1) = ?", [
            table,
            Number(hidden),
        ])
        .map(String);
}

/**
 * @param {Database} db
 * @param {string} table
 */
function isSamTable(db, table) {
    const hidden = columnsOf(db, table, true);
    return hidden.includes("hits") && hidden.includes("rank");
}

/**
 * The columns that hold any text, and its bytes.
 * @param {Database} db
 * @param {string} table
 */
function surveyText(db, table) {
    const all = columnsOf(db, table);
    const totals = all
        .map(identifier)
        .map((column) => `total(iif(typeof(${column}) = 'text', octet_length(${column}), 0))`);
    const sizes = (db.selectArray(`SELECT ${totals} FROM ${identifier(table)}`) ?? []).map(Number);
    return { columns: all.filter((_, i) => sizes[i] > 0), bytes: sizes.reduce((a, b) => a + b) };
}

/**
 * The tables that can be searched: sam's own first, and then by how much text they have.
 * @param {Database} db
 * @param {string[]} notes
 */
export function searchableTables(db, notes) {
    const tables = db
        .selectValues(
            `SELECT name FROM pragma_table_list WHERE schema = 'main'
        AND type IN ('table', 'virtual') AND name NOT GLOB 'sqlite_*' ORDER BY name`,
        )
        .map(String);
    const sized = tables.map((table) => {
        try {
            const bytes = isSamTable(db, table) ? Number.MAX_VALUE : surveyText(db, table).bytes;
            return { table, bytes };
        } catch (error) {
            notes.push(`The table ${table} cannot be read: ${explain(error)}`);
            return { table, bytes: 0 };
        }
    });
    return sized
        .filter(({ bytes }) => bytes > 0)
        .sort((a, b) => b.bytes - a.bytes)
        .map(({ table }) => table);
}

/**
 * An error's message, without the code that SQLite's object API puts before it.
 * @param {unknown} error
 */
export function explain(error) {
    const message = error instanceof Error ? error.message : String(error);
    if (message.startsWith("SQLITE_INTERRUPT")) return "Stopped.";
    return message.replace(/^SQLITE_\w+: sqlite3 result code \d+: /, "");
}

/**
 * Indexes a table's text, unless it is a sam table already.
 * @param {Sqlite3Static} sqlite3
 * @param {Database} db
 * @param {string} table
 * @param {string[]} notes
 * @returns {Index}
 */
export function indexTable(sqlite3, db, table, notes) {
    const rows = Number(db.selectValue(`SELECT count(*) FROM ${identifier(table)}`));
    if (isSamTable(db, table)) return { table, name: table, rows };

    const { columns } = surveyText(db, table);
    const objects = db.selectValues("SELECT name FROM sqlite_schema").map(String);
    const taken = new Set(objects.map((name) => name.toLowerCase()));
    // The index's shadow tables are named after it.
    for (const name of [...taken]) taken.add(name.replace(/_[a-z]+$/, ""));
    const name = claim("idx", taken);
    /** @type {(content: string, names: string[]) => string} */
    const creation = (content, names) => `CREATE VIRTUAL TABLE ${name} USING sam(
        ${names.map(identifier)}, content=${literal(content)}, remove_diacritics=2)`;

    const start = performance.now();
    try {
        db.exec(creation(table, columns));
    } catch (error) {
        const refused =
            error instanceof sqlite3.SQLite3Error && error.resultCode === sqlite3.capi.SQLITE_ERROR;
        if (!refused) throw error;
        const copy = claim(`${name}_text`, taken);
        const names = columnNames(columns, name);
        db.exec(`CREATE TABLE ${copy}(${names.map(identifier)});
            INSERT INTO ${copy} SELECT ${columns.map(identifier)} FROM ${identifier(table)};
            ${creation(copy, names)}`);
        notes.push(
            `The search is of ${copy}, a copy of the text of ${table} with its rows ` +
                `numbered anew. The table itself cannot be indexed (${explain(error)}).`,
        );
    }
    return { table, name, rows, milliseconds: performance.now() - start };
}
