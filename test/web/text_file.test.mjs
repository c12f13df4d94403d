// The playground reads text and CSV files as people have them.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";

import { columnNames } from "../../ext/packages/playground/worker/names.mjs";
import { readTextFile } from "../../ext/packages/playground/worker/text_file.mjs";

function read(content, name = "a.csv", asked = {}) {
    const { columns, rows, notes } = readTextFile(
        name,
        new Uint8Array(Buffer.from(content)),
        asked,
    );
    return { table: [columns, ...rows.map((row) => row.values)], notes: notes.join(" ") };
}

const TABLE = [
    ["name", "note"],
    ["Zoë", 'says "hi", twice;\nthen leaves'],
    ["Éric", "1,5"],
];
const spell = (separator, end) =>
    TABLE.map((row) =>
        row.map((value) => (/[",;\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value)),
    )
        .map((row) => `${row.join(separator)}\n`)
        .join("")
        .replaceAll("\n", end);

const ENCODINGS = {
    "UTF-8": (text) => text,
    "UTF-8 with a mark": (text) => `\uFEFF${text}`,
    "UTF-16 LE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
    "UTF-16 BE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
};

for (const [name, encode] of Object.entries(ENCODINGS)) {
    test(`${name}, with every separator and line end`, () => {
        for (const separator of [",", ";", "\t", "|"]) {
            for (const end of ["\n", "\r\n", "\r"]) {
                assert.deepEqual(read(encode(spell(separator, end))), { table: TABLE, notes: "" });
            }
        }
    });
}

for (const [name, content, table, note] of [
    ["a code page", Buffer.from(spell(";", "\n"), "latin1"), TABLE, /not UTF-8/],
    [
        "one damaged byte",
        Buffer.concat([Buffer.from("a\nёж\nx"), Buffer.of(255)]),
        [["a"], ["ёж"], ["x\uFFFD"]],
        /Line 3/,
    ],
    ["a declared separator", `sep=;\n${spell(";", "\n")}`, TABLE, /^$/],
    ["a title", `Guests\n\n${spell(";", "\n")}`, TABLE, /“Guests” stands above/],
    ["empty records", `\n,\n${spell(",", "\n")},\n\n`, TABLE, /^$/],
    [
        "decimal commas",
        "a;b\nx;1,5\ny;2,5",
        [
            ["a", "b"],
            ["x", "1,5"],
            ["y", "2,5"],
        ],
        /^$/,
    ],
    [
        "a NUL",
        "a,b\n1\0,2",
        [
            ["a", "b"],
            ["1\0", "2"],
        ],
        /^$/,
    ],
    ["padding with NULs", `a\n1${"\0".repeat(40)}`, [["a"], [`1${"\0".repeat(40)}`]], /^$/],
    ["one column", "word\nleek\nsoup", [["word"], ["leek"], ["soup"]], /^$/],
    [
        "an unnamed column",
        "a,\n1,2\n3,4",
        [
            ["a", ""],
            ["1", "2"],
            ["3", "4"],
        ],
        /^$/,
    ],
    [
        "a record wider than the header",
        "a,b\n1,2,3",
        [
            ["a", "b", ""],
            ["1", "2", "3"],
        ],
        /^$/,
    ],
    [
        "a quote left open",
        'a,b\n1,"2\n3,4',
        [
            ["a", "b"],
            ["1", '"2'],
            ["3", "4"],
        ],
        /Line 2 has a quote/,
    ],
]) {
    test(name, () => {
        const result = read(content);
        assert.deepEqual(result.table, table);
        assert.match(result.notes, note);
    });
}

test("the user's choices override the guesses", () => {
    assert.deepEqual(
        read(Buffer.of(0xb8, 0xe6, 0x2c, 0x61), "a.txt", {
            encoding: "windows-1251",
            separator: ",",
            header: false,
        }).table,
        [
            ["", ""],
            ["ёж", "a"],
        ],
    );
});

test("a text's rows are numbered by their lines", () => {
    assert.deepEqual(readTextFile("a.log", Buffer.from('a, "b\r\n\r\nc'), {}).rows, [
        { id: 1, values: ['a, "b'] },
        { id: 3, values: ["c"] },
    ]);
});

test("other kinds of file are refused", () => {
    assert.throws(() => read("PK\x03\x04\x14\0\0\0\b"), /not text/);
    assert.throws(() => read("%PDF-1.7"), /not text/);
    assert.throws(
        () => read(Buffer.from(Array.from({ length: 999 }, (_, i) => i * 37))),
        /not text/,
    );
    assert.throws(() => read(Buffer.of(255, 254, 0, 0, 97, 0, 0, 0)), /UTF-32/);
});

test("every column gets a name of its own", () => {
    assert.deepEqual(columnNames(["a", "A", "", " Rank ", "a_2", "idx", "two\nlines"], "idx"), [
        "a",
        "A_2",
        "column3",
        "Rank_2",
        "a_2_2",
        "idx_2",
        "two lines",
    ]);
});
