// The search box and its results.
import { counted, duration, find, make, messageOf } from "./dom.mjs";

/** @import { Engine } from "./engine.mjs" */
/** @import { Found, Mode } from "../protocol.js" */

const form = find("search", HTMLFormElement);
const query = find("query", HTMLInputElement);
const modes = /** @type {RadioNodeList} */ (form.elements.namedItem("mode"));
const summary = find("search-summary", HTMLElement);
const error = find("search-error", HTMLElement);
const results = find("search-results", HTMLElement);
const toSql = find("to-sql", HTMLButtonElement);

/** @type {Record<Mode, string>} */
const HINTS = {
    words: 'Words, "a phrase", this OR that, -without, column:word',
    typos: "Words, each with a typo or two",
    exact: "Any piece of text",
    expression: "A regular expression. (?i) ignores case",
};

/** @type {Engine | undefined} */
let engine;
let newest = 0;

/** @param {Found["rows"][number]} row */
function renderRow({ id, fields }) {
    const terms = fields.flatMap(({ column, pieces }) => [
        make("dt", { title: column }, [column]),
        make(
            "dd",
            { dir: "auto" },
            pieces.map((text, i) => (i % 2 ? make("mark", {}, [text]) : text)),
        ),
    ]);
    return make("li", {}, [make("span", { class: "id" }, [id]), make("dl", {}, terms)]);
}

/** @param {Found} found */
function summarize({ total, rows, bestMilliseconds, countMilliseconds }) {
    if (total === 0) return `No rows, in ${duration(bestMilliseconds)}`;
    if (total === rows.length) return `${counted(total, "row")} in ${duration(bestMilliseconds)}`;
    return (
        `${counted(total, "row")}, counted in ${duration(countMilliseconds)}. ` +
        `The first ${rows.length} in ${duration(bestMilliseconds)}`
    );
}

/** Searches for what is in the box. Only the answer to the newest search is shown. */
export async function refresh() {
    const mine = ++newest;
    const mode = /** @type {Mode} */ (modes.value);
    query.placeholder = HINTS[mode];
    results.ariaBusy = "true";
    engine?.stop("search");
    let found;
    let failure = "";
    try {
        found = await engine?.ask("search", { text: query.value, mode });
    } catch (thrown) {
        failure = messageOf(thrown);
    }
    if (mine !== newest) return;
    error.textContent = failure;
    summary.textContent = found ? summarize(found) : "";
    results.replaceChildren(...(found?.rows ?? []).map(renderRow));
    results.scrollTop = 0;
    results.ariaBusy = "false";
    toSql.value = found?.sql ?? "";
    toSql.hidden = !found;
}

/**
 * @param {Engine | undefined} searched none, if there is nothing to search
 * @param {string} text replaces what is in the box
 */
export function searchWith(searched, text) {
    engine = searched;
    query.value = text;
    refresh();
}

/** @param {(sql: string) => void} showSql */
export function startSearchPanel(showSql) {
    form.addEventListener("input", refresh);
    form.addEventListener("submit", (event) => {
        event.preventDefault();
        refresh();
    });
    toSql.addEventListener("click", () => showSql(toSql.value));
    for (const example of find("examples", HTMLElement).querySelectorAll("button")) {
        example.addEventListener("click", () => {
            modes.value = example.value;
            searchWith(engine, example.textContent ?? "");
        });
    }
}
