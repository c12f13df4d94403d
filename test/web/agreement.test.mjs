// WebAssembly, with its 32-bit sizes, gives the answers of brute force and of the native library,
// and each reads what the other wrote.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { env } from "node:process";
import { test } from "node:test";

import sqlite3InitModule from "sqlite-sam-wasm";

import { inRepository, native, openCopy, randomFrom, scratchFile } from "./native.mjs";

const sqlite3 = await sqlite3InitModule();
const random = randomFrom(Number(env.SAM_SEED ?? 1));
const pick = (items) => items[random(items.length)];
const several = (count, make) => Array.from({ length: count }, make);
const quote = (text) => `'${text.replaceAll("'", "''")}'`;

const SYLLABLES = "ba ko ri the an Ing st é e\u0301 ß Łó ёж ΟΣ 文 件 ｶ か 🦔 ﬁ 4 20 - '".split(" ");
const WORDS = several(400, () => several(1 + random(4), () => pick(SYLLABLES)).join(""));
const sentence = (most) =>
    several(1 + random(most), () => WORDS[random(1 + random(400))]).join(" ");

const ids = [
    -(2n ** 63n),
    ...several(2500, (_, i) => BigInt(i - 900) * 2n ** 31n),
    2n ** 53n + 1n,
    2n ** 63n - 1n,
];
const rows = ids.map((id, i) => ({ id, title: sentence(3), body: sentence(i % 500 ? 25 : 3000) }));
const OPTIONS = {
    exact: "case_sensitive=1",
    folded: "segment_size=40000",
    bare: "remove_diacritics=2",
    small: "normalize=1, compact=1",
};
const INDEXES = Object.keys(OPTIONS);
const values = (some) => some.map((row) => `(${row.id}, ${quote(row.title)}, ${quote(row.body)})`);
const SETUP = `CREATE TABLE docs(id INTEGER PRIMARY KEY, title, body);
    INSERT INTO docs VALUES ${values(rows.filter((_, i) => i % 100 !== 7))};
    INSERT INTO docs VALUES (1, 'deleted', ${quote(sentence(50))});
    ${INDEXES.map(
        (name) => `CREATE VIRTUAL TABLE ${name}
        USING sam(title, body, content=docs, content_rowid=id, ${OPTIONS[name]});`,
    ).join("\n")}
    INSERT INTO docs VALUES ${values(rows.filter((_, i) => i % 100 === 7))};
    DELETE FROM docs WHERE id = 1;`;

function piece(most) {
    const characters = [...pick(rows).body];
    const start = random(characters.length);
    return characters.slice(start, start + 1 + random(most)).join("");
}

const escaped = (most) => piece(most).replace(/[^\p{L}\p{N}]/gu, ".");
const expression = () =>
    pick([
        () => `${escaped(4)}.{0,9}${escaped(3)}`,
        () => `^(${escaped(3)}|${escaped(3)})`,
        () => `[0-9]{${1 + random(4)}}${escaped(2)}`,
        () => `(..)(?:\\1)${escaped(2)}`,
        () => `${escaped(4)}[^ ]*$`,
    ])();
const pattern = () =>
    pick([
        () => quote(piece(12)),
        () => `sam_fuzzy(${quote(piece(14))})`,
        () => `sam_regexp(${quote(pick(["", "(?i)"]) + expression())})`,
        () => `sam_query(${quote(`${pick(WORDS)} ${pick(["", "OR ", "-"])}${pick(WORDS)}`)},
        '${pick(["", "typos", "whole", "any prefix"])}')`,
    ])();

const rowsOf = (columns, from) => `SELECT json_group_array(json_array(${columns})) FROM ${from}`;

const searches = several(120, () => {
    const [index, sought] = [pick(INDEXES), pattern()];
    return [
        `SELECT json_group_array(rowid || ':' || ifnull(hits, '')) FROM ${index}(${sought})`,
        `WITH best AS MATERIALIZED (SELECT rowid || printf(' %.6f ', rank) ||
            snippet(${index}, -1, '[', ']', '…', 30) AS line FROM ${index}(${sought})
            ORDER BY rank LIMIT 5) SELECT json_group_array(line) FROM best`,
    ];
});
const analyses = INDEXES.map((index) => {
    const [source, text] = [`sam_table('${index}')`, quote(sentence(40))];
    return [
        `SELECT json_array(sam_count(${source}, 'ba'), sam_lcs(${source}, ${text}),
            sam_distinct(${source}), sam_distinct_length(${source}), sam_absent(${source}),
            sam_kth(${source}, (1 << 32) + 5, 1), sam_common(${source}, 900))`,
        rowsOf("id, col, pos", `sam_find(${source}, 'koba')`),
        rowsOf("id, pos, substring", `sam_overlaps(${source}, ${text}, 20)`),
        rowsOf("substring, count", `sam_repeats(${source}, 25)`),
        rowsOf("phrase, count", `(SELECT * FROM sam_phrases(${source}) LIMIT 9)`),
        rowsOf("completion, count", `sam_complete(${source}, 'ko')`),
        rowsOf("id, shared", `sam_sources(${source}, ${text}, 20)`),
    ];
});
/** Each gives one line of JSON. */
const QUESTIONS = [...searches, ...analyses].flat();

const checks = (indexes) =>
    indexes.map((name) => `INSERT INTO ${name}(${name}) VALUES('integrity-check');`).join("\n");

const db = new sqlite3.oo1.DB();
db.exec(SETUP);
const answersOf = (connection) => QUESTIONS.map((sql) => connection.selectValue(sql));
const nativeFile = scratchFile("native.db");
const expected = native(nativeFile, [SETUP, ...QUESTIONS].join(";\n"));

function assertExpected(answers) {
    assert.equal(answers.length, QUESTIONS.length);
    QUESTIONS.forEach((sql, i) => assert.equal(answers[i], expected[i], sql));
}

test("substrings and expressions find the rows that JavaScript finds", () => {
    const found = (sql, text) => db.selectValues(sql, [text]).map(BigInt);
    const having = (accept) => rows.filter((row) => accept(row.body)).map((row) => row.id);
    for (let round = 0; round < 100; round++) {
        const text = piece(10);
        assert.deepEqual(
            found("SELECT rowid FROM exact WHERE body MATCH ?", text),
            having((body) => body.includes(text)),
            text,
        );
        const regexp = new RegExp(expression(), "u");
        assert.deepEqual(
            found(
                `SELECT rowid FROM ${pick(INDEXES)} WHERE body MATCH sam_regexp(?)`,
                regexp.source,
            ),
            having((body) => regexp.test(body)),
            regexp.source,
        );
    }
});

test("searches, ranks, marks and analysis equal the native library's", () => {
    assert.ok(expected.filter((line) => line !== "[]").length > QUESTIONS.length / 2);
    assertExpected(answersOf(db));
});

test("a database written natively is whole here", () => {
    const copy = openCopy(sqlite3, nativeFile);
    copy.exec(checks(INDEXES));
    assertExpected(answersOf(copy));
});

test("a database written here is whole natively", () => {
    const file = scratchFile("wasm.db");
    writeFileSync(file, sqlite3.capi.sqlite3_js_db_export(db));
    assertExpected(native(file, [checks(INDEXES), ...QUESTIONS].join(";\n")));
});

for (const format of [1, 2]) {
    test(`format ${format} opens, answers and can be optimized`, () => {
        const copy = openCopy(sqlite3, inRepository(`test/fixtures/format-${format}.db`));
        const indexes = copy.selectValues(
            "SELECT name FROM sqlite_schema WHERE sql LIKE '%USING sam(%'",
        );
        assert.ok(indexes.length >= 6);
        for (const optimized of [false, true]) {
            for (const name of optimized ? indexes : []) {
                copy.exec(`INSERT INTO ${name}(${name}) VALUES('optimize')`);
            }
            copy.exec(checks(indexes));
            assert.deepEqual(copy.selectValues("PRAGMA integrity_check"), ["ok"]);
            assert.deepEqual(
                copy.selectValues("SELECT rowid FROM own('cab')"),
                copy.selectValues("SELECT rowid FROM own_copy WHERE instr(body, 'cab')"),
            );
            assert.deepEqual(
                copy.selectValues("SELECT rowid FROM unaccented('resume')"),
                [10, 20, 30, 60],
            );
        }
    });
}
