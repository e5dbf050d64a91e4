// Starts Chromium and the servers that the browser tests and benchmarks use.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join, resolve } from "node:path";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";
import type { Test } from "uvu";
import * as assert from "uvu/assert";

export const CLI = resolve("dist/node/cli.js");

/** The program named by a setting, or else the first of `names` on the PATH. */
export function findProgram(setting: string, names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return (
    process.env[setting] ??
    names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  );
}

export const findChromium = () =>
  findProgram("BORA_GP_CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]);

export function launch(args: string[] = []): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error("Chromium is not on the PATH. Install it, or set BORA_GP_CHROMIUM.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...args] });
}

export interface Site {
  url: string;
  close(): void;
}

/** The real `bora-gp web`, on a free port. */
export async function serveWorkbench(): Promise<Site> {
  const child = spawn(process.execPath, [CLI, "web", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  process.once("exit", () => child.kill());
  const [output] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  const url = /http:\S+/.exec(String(output))?.[0];
  if (!url) throw new Error(`bora-gp web did not start: ${output}`);
  return { url, close: () => child.kill() };
}

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

interface HostOptions {
  isolated?: boolean;
  /** Further files, by path. */
  files?: Record<string, string>;
  onPost?(body: string): void;
}

/** A plain static host, which sends the isolation headers only when asked to. */
export async function host(
  folder: string,
  { isolated, files = {}, onPost }: HostOptions = {},
): Promise<Site> {
  const server = createServer(async (request, response) => {
    if (request.method === "POST") onPost?.(Buffer.concat(await request.toArray()).toString());
    const path = new URL(request.url ?? "/", "http://localhost").pathname.replace(/\/$/, "/index.html");
    const body = files[path] ?? (await readFile(join(folder, path)).catch(() => undefined));
    const headers = { "Content-Type": TYPES[extname(path)] ?? "text/plain", ...(isolated && ISOLATION) };
    response.writeHead(body === undefined ? 404 : 200, headers).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

/** A page, with a list of its errors and of any request that it makes to another origin. */
export async function open(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
  const problems: string[] = [];
  page.setDefaultTimeout(30_000);
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.context().on("request", (request) => {
    const { origin, protocol } = new URL(request.url());
    if (protocol !== "data:" && origin !== new URL(url).origin) problems.push(`Requested ${request.url()}`);
  });
  await page.goto(url);
  return { page, problems };
}

/** Makes tests that each have a fresh page, and must end with no error in its console and no outside request. */
export function visitor(test: Test, browser: Browser, site: Site) {
  return (name: string, query: string, body: (page: Page) => Promise<void>, options = {}) =>
    test(name, async () => {
      const { page, problems } = await open(browser, site.url + query, options);
      try {
        await settled(page);
        await body(page);
        assert.equal(problems, []);
      } finally {
        await page.close();
      }
    });
}

/** Waits until the workbench has nothing running, and has drawn it. */
export async function settled(page: Page): Promise<void> {
  await page.locator("#cancel").waitFor({ state: "hidden", timeout: 120_000 });
  await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
  await page.locator("#panels[aria-busy=true]").waitFor({ state: "detached" });
}

/** A place on the first map, as shares of its width and height, in the page's coordinates. */
export async function onMap(page: Page, across: number, down: number): Promise<[number, number]> {
  const surface = page.locator(".surface").first();
  await surface.scrollIntoViewIfNeeded();
  const box = await surface.boundingBox();
  if (!box) throw new Error("No map is on show.");
  return [box.x + across * box.width, box.y + down * box.height];
}

export async function clickMap(page: Page, across: number, down: number): Promise<void> {
  await page.mouse.click(...(await onMap(page, across, down)));
}
