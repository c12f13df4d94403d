// What the page asks of the worker, and what it gets back.

/** How to read a text file. What is left out is worked out from the file. */
export interface Reading {
    encoding?: string;
    /** The character between fields, or "lines" for a row of each line. */
    separator?: string;
    header?: boolean;
}

export interface Index {
    table: string;
    name: string;
    rows: number;
    /** Missing if the file came with the index. */
    milliseconds?: number;
}

export interface Opened {
    /** How a text file was read. A database has none. */
    reading?: Required<Reading>;
    /** The tables that can be searched. */
    tables: string[];
    index?: Index;
    notes: string[];
}

export type Mode = "words" | "typos" | "exact" | "expression";

export interface Field {
    column: string;
    /** Plain and matching text in turn, plain first. */
    pieces: string[];
}

export interface Found {
    rows: { id: string; fields: Field[] }[];
    total: number;
    bestMilliseconds: number;
    countMilliseconds: number;
    /** The same search, to run by hand. */
    sql: string;
}

export interface Cell {
    type: "text" | "number" | "blob" | "null";
    text: string;
}

export interface Result {
    columns: string[];
    rows: Cell[][];
    /** Whether the statement had more rows than these. */
    more: boolean;
}

export interface Ran {
    /** One for each statement that ran to its end. */
    results: Result[];
    /** Why the next statement did not. */
    error?: string;
    milliseconds: number;
}

export interface Calls {
    open(request: { files: File[]; reading: Reading }): Opened;
    index(request: { table: string }): { index: Index; notes: string[] };
    search(request: { text: string; mode: Mode }): Found;
    run(request: { sql: string }): Ran;
}

export interface Progress {
    action: string;
    /** Missing where it is not known. */
    percent?: number;
}

export interface Request {
    call: keyof Calls;
    argument: unknown;
    /** The page sets its one number to stop the call. Missing where memory cannot be shared. */
    stop?: Int32Array;
}

export type Reply = { progress: Progress } | { value: unknown } | { error: string };
