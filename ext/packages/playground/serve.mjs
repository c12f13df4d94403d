// Serves a folder on 127.0.0.1: node serve.mjs FOLDER PORT
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

const TYPES = new Map([
    [".css", "text/css"],
    [".html", "text/html"],
    [".js", "text/javascript"],
    [".mjs", "text/javascript"],
    [".wasm", "application/wasm"],
]);

/** With these a page can share memory with its worker, which is how it stops a query. */
export const ISOLATION = {
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
};

/**
 * @param {string} folder
 * @param {number} port 0 for any that is free
 * @param {Record<string, string>} headers
 */
export async function serve(folder, port, headers) {
    const server = createServer(async (request, response) => {
        try {
            // Parsing takes out every "..", and names are not unescaped.
            const name = new URL(request.url ?? "", "http://127.0.0.1").pathname;
            const file = path.join(folder, name.endsWith("/") ? `${name}index.html` : name);
            const content = await readFile(file);
            const type = TYPES.get(path.extname(file)) ?? "text/plain; charset=utf-8";
            response.writeHead(200, {
                ...headers,
                "Content-Type": type,
                "Cache-Control": "no-cache",
            });
            response.end(content);
        } catch {
            response.writeHead(404).end("Not found\n");
        }
    });
    await once(server.listen(port, "127.0.0.1"), "listening");
    const address = /** @type {import("node:net").AddressInfo} */ (server.address());
    return { server, url: `http://127.0.0.1:${address.port}/` };
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
    const [folder, port] = process.argv.slice(2);
    try {
        const { url } = await serve(folder, Number(port), ISOLATION);
        console.log(`The playground is at ${url}\nCtrl+C stops it.`);
    } catch (error) {
        const reason = error instanceof Error ? error.message : error;
        console.error(
            `Cannot serve on port ${port} (${reason}).\n` +
                "Choose another with: make playground PORT=8001",
        );
        process.exitCode = 1;
    }
}
