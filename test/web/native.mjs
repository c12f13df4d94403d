// The native library, through the sqlite3 shell, and files between it and WebAssembly.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import path from "node:path";
import { env } from "node:process";

export const inRepository = (name) => path.join(env.SAM_ROOT, name);
export const readText = (name) => readFileSync(inRepository(name), "utf8");
export const scratchFile = (name) => path.resolve(mkdtempSync("scratch-"), name);

/** The lines that the shell prints for `sql`. */
export function native(file, sql) {
    const options = {
        input: `.load '${env.SAM_LIBRARY}'\n${sql}`,
        encoding: "utf8",
        maxBuffer: 1e9,
    };
    return execFileSync("sqlite3", ["-bail", "-init", "/dev/null", file], options)
        .split("\n")
        .slice(0, -1);
}

let copies = 0;

export function openCopy(sqlite3, file) {
    const name = `/copy-${++copies}.db`;
    sqlite3.capi.sqlite3_js_posix_create_file(name, new Uint8Array(readFileSync(file)));
    return new sqlite3.oo1.DB(name, "w");
}

/** A seeded source of whole numbers below a bound. */
export function randomFrom(seed) {
    return (bound) => {
        seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
        return Math.floor((seed / 2 ** 32) * bound);
    };
}
