"use strict";

const fs = require("node:fs");
const path = require("node:path");
const process = require("node:process");

/** @type {string | undefined} */
let folder;

function hasGlibc() {
    // Unless told not to, a report looks up the name of every open socket's peer.
    const report = /** @type {NodeJS.ProcessReport & {excludeNetwork?: boolean}} */ (process.report);
    const before = report.excludeNetwork ?? false;
    report.excludeNetwork = true;
    const { header } = /** @type {{header: object}} */ (report.getReport());
    report.excludeNetwork = before;
    return "glibcVersionRuntime" in header;
}

function platformName() {
    const name = `${process.platform}-${process.arch}`;
    return process.platform === "linux" ? `${name}-${hasGlibc() ? "gnu" : "musl"}` : name;
}

/** The library is in this package, or else in one of its optional dependencies. */
function findFolder() {
    const platform = platformName();
    const own = path.join(__dirname, platform);
    if (fs.existsSync(own)) {
        return own;
    }
    const dependency = `sqlite-sam-${platform}`;
    const manifest = JSON.parse(fs.readFileSync(path.join(__dirname, "package.json"), "utf8"));
    if (!manifest.optionalDependencies?.[dependency]) {
        throw new Error(`sam: this package has no library for ${platform}. ` +
            "Build one from sam's source, as its docs/install.md describes.");
    }
    try {
        return path.dirname(require.resolve(`${dependency}/package.json`));
    } catch (cause) {
        throw new Error(`sam: the library is in the package ${dependency}, which is not ` +
            "installed. Run `npm install --include=optional` on this machine.", { cause });
    }
}

function loadablePath() {
    folder ??= findFolder();
    return path.join(folder, "sam");
}

/** @param {import("./index").Database} db */
function load(db) {
    if (typeof db?.loadExtension !== "function") {
        throw new TypeError("sam: load() takes an open database that has a loadExtension method");
    }
    db.loadExtension(loadablePath());
}

module.exports = { load, loadablePath };
