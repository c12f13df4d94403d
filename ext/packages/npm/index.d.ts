/** An open database that loads extensions synchronously, such as one of better-sqlite3. */
export interface Database {
    loadExtension(path: string): unknown;
}

/** Adds sam's table and functions to the connection. */
export function load(db: Database): void;

/** The library's path, for other SQLite drivers. SQLite adds the file's suffix itself.
 * Throws if no library for this platform is installed. */
export function loadablePath(): string;
