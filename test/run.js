// Runs test files, each in its own process: node test/run.js [FOLDER | FILE]...
// uvu exits 0 when a hook throws, a string is rejected or .run() is missing, so its totals decide instead.
import { spawn } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";

const LIMIT_MS = 300_000;
const MOST_OUTPUT = 6000;
/** Suites that need a browser, Redis or a registry, or are slow, and run only when named. */
const ON_REQUEST = /^(browser|formats|package|queue|slow)[\\/]/;

function find(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true })
    .filter((name) => /\.test\.[jt]s$/.test(name) && !ON_REQUEST.test(name))
    .sort()
    .map((name) => join(path, name));
}

function execute(file) {
  const child = spawn(process.execPath, ["--import", "tsx", file], {
    env: { ...process.env, NO_COLOR: "1" },
    stdio: ["ignore", "pipe", "pipe"],
    timeout: LIMIT_MS,
  });
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  child.stderr.on("data", (text) => (output += text));
  return new Promise((resolve) => child.on("close", (code) => resolve({ code, output })));
}

function score({ code, output }) {
  const count = (label) => Number(output.match(new RegExp(`^\\s*${label}:\\s+(\\d+)`, "m"))?.[1] ?? 0);
  const [total, passed, skipped] = [count("Total"), count("Passed"), count("Skipped")];
  const finished = code === 0 && total + skipped > 0;
  return { passed, skipped, failed: Math.max(total - passed, finished ? 0 : 1) };
}

const files = [...new Set((process.argv.length > 2 ? process.argv.slice(2) : ["test"]).flatMap(find))];
const sum = { passed: 0, failed: files.length ? 0 : 1, skipped: 0 };

async function work() {
  for (let file = files.shift(); file; file = files.shift()) {
    const start = performance.now();
    const result = await execute(file);
    const counts = score(result);
    for (const key in sum) sum[key] += counts[key];
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    const skips = counts.skipped ? `, ${counts.skipped} skipped` : "";
    console.log(`${counts.failed ? "FAIL" : "ok  "} ${file} (${counts.passed} passed${skips}, ${seconds} s)`);
    if (counts.failed)
      console.log(
        result.output.slice(0, MOST_OUTPUT) || "The file ran no test. Does it end with test.run()?",
      );
  }
}

await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, work));
console.log(`${sum.passed} passed, ${sum.failed} failed${sum.skipped ? `, ${sum.skipped} skipped` : ""}`);
process.exitCode = sum.failed ? 1 : 0;
