// The installed package in Chromium: the examples of docs/browser.md, and databases that persist.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { execPath } from "node:process";
import { after, test } from "node:test";

import { buildSync } from "esbuild";

import { ISOLATION, served, startBrowser } from "./chromium.mjs";
import { native, readText, scratchFile } from "./native.mjs";

const manual = readText("docs/browser.md");
const job = readText("test/packages/main_job.sql");
const scripts = Object.fromEntries(
    [...manual.matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms)].map(([, name, code]) => [name, code]),
);
scripts["try.mjs"] = `import init from "sqlite-sam-wasm";
    onmessage = ({ data }) => init()
        .then(async (sqlite3) => (await import(data)).default(sqlite3))
        .then(postMessage, (error) => postMessage(error.name));`;

mkdirSync("examples");
for (const [name, code] of Object.entries(scripts)) writeFileSync(`examples/${name}`, code);
buildSync({
    entryPoints: ["examples/*.mjs"],
    bundle: true,
    format: "esm",
    outdir: "site",
    outExtension: { ".js": ".mjs" },
});
for (const name of ["sqlite3.wasm", "sqlite3-opfs-async-proxy.js"]) {
    copyFileSync(`node_modules/sqlite-sam-wasm/${name}`, `site/${name}`);
}
for (const name of ["first", "page"]) {
    writeFileSync(`site/${name}.html`, `<script type="module" src="${name}.mjs"></script>`);
}
writeFileSync("site/index.html", "");
const [plain, isolated] = [await served(".", {}), await served(".", ISOLATION)];

const profile = mkdtempSync("profile-");
let browser = await startBrowser(profile);
after(() => browser.close());

async function printedBy(page, action, sought = /./) {
    const wanted = (message) => message.type() === "log" && sought.test(message.text());
    const [message] = await Promise.all([page.waitForEvent("console", wanted), action()]);
    return message.text();
}

/** What `action(sqlite3)` returns in a new worker of the page, or the name of its error. */
const inWorker = (page, action) =>
    page.evaluate(
        (code) =>
            new Promise((resolve) => {
                const worker = new Worker("/site/try.mjs", { type: "module" });
                worker.onmessage = ({ data }) => resolve(data);
                worker.postMessage(
                    `data:text/javascript,export default ${encodeURIComponent(code)}`,
                );
            }),
        String(action),
    );

test("the first example prints what the manual shows, in Node and in a page", async () => {
    const [, shown] = /```\n```text\n(.*?)\n```/s.exec(manual);
    assert.equal(
        execFileSync(execPath, ["examples/first.mjs"], { encoding: "utf8" }),
        `${shown}\n`,
    );
    const page = await browser.newPage();
    assert.equal(await printedBy(page, () => page.goto(`${plain}site/first.html`)), shown);
    await page.close();
});

test("the main job runs with no bundler", async () => {
    const page = await browser.newPage();
    await page.goto(`${plain}site/`);
    const answer = await page.evaluate(async (sql) => {
        const { default: init } = await import("/node_modules/sqlite-sam-wasm/index.mjs");
        return new (await init()).oo1.DB().exec(sql).selectValues("SELECT line FROM answer");
    }, job);
    assert.deepEqual(answer, native(":memory:", `${job}; SELECT line FROM answer`));
    await page.close();
});

test("the stored example survives reloads, a second tab and a restart of the browser", async () => {
    const url = `${plain}site/page.html`;
    const visits = async (page, action) => {
        const reply = JSON.parse(await printedBy(page, action, /visits|error/));
        return reply.error ?? reply.rows[0].visits;
    };
    const first = await browser.newPage();
    assert.equal(await visits(first, () => first.goto(url)), 1);
    assert.equal(await visits(first, () => first.reload()), 2);
    assert.equal(await visits(first, () => first.reload()), 3);

    // One that does not wait for its turn is refused, and harms nothing.
    assert.equal(
        await inWorker(first, (sqlite3) => sqlite3.installOpfsSAHPoolVfs({})),
        "NoModificationAllowedError",
    );

    const second = await browser.newPage();
    await second.goto(url);
    assert.equal(await visits(second, () => first.close()), 4);

    await browser.close();
    browser = await startBrowser(profile);
    const third = await browser.newPage();
    assert.equal(await visits(third, () => third.goto(url)), 5);
    await third.close();
});

test("a pool that fails to open keeps its databases", async () => {
    const page = await browser.newPage();
    await page.goto(`${plain}site/`);
    assert.deepEqual(
        await inWorker(page, async (sqlite3) => {
            const root = await navigator.storage.getDirectory();
            const pool = await root.getDirectoryHandle(".busy", { create: true });
            const files = await pool.getDirectoryHandle(".opaque", { create: true });
            await files.getFileHandle("database", { create: true });
            // As when the tab that held the file lets go just after the refusal.
            FileSystemFileHandle.prototype.createSyncAccessHandle = new Proxy(
                FileSystemFileHandle.prototype.createSyncAccessHandle,
                {
                    apply: (create, file) =>
                        file.name === "database" ? Promise.reject(new Error()) : create.call(file),
                },
            );
            const opened = await sqlite3.installOpfsSAHPoolVfs({ name: "busy" }).then(
                () => true,
                () => false,
            );
            return [opened, await Array.fromAsync(files.keys())];
        }),
        [false, ["database"]],
    );
    await page.close();
});

test("a file built natively can be stored, searched and given back", async () => {
    const file = scratchFile("built.db");
    native(file, job);
    copyFileSync(file, "site/built.db");
    const page = await browser.newPage();
    await page.goto(`${plain}site/`);
    const bytes = await inWorker(page, async (sqlite3) => {
        const pool = await sqlite3.installOpfsSAHPoolVfs({ name: "imported" });
        const fetched = await (await fetch(`${location.origin}/site/built.db`)).arrayBuffer();
        pool.importDb("/built.db", new Uint8Array(fetched));
        new pool.OpfsSAHPoolDb("/built.db")
            .exec(
                `INSERT INTO docs
            SELECT 9, 'copy: ' || body FROM idx('文件'); SELECT sam_sync()`,
            )
            .close();
        return [...pool.exportFile("/built.db")];
    });
    writeFileSync(file, new Uint8Array(bytes));
    assert.deepEqual(
        native(
            file,
            `INSERT INTO idx(idx) VALUES ('integrity-check');
        SELECT rowid FROM idx('文件')`,
        ),
        ["2", "9"],
    );
    await page.close();
});

test("OpfsDb is shared by tabs, and survives a reload", async () => {
    const add = (sqlite3) =>
        new sqlite3.oo1.OpfsDb("/shared.db")
            .exec(
                `
        CREATE VIRTUAL TABLE IF NOT EXISTS t USING sam(body);
        INSERT INTO t VALUES ('one more visit'); SELECT sam_sync()`,
            )
            .selectValue("SELECT count(*) FROM t(sam_fuzzy('vizit'))");
    const [first, second] = [await browser.newPage(), await browser.newPage()];
    await first.goto(`${isolated}site/`);
    await second.goto(`${isolated}site/`);
    assert.equal(await inWorker(first, add), 1);
    assert.equal(await inWorker(second, add), 2);
    await first.reload();
    assert.equal(await inWorker(first, add), 3);
});
