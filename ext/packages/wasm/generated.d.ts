// The modules that wasm.mk generates.

declare module "sqlite3.mjs" {
    export interface Runtime {
        sqlite3: {
            scriptInfo: object;
            asyncPostInit(): ReturnType<typeof import("@sqlite.org/sqlite-wasm").default>;
        };
    }
    export default function instantiate(options: object): Promise<Runtime>;
}

declare module "sqlite3-api.mjs" {
    /** Sets `runtime.sqlite3`. */
    export default function addApi(runtime: import("sqlite3.mjs").Runtime): void;
}
