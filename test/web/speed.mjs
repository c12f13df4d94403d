// Compares the CPU time of WebAssembly and the native library, after `make all wasm`:
//   node test/web/speed.mjs /usr/share/dictd/gcide.dict.dz     (from Debian's dict-gcide)
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { argv, cpuUsage } from "node:process";
import { gunzipSync } from "node:zlib";

import sqlite3InitModule from "../../build/wasm/sqlite-sam-wasm/node.mjs";

const count = (pattern) => `SELECT count(*) FROM idx(${pattern})`;
const BUILD = "CREATE VIRTUAL TABLE idx USING sam(body, content=docs)";
/** What each is, its SQL, and how often it runs in one round. */
const SEARCHES = [
    ["All rows for `horse`", "SELECT sum(rowid) FROM idx('horse')", 300],
    [
        "The best 20 for `horse cart`, with snippets",
        `WITH best AS MATERIALIZED (
        SELECT snippet(idx, 0, '[', ']', '…', 60) AS text FROM idx(sam_query('horse cart'))
        ORDER BY rank LIMIT 20) SELECT sum(length(text)) FROM best`,
        100,
    ],
    ["`carriege`, with one typo", count("sam_fuzzy('carriege')"), 300],
    ["The expression `\\d{4}-\\d\\d`", count("sam_regexp('\\d{4}-\\d\\d')"), 100],
    ["The expression `[A-Z]{5}`, which is a scan", count("sam_regexp('[A-Z]{5}')"), 1],
];
const ROUNDS = 5;

const sqlite3 = await sqlite3InitModule();
const db = new sqlite3.oo1.DB();
const paragraphs = gunzipSync(readFileSync(argv[2]))
    .toString()
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.trim().replace(/\s+/g, " "))
    .filter(Boolean);
db.exec("CREATE TABLE docs(id INTEGER PRIMARY KEY, body)");
db.exec("INSERT INTO docs(body) SELECT value FROM json_each(?)", {
    bind: [JSON.stringify(paragraphs)],
});
const folder = mkdtempSync(`${tmpdir()}/sam-speed-`);
writeFileSync(`${folder}/docs.db`, sqlite3.capi.sqlite3_js_db_export(db));

const rounds = [
    BUILD,
    ...SEARCHES.flatMap(([, sql, times]) => Array(ROUNDS).fill(`${sql};`.repeat(times))),
];
const printed = execFileSync("sqlite3", ["-bail"], {
    encoding: "utf8",
    input: `.load build/sam
.restore '${folder}/docs.db'
SELECT sam_config('threads', 1);
.timer on
${rounds.map((sql) => sql.replaceAll("\n", " ")).join(";\n")};`,
});
rmSync(folder, { recursive: true });
const native = [...printed.matchAll(/(.*)\nRun Time: real \S+ user (\S+) sys (\S+)/g)].map(
    ([, answer, user, system]) => ({ answer, ms: 1000 * (Number(user) + Number(system)) }),
);
const wasm = rounds.map((sql) => {
    const before = cpuUsage();
    const [answer] = db.exec(sql, { rowMode: 0, returnValue: "resultRows" });
    const { user, system } = cpuUsage(before);
    return { answer: String(answer), ms: (user + system) / 1000 };
});

console.log(
    `| Build | ${[wasm, native].map(([{ ms }]) => `${(ms / 1000).toFixed(1)} s`).join(" | ")} |`,
);
SEARCHES.forEach(([name, , times], i) => {
    const both = [wasm, native].map((all) => all.slice(1 + i * ROUNDS, 1 + (i + 1) * ROUNDS));
    assert.equal(both[0][0].answer, both[1][0].answer, name);
    const best = both.map((runs) => Math.min(...runs.map(({ ms }) => ms)) / times);
    console.log(`| ${name} | ${best.map((ms) => `${Number(ms.toPrecision(2))} ms`).join(" | ")} |`);
});
