// Headless Chromium, and folders served to it on 127.0.0.1. Both end with the test file.
import { execSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { env } from "node:process";
import { after } from "node:test";

import { chromium } from "playwright-core";

import { serve } from "../../ext/packages/playground/serve.mjs";

export { ISOLATION } from "../../ext/packages/playground/serve.mjs";

const servers = [];
after(() => servers.forEach((server) => server.close().closeAllConnections()));

export async function served(folder, headers) {
    const { server, url } = await serve(folder, 0, headers);
    servers.push(server);
    return url;
}

/** With a profile on disk, since a private window keeps its OPFS in memory. */
export async function startBrowser(profile = mkdtempSync("profile-")) {
    const browser = await chromium.launchPersistentContext(profile, {
        executablePath:
            env.CHROMIUM || execSync("command -v chromium", { encoding: "utf8" }).trim(),
        args: ["--disable-gpu", "--disable-quic"],
    });
    browser.setDefaultTimeout(60_000);
    return browser;
}
