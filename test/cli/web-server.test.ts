import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { request, type IncomingHttpHeaders, type RequestOptions } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { serveFolder } from "../../src/cli/web/server.js";

const root = mkdtempSync(join(tmpdir(), "bora-gp-server-"));
const folder = join(root, "site");
mkdirSync(join(folder, "examples"), { recursive: true });
writeFileSync(join(root, "outside.txt"), "outside");
writeFileSync(join(folder, "index.html"), "<p>page");
writeFileSync(join(folder, "main.js"), "export {};");
writeFileSync(join(folder, "gone.js"), "");
writeFileSync(join(folder, "examples", "a b.csv"), "x,y");
symlinkSync(join(root, "outside.txt"), join(folder, "link.txt"));
symlinkSync(root, join(folder, "up"));

const server = await serveFolder(folder, 0);
const { address, port } = server.address() as AddressInfo;

/** The path goes as written, which `fetch` would tidy. */
function get(path: string, options: RequestOptions = {}) {
  return new Promise<{ status?: number; headers: IncomingHttpHeaders; body: string }>((resolve, reject) => {
    request({ host: address, port, path, agent: false, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, body });
    })
      .on("error", reject)
      .end();
  });
}

test.after(() => {
  server.close();
  rmSync(root, { recursive: true });
});

test("it listens on loopback, and isolates the page", async () => {
  assert.is(address, "127.0.0.1");
  const { status, headers, body } = await get("/?example=doors");
  assert.equal([status, body], [200, "<p>page"]);
  assert.is(headers["cross-origin-opener-policy"], "same-origin");
  assert.is(headers["cross-origin-embedder-policy"], "require-corp");
  assert.is(headers["x-content-type-options"], "nosniff");
});

test("files come with their types, and HEAD with no body", async () => {
  assert.match((await get("/main.js")).headers["content-type"] ?? "", "text/javascript");
  assert.is((await get("/examples/a%20b.csv")).body, "x,y");
  const { status, body } = await get("/main.js", { method: "HEAD" });
  assert.equal([status, body], [200, ""]);
});

test("nothing outside the folder is served", async () => {
  const paths = [
    "/../outside.txt",
    "/%2e%2e/outside.txt",
    "/..%2foutside.txt",
    "/..\\outside.txt",
    "/link.txt",
  ];
  for (const path of [...paths, "/up/outside.txt", join(root, "outside.txt"), "/examples", "/%", "/%00"]) {
    assert.is((await get(path)).status, 404, path);
  }
});

test("other methods and other host names are refused", async () => {
  assert.is((await get("/", { method: "POST" })).status, 405);
  assert.is((await get("/", { headers: { host: "localhost.invalid" } })).status, 403);
  assert.is((await get("/", { headers: { host: "localhost:9000" } })).status, 200);
});

test("a file removed since the start is not found, and the server lives on", async () => {
  rmSync(join(folder, "gone.js"));
  assert.is((await get("/gone.js")).status, 404);
  assert.is((await get("/")).status, 200);
});

test("the command refuses a port that is taken, or is no port", () => {
  for (const [given, message] of [
    [port, /is in use/],
    ["80x", /whole number/],
  ] as const) {
    const { status, stderr } = spawnSync(
      process.execPath,
      ["dist/node/cli.js", "web", "--port", String(given)],
      { encoding: "utf8", timeout: 20_000 },
    );
    assert.is(status, 2);
    assert.match(stderr, message);
  }
});

test.run();
