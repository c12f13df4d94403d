"use strict";

const path = require("node:path");

function loadablePath() {
    return path.join(__dirname, "sam");
}

/** @param {import("./index").Database} db */
function load(db) {
    if (typeof db?.loadExtension !== "function") {
        throw new TypeError("sam: load() takes an open database that has a loadExtension method");
    }
    db.loadExtension(loadablePath());
}

module.exports = { load, loadablePath };
