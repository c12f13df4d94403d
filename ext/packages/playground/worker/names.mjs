// Putting users' names and text into SQL.

/** @param {string} name */
export function identifier(name) {
    return `"${name.replaceAll('"', '""')}"`;
}

/** @param {string} text */
export function literal(text) {
    return `'${text.replaceAll("'", "''")}'`;
}

/**
 * `name`, with a number added if `taken` has it. The result joins `taken`.
 * @param {string} name
 * @param {Set<string>} taken in lower case
 */
export function claim(name, taken) {
    let free = name;
    for (let number = 2; taken.has(free.toLowerCase()); number++) free = `${name}_${number}`;
    taken.add(free.toLowerCase());
    return free;
}

/**
 * Names that both a table and its index accept for their columns.
 * @param {string[]} wanted
 * @param {string} index
 */
export function columnNames(wanted, index) {
    const taken = new Set(["rowid", "_rowid_", "oid", "rank", "hits", index.toLowerCase()]);
    return wanted.map((name, i) =>
        claim(name.replace(/[\s\p{Cc}]+/gu, " ").trim() || `column${i + 1}`, taken),
    );
}
