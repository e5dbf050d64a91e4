// SQLite's WebAssembly, gzipped, in base 64. The `sql.js` package takes 30 MB, and its own way of finding this file
// needs a bundler's help, so the build evaluates this module and ships only its value.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";

const path = createRequire(import.meta.url).resolve("sql.js/dist/sql-wasm-browser.wasm");

export default gzipSync(readFileSync(path), { level: 9 }).toString("base64");
