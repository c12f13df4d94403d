// The page: opens files, and says what is open and what is running.
import { counted, duration, find, make, messageOf } from "./dom.mjs";
import { Engine } from "./engine.mjs";
import { refresh, searchWith, startSearchPanel } from "./search_panel.mjs";
import { runWith, showSql, startSqlPanel } from "./sql_panel.mjs";

/** @import { Index, Opened, Reading } from "../protocol.js" */
/** @typedef {{ files: File[], reading: Reading, isSample?: boolean }} Source */

const SAMPLE_SEARCH = "lighthose OR カメラ OR krakow";
const SAMPLE_SQL = `-- The commonest long words
SELECT lower(substring) AS word, count(*)
FROM sam_spans(sam_table('idx'),
               sam_regexp('\\pL{7,}'))
GROUP BY 1 ORDER BY 2 DESC LIMIT 7;`;
const FILE_SQL = "SELECT name, sql FROM sqlite_schema\nWHERE type = 'table';";

const chooser = find("chooser", HTMLInputElement);
const table = find("table", HTMLSelectElement);
const encoding = find("encoding", HTMLSelectElement);
const separator = find("separator", HTMLSelectElement);
const header = find("header", HTMLInputElement);
const error = find("file-error", HTMLElement);

/** @type {{ engine: Engine, source: Source, opened: Opened } | undefined} */
let current;
/** @type {Engine | undefined} Reads a new file. The current one stays until that has worked. */
let opening;

function showActivity() {
    const engine = opening ?? current?.engine;
    const { action = "Working", percent } = engine?.progress ?? {};
    const bar = find("progress", HTMLProgressElement);
    find("activity", HTMLElement).hidden = !engine?.busy;
    find("action", HTMLElement).textContent =
        percent === undefined ? `${action}…` : `${action}, ${Math.floor(percent)}%`;
    if (percent === undefined) bar.removeAttribute("value");
    else bar.value = percent;
}

/** @param {Index} [index] */
function describe(index) {
    if (!index) return "";
    const rows = counted(index.rows, "row");
    if (index.milliseconds === undefined) return `${rows}, with an index of its own`;
    return `${rows} in ${index.table}, indexed as ${index.name} in ${duration(index.milliseconds)}`;
}

/**
 * @param {HTMLElement} control
 * @param {boolean} shown
 */
function showControl(control, shown) {
    control.closest("label")?.toggleAttribute("hidden", !shown);
}

function showSource() {
    if (!current) return;
    const {
        source,
        opened: { reading, tables, index, notes },
    } = current;
    find("file-name", HTMLElement).textContent = source.files[0].name;
    find("file-summary", HTMLElement).textContent = describe(index);
    find("notes", HTMLElement).replaceChildren(...notes.map((note) => make("li", {}, [note])));
    find("examples", HTMLElement).hidden = !source.isSample;
    table.replaceChildren(...tables.map((name) => new Option(name, name)));
    table.value = index?.table ?? "";
    encoding.value = reading?.encoding ?? "";
    separator.value = reading?.separator ?? "";
    header.checked = reading?.header ?? false;
    const adjustable = reading !== undefined && !source.isSample;
    showControl(table, tables.length > 1);
    showControl(encoding, adjustable);
    showControl(separator, adjustable);
    showControl(header, adjustable && reading.separator !== "lines");
}

/** @param {Source} source */
async function open(source) {
    opening?.close();
    const engine = (opening = new Engine(showActivity));
    error.textContent = "";
    try {
        const opened = await engine.ask("open", source);
        const isNew = source.files !== current?.source.files;
        current?.engine.close();
        current = { engine, source, opened };
        const typed = find("query", HTMLInputElement).value; // perhaps while the page was loading
        const firstSearch = source.isSample ? typed || SAMPLE_SEARCH : "";
        searchWith(opened.index && engine, isNew ? firstSearch : typed);
        runWith(engine, source.isSample ? SAMPLE_SQL : FILE_SQL);
    } catch (thrown) {
        if (opening !== engine) return;
        engine.close();
        error.textContent = `${source.files[0].name} was not opened. ${messageOf(thrown)}`;
    }
    opening = undefined;
    showSource();
    showActivity();
}

/** @param {FileList | null | undefined} list */
function openFiles(list) {
    // A database comes before its -wal file.
    const files = [...(list ?? [])].sort((a, b) => a.name.length - b.name.length);
    if (files.length > 0) open({ files, reading: {} });
}

/** @param {Reading} change */
function readAgain(change) {
    if (current) open({ ...current.source, reading: { ...current.source.reading, ...change } });
}

async function chooseTable() {
    if (!current) return;
    const asked = current;
    error.textContent = "";
    try {
        const { index, notes } = await asked.engine.ask("index", { table: table.value });
        asked.opened = { ...asked.opened, index, notes };
        refresh();
    } catch (thrown) {
        if (asked === current) error.textContent = `No index was made. ${messageOf(thrown)}`;
    }
    showSource();
}

async function stop() {
    if (opening) {
        opening.close();
    } else if (current?.engine.stoppable) {
        current.engine.stop();
    } else if (current) {
        current.engine.close();
        searchWith(undefined, "");
        await open(current.source);
        error.textContent ||= "To stop, the file was opened again. Changes made with SQL are gone.";
    }
}

function acceptDrops() {
    const hasFiles = (/** @type {DragEvent} */ event) =>
        event.dataTransfer?.types.includes("Files");
    addEventListener("dragover", (event) => {
        if (!hasFiles(event)) return;
        event.preventDefault();
        document.body.classList.add("dropping");
    });
    addEventListener("dragleave", () => document.body.classList.remove("dropping"));
    addEventListener("drop", (event) => {
        if (!hasFiles(event)) return;
        event.preventDefault();
        document.body.classList.remove("dropping");
        openFiles(event.dataTransfer?.files);
    });
}

startSearchPanel(showSql);
startSqlPanel(refresh);
acceptDrops();
find("open", HTMLElement).addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
    openFiles(chooser.files);
    chooser.value = ""; // so that the same file can be chosen again
});
table.addEventListener("change", chooseTable);
encoding.addEventListener("change", () => readAgain({ encoding: encoding.value }));
separator.addEventListener("change", () => readAgain({ separator: separator.value }));
header.addEventListener("change", () => readAgain({ header: header.checked }));
find("stop", HTMLElement).addEventListener("click", stop);
addEventListener("keydown", (event) => {
    if (event.key === "Escape" && (opening ?? current?.engine)?.busy) {
        event.preventDefault();
        stop();
    }
});

const sample = await (await fetch("sample.csv")).blob();
if (!opening && !current) {
    open({ files: [new File([sample], "sample.csv")], reading: {}, isSample: true });
}
