// The package's entry point: starts the WebAssembly module, and gives it SQLite's JavaScript API.
import addApi from "sqlite3-api.mjs";
import instantiate from "sqlite3.mjs";

/** @type {typeof import("@sqlite.org/sqlite-wasm").default} */
export default async function sqlite3InitModule(options = {}) {
    const runtime = await instantiate({ ...options });
    addApi(runtime);
    const { sqlite3 } = runtime;
    sqlite3.scriptInfo = {}; // SQLite's own loader leaves this for the OPFS code
    return sqlite3.asyncPostInit();
}
