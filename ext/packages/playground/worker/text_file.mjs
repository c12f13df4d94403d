// Turns the bytes of a text or CSV file into rows. Whatever it has to guess, it says in a note.
import Papa from "papaparse";

/** @import { Reading } from "../protocol.js" */
/** @typedef {{ id: number, values: string[] }} Row */

const SEPARATORS = [",", ";", "\t", "|"];

/**
 * The encoding that a byte-order mark gives, or the zero bytes of UTF-16 without one.
 * @param {Uint8Array} bytes
 */
function markedEncoding(bytes) {
    const start = [...bytes.subarray(0, 4)].map((byte) => byte.toString(16)).join(" ");
    if (start === "ff fe 0 0" || start === "0 0 fe ff") {
        throw new Error("It is in UTF-32, which browsers cannot read. Save it as UTF-8.");
    }
    if (start.startsWith("ff fe")) return "utf-16le";
    if (start.startsWith("fe ff")) return "utf-16be";
    if (start.startsWith("ef bb bf")) return "utf-8";
    const sample = bytes.subarray(0, 4096);
    const [even, odd] = [0, 1].map(
        (side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length,
    );
    if (Math.max(even, odd) > Math.max(2, sample.length / 50, 10 * Math.min(even, odd))) {
        return odd > even ? "utf-16le" : "utf-16be";
    }
    return undefined;
}

/**
 * Text with a few damaged bytes is UTF-8 still. In a code page, hardly any letter past ASCII is
 * valid UTF-8.
 * @param {Uint8Array} bytes
 * @param {string[]} notes
 */
function unmarkedEncoding(bytes, notes) {
    const text = new TextDecoder().decode(bytes);
    if (!text.includes("\uFFFD")) return "utf-8";
    let balance = 0;
    for (const [character] of text.matchAll(/\P{ASCII}/gu)) {
        balance += character === "\uFFFD" ? -1 : 1;
    }
    if (balance >= 0) return "utf-8";
    notes.push(
        "The file is not UTF-8, so it was read as Western European. " +
            "If letters look wrong, choose another encoding.",
    );
    return "windows-1252";
}

/**
 * @param {Uint8Array} bytes
 * @param {string} encoding
 * @param {string[]} notes
 */
function decode(bytes, encoding, notes) {
    const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
    const sample = text.slice(0, 4096);
    // eslint-disable-next-line no-control-regex
    const controls = sample.match(/[\x01-\x08\x0E-\x19]/g)?.length ?? 0;
    if (controls > 2 + sample.length / 100 || /^(%PDF-|PK.?\p{Cc}{2})/u.test(sample)) {
        throw new Error(
            "It is not text, CSV or a SQLite database. " +
                "Save a spreadsheet as CSV, and a document as plain text.",
        );
    }
    const damaged = text.indexOf("\uFFFD");
    if (damaged >= 0) {
        notes.push(
            `Line ${lineAt(text, damaged)} is the first with a character that could not ` +
                "be read, shown as \uFFFD.",
        );
    }
    return text;
}

/**
 * @param {string} text
 * @param {number} offset
 */
function lineAt(text, offset) {
    return text.slice(0, offset).split("\n").length;
}

/** @param {string} value */
const isFilled = (value) => value.trim() !== "";

/**
 * The separator that gives the most of the first records the same width, of two fields or more.
 * Papa Parse's own guess is misled by a title, or by commas in the fields.
 * @param {string} text
 */
function guessSeparator(text) {
    const scores = SEPARATORS.map((delimiter) => {
        /** @type {string[][]} */
        const records = Papa.parse(text.slice(0, 1 << 20), { delimiter, preview: 50 }).data;
        const widths = records.map((record) => record.length).filter((width) => width > 1);
        const counts = widths.map((width) => widths.filter((other) => other === width).length);
        const most = Math.max(0, ...counts);
        return most + (widths[counts.indexOf(most)] ?? 0) / 1e4;
    });
    return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/**
 * @param {string} text
 * @param {string} delimiter
 * @param {string[]} notes
 * @returns {string[][]}
 */
function parseRecords(text, delimiter, notes) {
    const { data, errors } = Papa.parse(text, { delimiter, newline: "\n" });
    if (errors.length === 0) return data;
    // A quote left open would swallow the records that follow it.
    notes.push(
        `Line ${lineAt(text, errors[0].index ?? 0)} has a quote that does not close its ` +
            "field, so all quotes were read as ordinary characters.",
    );
    return text.split("\n").map((line) => line.split(delimiter));
}

/**
 * How many records stand above the header: those with text in their first field alone.
 * @param {string[][]} records
 */
function countTitles(records) {
    const header = records.slice(0, 5).findIndex((record) => record.slice(1).some(isFilled));
    // With two columns, a second field that is there but empty is a column without a name.
    return header > 0 && header < records.length - 1 && records[0].length !== 2 ? header : 0;
}

/**
 * @param {string[][]} all
 * @param {boolean} header
 * @param {string[]} notes
 */
function tabulate(all, header, notes) {
    const records = all.filter((record) => record.some(isFilled));
    for (const [title] of records.splice(0, header ? countTitles(records) : 0)) {
        notes.push(`“${title.slice(0, 80)}” stands above the column names, and was left out.`);
    }
    const width = records.reduce((most, one) => Math.max(most, one.findLastIndex(isFilled) + 1), 0);
    const names = (header && records.shift()) || [];
    return {
        columns: Array.from({ length: width }, (_, i) => names[i] ?? ""),
        rows: records.map((values, i) => ({ id: i + 1, values })),
    };
}

/**
 * A row may have fewer values than there are columns, or empty ones past the last column.
 * @param {string} name
 * @param {Uint8Array} bytes
 * @param {Reading} asked
 * @returns {{ columns: string[], rows: Row[], reading: Required<Reading>, notes: string[] }}
 */
export function readTextFile(name, bytes, asked) {
    /** @type {string[]} */
    const notes = [];
    const encoding = asked.encoding ?? markedEncoding(bytes) ?? unmarkedEncoding(bytes, notes);
    const text = decode(bytes, encoding, notes);
    const declared = /^"?sep=([,;\t|])"?\n/i.exec(text); // as Excel reads it
    const separator =
        asked.separator ??
        declared?.[1] ??
        (/\.(csv|tsv|tab)$/i.test(name) ? guessSeparator(text) : "lines");
    const reading = { encoding, separator, header: asked.header ?? true };
    if (separator === "lines") {
        const lines = text.split("\n").map((line, i) => ({ id: i + 1, values: [line] }));
        const rows = lines.filter((line) => isFilled(line.values[0]));
        return { columns: ["line"], rows, reading, notes };
    }
    const records = parseRecords(declared ? text.replace(/.*/, "") : text, separator, notes);
    return { ...tabulate(records, reading.header, notes), reading, notes };
}
