// The entry point for Node, whose fetch cannot read the .wasm file.
import { readFile } from "node:fs/promises";

import start from "./index.mjs";

/** @type {typeof start} */
export default async function sqlite3InitModule(options = {}) {
    const given = options.locateFile?.("sqlite3.wasm", "");
    const file =
        given && !given.startsWith("file:")
            ? given
            : new URL(given ?? "sqlite3.wasm", import.meta.url);
    const withBinary = { wasmBinary: await readFile(file), ...options };
    return start(withBinary);
}
