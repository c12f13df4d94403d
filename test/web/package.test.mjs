// The installed package in Node: its main job, what it ships, and the limits of WebAssembly.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { execPath } from "node:process";
import { test } from "node:test";

import sqlite3InitModule from "sqlite-sam-wasm";

import { native, openCopy, readText, scratchFile } from "./native.mjs";

const sqlite3 = await sqlite3InitModule();
const shipped = (name) => readFileSync(`node_modules/sqlite-sam-wasm/${name}`, "utf8");

test("the main job gives the native answer, on every connection", () => {
    const job = `${readText("test/packages/main_job.sql")}; SELECT line FROM answer`;
    const expected = native(":memory:", job);
    assert.ok(expected[0].startsWith(`${JSON.parse(shipped("package.json")).version}|`));
    for (const name of [":memory:", "job.db"]) {
        const db = new sqlite3.oo1.DB(name);
        assert.deepEqual(db.exec(job, { rowMode: 0, returnValue: "resultRows" }), expected);
        db.close();
    }
});

test("it has the notices of what is inside", () => {
    for (const holder of [
        /utf8proc/,
        /University of Cambridge/,
        /Emscripten authors/i,
        /Rich Felker/,
        /disclaims copyright/,
        /Apache License/,
    ]) {
        assert.match(shipped("NOTICES.txt"), holder);
    }
});

test("its types accept right use and refuse wrong use", () => {
    writeFileSync(
        "typed.mts",
        `import init, { type Database } from "sqlite-sam-wasm";
        const db: Database = new (await init()).oo1.DB();
        db.selectObjects("SELECT sam_version()").length satisfies number;
        // @ts-expect-error
        db.selectObjects(true);`,
    );
    const { status, stdout } = spawnSync(
        execPath,
        [
            "node_modules/typescript/bin/tsc",
            "--noEmit",
            "--strict",
            "--skipLibCheck",
            "--module",
            "nodenext",
            "typed.mts",
        ],
        { encoding: "utf8" },
    );
    assert.equal(status, 0, stdout);
});

test("locateFile moves the .wasm file", async () => {
    await assert.rejects(
        sqlite3InitModule({ locateFile: (name) => `moved/${name}` }),
        /moved\/sqlite3/,
    );
    const other = await sqlite3InitModule({
        locateFile: (name) => `node_modules/sqlite-sam-wasm/${name}`,
    });
    assert.equal(new other.oo1.DB().selectValue("SELECT sam_count('banana', 'an')"), 2);
});

test("a UTF-16 database opens", () => {
    const file = scratchFile("wide.db");
    native(
        file,
        `PRAGMA encoding = 'UTF-16be'; CREATE VIRTUAL TABLE t USING sam(body);
        INSERT INTO t VALUES ('Ёжик 🦔');`,
    );
    assert.equal(
        openCopy(sqlite3, file).selectValue("SELECT highlight(t, 0, '[', ']') FROM t('ёж')"),
        "[Ёж]ик 🦔",
    );
});

test("the deepest expressions and the longest queries fit the stack", () => {
    const db = new sqlite3.oo1.DB();
    db.exec(`CREATE VIRTUAL TABLE t USING sam(body);
        INSERT INTO t VALUES ('abc'), (printf('%.20000c', 'z')); INSERT INTO t(t) VALUES ('sync')`);
    const count = (call, text) => db.selectValue(`SELECT count(*) FROM t(${call}(?))`, [text]);
    assert.equal(count("sam_regexp", `${"(x|".repeat(249)}b${")".repeat(249)}`), 1);
    assert.equal(count("sam_regexp", "^(z|y)+$"), 1);
    assert.equal(count("sam_fuzzy", "z".repeat(2000)), 1);
    assert.equal(
        count("sam_query", Array.from({ length: 999 }, (_, i) => `w${i} OR `).join("") + "abc"),
        1,
    );
    assert.equal(db.selectValue(`SELECT sam_count('a', 'a')${" + 1".repeat(990)}`), 991);
    assert.throws(
        () =>
            db.selectValue("SELECT sam_contains(?, sam_regexp('^(a|aa)+$'))", [
                `${"a".repeat(60)}!`,
            ]),
        /match limit exceeded/,
    );
});

test("numbers past 32 bits are not cut short", () => {
    const db = new sqlite3.oo1.DB();
    db.exec("CREATE VIRTUAL TABLE t USING sam(body); INSERT INTO t VALUES ('banana bandana')");
    const large = 2 ** 32 + 1;
    const questions = [
        `SELECT snippet(t, 0, '[', ']', '…', ${large}) FROM t('nd')`,
        `SELECT count(*) FROM (SELECT 1 FROM t('an') LIMIT ${large - 1})`,
        `SELECT count(*) FROM (SELECT 1 FROM t('an') LIMIT 1 OFFSET ${large - 1})`,
        `SELECT sam_distance('banana', 'xxxana', ${large})`,
        `SELECT ifnull(sam_kth('banana', ${large}), 'none')`,
        `SELECT count(*) FROM sam_repeats('banana', ${large})`,
        `SELECT count(*) FROM sam_overlaps('banana', 'nana', ${large})`,
        `SELECT sam_config('cache_bytes', ${large}) > 1 << 30`,
        "SELECT sam_distinct(printf('%.70000c%.70000c', 'a', 'b'))",
    ];
    assert.deepEqual(
        questions.map((sql) => String(db.selectValue(sql))),
        native(
            ":memory:",
            `CREATE VIRTUAL TABLE t USING sam(body); INSERT INTO t VALUES ('banana bandana');
        ${questions.join(";\n")}`,
        ),
    );
});

test("memory grows, and running out of it is an error that loses nothing", async () => {
    const { oo1, wasm } = await sqlite3InitModule();
    const db = new oo1.DB();
    const before = wasm.heap8u().length;
    db.exec(`CREATE TABLE docs AS
        WITH n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n LIMIT 40000)
        SELECT printf('row %d of %x, and %d', i, i * i, i * 7919) AS body FROM n`);
    const taken = [];
    for (let size = 2 ** 30; size >= 2 ** 20; size /= 2) {
        for (let block; (block = wasm.exports.malloc(size));) taken.push(block);
    }
    assert.ok(before < 2 ** 26 && wasm.heap8u().length > 2 ** 31 - 2 ** 22);
    const create = "CREATE VIRTUAL TABLE idx USING sam(body, content=docs)";
    assert.throws(() => db.exec(create), /SQLITE_NOMEM/);
    // What is freed lies at the top of the address space.
    for (const block of taken.filter((address) => address > 2 ** 30)) wasm.exports.free(block);
    db.exec(`${create}; INSERT INTO idx(idx) VALUES ('integrity-check')`);
    assert.deepEqual(db.selectValues("SELECT rowid FROM idx('row 39999 ')"), [39999]);
});
