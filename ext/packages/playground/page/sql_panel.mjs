// The SQL editor and its results.
import { counted, duration, find, make, messageOf } from "./dom.mjs";

/** @import { Engine } from "./engine.mjs" */
/** @import { Ran, Result } from "../protocol.js" */

const form = find("sql-form", HTMLFormElement);
const editor = find("sql", HTMLTextAreaElement);
const summary = find("sql-summary", HTMLElement);
const error = find("sql-error", HTMLElement);
const results = find("sql-results", HTMLElement);

const MOST_TABLES = 20;

/** @type {Engine | undefined} */
let engine;
let newest = 0;
let suggested = "";

/** @param {Result} result */
function renderTable({ columns, rows, more }) {
    const head = make(
        "tr",
        {},
        columns.map((name) => make("th", { scope: "col" }, [name])),
    );
    const body = rows.map((row) =>
        make(
            "tr",
            {},
            row.map(({ type, text }) => make("td", { class: type, dir: "auto" }, [text])),
        ),
    );
    const caption = more ? `The first ${rows.length} rows` : counted(rows.length, "row");
    return make("table", {}, [
        make("caption", {}, [caption]),
        make("thead", {}, [head]),
        make("tbody", {}, body),
    ]);
}

/** @param {Ran} [ran] */
function show(ran) {
    const tables = (ran?.results ?? []).filter(({ columns }) => columns.length > 0);
    error.textContent = ran?.error ?? "";
    summary.textContent = ran?.results.length
        ? `${counted(ran.results.length, "statement")} in ${duration(ran.milliseconds)}` +
          (tables.length > MOST_TABLES ? `. The last ${MOST_TABLES} results are shown` : "")
        : "";
    results.replaceChildren(...tables.slice(-MOST_TABLES).map(renderTable));
    results.ariaBusy = "false";
}

/** Runs what is in the editor. Only the newest answer is shown. */
async function run() {
    const mine = ++newest;
    results.ariaBusy = "true";
    const ran = await engine
        ?.ask("run", { sql: editor.value })
        .catch((thrown) => ({ results: [], error: messageOf(thrown), milliseconds: 0 }));
    if (mine === newest) show(ran);
}

/**
 * @param {Engine} opened
 * @param {string} suggestion is put in the editor and run, unless the user has written there
 */
export function runWith(opened, suggestion) {
    engine = opened;
    newest++;
    show();
    if (editor.value !== suggested && editor.value !== "") return;
    editor.value = suggested = suggestion;
    run();
}

/** @param {string} sql */
export function showSql(sql) {
    editor.value = suggested = sql;
    editor.focus();
    run();
}

/** @param {() => void} afterRun since SQL may change what a search finds */
export function startSqlPanel(afterRun) {
    form.addEventListener("submit", (event) => {
        event.preventDefault();
        run().then(afterRun);
    });
    editor.addEventListener("keydown", (event) => {
        if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
    });
}
