// A server for one folder of static files, on loopback only.
import { createReadStream, readdirSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { extname, join } from "node:path";
import { pipeline } from "node:stream";

const LOOPBACK = "127.0.0.1";
/** A page from elsewhere can point its own name at loopback, but its requests still carry that name. */
const OWN_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".csv": "text/csv; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".json": "application/json",
  ".geojson": "application/geo+json",
  ".svg": "image/svg+xml",
};

/** The first two make the page cross-origin isolated, which threads need. */
const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

/** The plain files under a folder, by their URL paths. Links are not followed. */
function listFiles(folder: string, prefix = "/"): [url: string, path: string][] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, string][] => {
    const [url, path] = [prefix + encodeURIComponent(entry.name), join(folder, entry.name)];
    if (entry.isDirectory()) return listFiles(path, `${url}/`);
    return entry.isFile() ? [[url, path]] : [];
  });
}

function answer(files: Map<string, string>, request: IncomingMessage, response: ServerResponse): void {
  const refuse = (status: number, reason: string, more = {}): void => {
    response.writeHead(status, { ...HEADERS, "Content-Type": TYPES[".txt"], ...more }).end(`${reason}\n`);
  };
  if (!OWN_HOST.test(request.headers.host ?? "")) return refuse(403, "Open this page as localhost.");
  if (request.method !== "GET" && request.method !== "HEAD") {
    return refuse(405, "Only GET and HEAD are served.", { Allow: "GET, HEAD" });
  }
  // A request only ever picks from the list. No path is built from it.
  const [url] = (request.url ?? "/").split("?");
  const path = files.get(url === "/" ? "/index.html" : url);
  if (!path) return refuse(404, "Not found.");

  const file = createReadStream(path);
  file.once("error", () => response.headersSent || refuse(404, "Not found."));
  file.once("open", () => {
    response.writeHead(200, {
      ...HEADERS,
      "Content-Type": TYPES[extname(path)] ?? "application/octet-stream",
    });
    // The only failure left is a reader who went away, and the pipeline closes both ends for that.
    pipeline(file, response, () => {});
  });
}

/** Serves the files that the folder holds now. Port 0 takes any free port. */
export function serveFolder(folder: string, port: number): Promise<Server> {
  const files = new Map(listFiles(folder));
  const server = createServer((request, response) => answer(files, request, response));
  return new Promise((resolve, reject) =>
    server.once("error", reject).listen(port, LOOPBACK, () => resolve(server)),
  );
}
