// The playground, used in Chromium as a person would.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { env } from "node:process";
import { after, afterEach, test } from "node:test";

import { ISOLATION, served, startBrowser } from "./chromium.mjs";
import { inRepository, native, randomFrom, scratchFile } from "./native.mjs";

const FOREVER = "WITH n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n";

const browser = await startBrowser();
after(() => browser.close());
const page = await browser.newPage();
const crashes = [];
page.on("pageerror", (error) => crashes.push(error.message));
afterEach(() => assert.deepEqual(crashes.splice(0), []));

const text = (selector) => page.textContent(selector);
const texts = (selector) => page.locator(selector).allTextContents();
const marks = () => texts("#search-results mark");
const idle = () =>
    page.waitForFunction(
        () =>
            document.getElementById("file-name").textContent &&
            document.getElementById("activity").hidden &&
            !document.querySelector("[aria-busy=true]"),
    );
const file = (name, content) => ({ name, mimeType: "", buffer: Buffer.from(content) });

async function open(...files) {
    await page.setInputFiles("#chooser", files);
    await idle();
}

async function search(mode, typed) {
    await page.fill("#query", "");
    await page.getByLabel(mode, { exact: true }).check();
    await page.fill("#query", typed);
    await idle();
    return marks();
}

async function startSql(sql) {
    await page.fill("#sql", sql);
    await page.press("#sql", "Control+Enter");
}

async function run(sql) {
    await startSql(sql);
    await idle();
    return texts("#sql-results td");
}

function database(sql) {
    const path = scratchFile("made.db");
    native(path, sql);
    return file("made.db", readFileSync(path));
}

await page.goto(await served(env.SAM_PLAYGROUND, ISOLATION));
await idle();

test("it opens with a search of the sample, and each example finds something", async () => {
    assert.deepEqual((await marks()).sort(), [
        "Kraków",
        "lighthouse",
        "lighthouse",
        "lihgthouse",
        "カメラ",
    ]);
    assert.match(await text("#search-summary"), /^5 rows in [\d.]+ m?s$/);
    assert.ok((await texts("#sql-results td")).includes("lighthouse"));
    for (const example of await page.locator("#examples button").all()) {
        await example.click();
        await idle();
        assert.notDeepEqual(await marks(), [], await example.textContent());
    }
});

test("the keyboard reaches every kind of search, and the SQL", async () => {
    await search("Words", "");
    await page.keyboard.type("libary");
    await idle();
    assert.match(await text("#search-summary"), /^No rows/);
    await page.keyboard.press("Shift+Tab");
    await page.keyboard.press("ArrowRight");
    await idle();
    assert.deepEqual(await marks(), ["library", "library", "library"]);
    await page.press("#to-sql", "Enter");
    await idle();
    assert.match((await texts("#sql-results td"))[1], /\[library\]/);
});

test("errors are shown, and go away", async () => {
    assert.deepEqual(await search("Expression", "(ferry"), []);
    assert.match(await text("#search-error"), /missing closing parenthesis/);
    assert.deepEqual((await search("Expression", "LP-\\d+")).sort(), ["LP-2041", "LP-2057"]);
    assert.equal(await text("#search-error"), "");
    assert.deepEqual(await run("SELECT 1; -- and\nSELECT nothing_here"), ["1"]);
    assert.equal(await text("#sql-error"), "no such column: nothing_here");
});

test("SQL shows each kind of value, and its writes reach the search", async () => {
    assert.deepEqual(
        await run("SELECT 9223372036854775807, 1.0, NULL, x'0001', 'a' || char(0) || 'b'"),
        ["9223372036854775807", "1.0", "NULL", "BLOB of 2 bytes", "a\0b"],
    );
    assert.equal((await run(FOREVER.replace("count(*)", "i"))).length, 200);
    assert.deepEqual(await search("Substring", "o'clock"), []);
    await run("INSERT INTO docs VALUES ('Tower', 'Six O''Clock')");
    assert.deepEqual(await marks(), ["O'Clock"]);
});

test("a runaway query is stopped, and the database is kept", async () => {
    await startSql(FOREVER);
    await page.click("#stop");
    await idle();
    assert.equal(await text("#sql-error"), "Stopped.");
    assert.deepEqual(await marks(), ["O'Clock"]);
});

test("a narrow screen does not scroll sideways", async () => {
    await page.setViewportSize({ width: 320, height: 640 });
    await run("SELECT *, *, * FROM docs");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    await page.setViewportSize({ width: 1280, height: 720 });
});

test("a dropped file's names and text stay text", async () => {
    const note = "<img src=x> [a] <mark>b</mark> &amp; \u0001\u0002 needle";
    await page.evaluate((content) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([content], "<i>odd.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, `"<b>""x');--";rank;;rank\r\n"${note}";1;2;3\r\n`);
    await idle();
    assert.equal(await text("#file-name"), "<i>odd.csv");
    assert.deepEqual(await search("Words", "needle"), ["needle"]);
    assert.deepEqual(await texts("dt"), ["<b>\"x');--", "rank_2", "column3", "rank_3"]);
    assert.deepEqual(await texts("dd"), [note, "1", "2", "3"]);
    assert.deepEqual(await run("SELECT * FROM docs"), [note, "1", "2", "3"]);
    assert.equal(await page.locator("img, b, i").count(), 0);
});

test("a file that cannot be opened leaves the last one", async () => {
    const damaged = database("CREATE TABLE t(a)");
    damaged.buffer.fill(255, 100);
    for (const [files, reason] of [
        [[file("a.xlsx", "PK\x03\x04\x14\0\0\0")], /^a.xlsx was not opened. It is not text/],
        [[file("a.txt", "a"), file("b.txt", "b")], /one file at a time/],
        [[damaged], /malformed/],
    ]) {
        await open(...files);
        assert.match(await text("#file-error"), reason);
    }
    assert.deepEqual(await search("Words", "needl"), ["needl"]);
});

test("a wrong guess at the encoding can be corrected", async () => {
    await open(file("old.txt", Buffer.of(0xb8, 0xe6, 0xe8, 0xea)));
    assert.match(await text("#notes"), /not UTF-8/);
    await page.getByLabel("Encoding").selectOption("Cyrillic");
    await idle();
    assert.deepEqual(await search("Words", "ежик"), ["ёжик"]);
});

test("every table of a database that has text can be searched", async () => {
    await open(
        database(`PRAGMA encoding = 'UTF-16';
        CREATE TABLE "a""b'c"(n, "x y");
        INSERT INTO "a""b'c" VALUES (1, 'the longest text of all is here');
        CREATE TABLE idx(k PRIMARY KEY, rank) WITHOUT ROWID;
        INSERT INTO idx VALUES ('key', 'text 2');
        CREATE TABLE idx_2_data(n); INSERT INTO idx_2_data VALUES (7);
        CREATE VIRTUAL TABLE f USING fts5(body); INSERT INTO f VALUES ('text 3');`),
    );
    assert.deepEqual(await texts("#table option"), ["a\"b'c", "idx", "f"]);
    for (const [table, found] of [
        ["idx", "text 2"],
        ["f", "text 3"],
        ["a\"b'c", "text o"],
    ]) {
        await page.selectOption("#table", table);
        await idle();
        assert.deepEqual(await search("Expression", "text ."), [found], await text("#file"));
    }
});

test("a database's own index is used", async () => {
    await open(file("old.db", readFileSync(inRepository("test/fixtures/format-1.db"))));
    await page.selectOption("#table", "own");
    await idle();
    assert.match(await text("#file-summary"), /an index of its own/);
    await search("Substring", "cab");
    assert.ok((await texts(".id")).includes("-9223372036854775808"));
});

test("a database in WAL mode opens with or without its log", async () => {
    const path = scratchFile("w.db");
    native(
        path,
        `CREATE TABLE t(a); INSERT INTO t VALUES ('old row'); PRAGMA journal_mode = WAL;
        INSERT INTO t VALUES ('new row');
.system cp ${path} ${path}.copy && cp ${path}-wal ${path}.log`,
    );
    const main = file("w.db", readFileSync(`${path}.copy`));
    await open(main);
    assert.deepEqual(await texts("dd"), ["old row"]);
    assert.match(await text("#notes"), /w.db-wal/);
    await open(file("w.db-wal", readFileSync(`${path}.log`)), main);
    assert.deepEqual(await texts("dd"), ["old row", "new row"]);
});

test("files with no text say so, and SQL still works", async () => {
    await open(file("empty.csv", ""));
    assert.match(await text("#notes"), /no rows/);
    await open(database("CREATE TABLE t(a); INSERT INTO t VALUES (5)"));
    assert.match(await text("#notes"), /no text/);
    assert.deepEqual(await texts("#search-results li"), []);
    assert.deepEqual(await run("SELECT a FROM t"), ["5"]);
});

test("a long build shows progress, and a newer search replaces a slow one", async () => {
    const random = randomFrom(1);
    const line = (words) =>
        Array.from({ length: words }, () => random(50000).toString(36)).join(" ");
    const lines = [...Array.from({ length: 60000 }, () => line(14)), `${line(200000)} ¡needle!`];
    await page.evaluate(() => {
        const action = document.getElementById("action");
        window.actions = new Set();
        new MutationObserver(() => window.actions.add(action.textContent)).observe(action, {
            childList: true,
        });
    });
    await open(file("large.txt", lines.join("\n")));
    const shown = await page.evaluate(() => [...window.actions]);
    assert.ok(shown.filter((action) => /^Indexing, \d+%$/.test(action)).length > 2, String(shown));

    await search("Expression", "");
    await page.fill("#query", "(.*)(.*)(.*)(.*)\\4\\3\\2\\1\\W\\W"); // hours of backtracking
    await page.fill("#query", "¡\\w+!");
    await idle();
    assert.deepEqual(
        [await marks(), await texts(".id"), await text("#search-error")],
        [["¡needle!"], ["60001"], ""],
    );
    assert.ok((await text("dd")).length < 300);
});

test("on a server without the isolating headers, Esc stops by opening the file again", async () => {
    await page.goto(await served(env.SAM_PLAYGROUND, {}));
    await idle();
    await startSql(FOREVER);
    await page.keyboard.press("Escape");
    await idle();
    assert.match(await text("#file-error"), /opened again/);
    assert.deepEqual(await run("SELECT count(*) FROM idx('ferry')"), ["4"]);
});
