// Runs the SQL on standard input with the installed npm package, and prints its answer.
import assert from "node:assert";
import { readFileSync } from "node:fs";
import { stdout } from "node:process";

import Database from "better-sqlite3";
import { load } from "sqlite-sam";

// @ts-expect-error: the package's types refuse this too.
assert.throws(() => load("notes.db"), /takes an open database/);

const db = new Database(":memory:");
load(db);
db.exec(readFileSync(0, "utf8"));
stdout.write(`${db.prepare("SELECT line FROM answer").pluck().get()}\n`);
