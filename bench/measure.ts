// What the benchmarks share: timing, the rows of a report, and R.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Bench } from "tinybench";
import { hasData } from "../test/support/data.js";

export interface Row {
  work: string;
  against: string;
  ours?: string;
  theirs?: string;
  ratio?: number;
  target?: string;
  met?: boolean;
  /** How the two sides were shown to compute the same thing. */
  check?: string;
  /** Why there is no figure. */
  missing?: string;
}

export const machine = (): string =>
  `${cpus()[0]?.model.trim()}, ${cpus().length} cores, Node ${process.versions.node}`;

/** The median seconds of each task. The tasks take turns, so that a change in the machine's load falls on all. */
export async function medians(tasks: (() => unknown)[], { rounds = 5, time = 200 } = {}): Promise<number[]> {
  const samples = tasks.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    const bench = new Bench({
      time,
      iterations: 1,
      warmup: round === 0,
      warmupIterations: 1,
      warmupTime: time,
      throws: true,
    });
    tasks.forEach((task, k) => bench.add(String(k), async () => void (await task()), { async: true }));
    (await bench.run()).forEach(({ result }, k) =>
      samples[k].push("latency" in result ? result.latency.p50 / 1000 : NaN),
    );
  }
  return samples.map(median);
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function timed<T>(work: () => T | Promise<T>): Promise<[T, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

export const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 9 });
export const duration = (seconds: number): string =>
  seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`;

/** The figures of a row where we should be `goal` times faster. */
export function speedup(ours: number, theirs: number, goal?: number): Partial<Row> {
  const ratio = theirs / ours;
  return {
    ours: duration(ours),
    theirs: duration(theirs),
    ratio,
    ...(goal ? { target: `≥ ${figure(goal)}`, met: ratio >= goal } : {}),
  };
}

/** The figures of a row where we may take `limit` times as long. */
export function slowdown(ours: number, theirs: number, limit?: number): Partial<Row> {
  const goal = limit === undefined ? {} : { target: `≤ ${limit}`, met: ours / theirs <= limit };
  return { ours: duration(ours), theirs: duration(theirs), ratio: ours / theirs, ...goal };
}

/** Throws unless two answers agree to a relative tolerance: a ratio of times means nothing otherwise. */
export function agree(what: string, ours: number, theirs: number, tolerance: number): string {
  const gap = Math.abs(ours / theirs - 1);
  if (!(gap <= tolerance))
    throw new Error(
      `The two sides disagree on ${what} by more than ${tolerance}: ${ours} here, ${theirs} there.`,
    );
  return `${what}: relative difference ${gap.toExponential(0)}, tolerance ${tolerance.toExponential()}`;
}

export function hasPackage(name: string): boolean {
  return (
    spawnSync("Rscript", ["-e", `quit(status = !nzchar(system.file(package = "${name}")))`]).status === 0
  );
}

/** The row, with the figures that `measure` gives if the R package is installed. */
export async function withPeer(name: string, row: Row, measure: () => Promise<Partial<Row>>): Promise<Row> {
  const has = hasPackage(name) && hasPackage("jsonlite");
  return {
    ...row,
    ...(has
      ? await measure()
      : { missing: `the R package ${hasPackage(name) ? "jsonlite" : name} is missing` }),
  };
}

/** Calls a function of a script in peers/ on a JSON value, and returns its JSON result. */
export function inR<Result>(script: string, call: string, input: object, threads = 1): Result {
  const folder = mkdtempSync(join(tmpdir(), "bora-gp-bench-"));
  try {
    const path = join(folder, "input.json");
    writeFileSync(
      path,
      JSON.stringify(input, (_, value) =>
        ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
      ),
    );
    const scripts = fileURLToPath(new URL("peers/", import.meta.url));
    const env = { ...process.env, OMP_NUM_THREADS: String(threads), OPENBLAS_NUM_THREADS: "1" };
    const args = [join(scripts, "call.R"), join(scripts, `${script}.R`), call, path];
    const { status, stdout, stderr } = spawnSync("Rscript", args, {
      env,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    if (status !== 0) throw new Error(`${script}.R failed in ${call}: ${stderr.slice(-2000)}`);
    return JSON.parse(stdout.slice(stdout.lastIndexOf("\n") + 1)) as Result;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A Markdown table. */
export function table(header: string[], rows: string[][]): string {
  const widths = header.map((name, c) => Math.max(name.length, ...rows.map((row) => row[c].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, c) => cell.padEnd(widths[c])).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

export function rowTable(rows: Row[]): string {
  return table(
    ["work", "against", "ours", "theirs", "ratio", "target", "check"],
    rows.map(({ work, against, ours = "", theirs = "", ratio, target, met, check = "", missing }) => [
      ...[work, against, ours, theirs, ratio === undefined ? "" : figure(ratio)],
      target ? `${target}, ${met ? "met" : "MISSED"}` : "",
      missing ?? check,
    ]),
  );
}

export const NO_DATA = "skipped: no reference data (BORA_GP_DATA)";

type Parts<Result> = Record<string, () => Promise<Result[]>>;

/** The parts; or, without the reference data, parts that say they were skipped. */
export function needingData<Result>(parts: Parts<Result>, skipped: (name: string) => Result): Parts<Result> {
  return hasData
    ? parts
    : Object.fromEntries(Object.keys(parts).map((name) => [name, async () => [skipped(name)]]));
}

/** Runs the parts named on the command line, or all. One that throws is reported, and fails the run at its end. */
export async function runParts<Result>(
  parts: Parts<Result>,
  print: (results: Result[]) => string,
  onlyIfNamed: string[] = [],
): Promise<void> {
  const names = process.argv.slice(2).filter((word) => word !== "--json");
  const unknown = names.find((name) => !(name in parts));
  if (unknown)
    throw new Error(`There is no part "${unknown}". The parts are: ${Object.keys(parts).join(", ")}.`);
  const results: Result[] = [];
  const failures: string[] = [];
  for (const name of names.length > 0
    ? names
    : Object.keys(parts).filter((part) => !onlyIfNamed.includes(part))) {
    console.error(`${name}…`);
    await parts[name]().then(
      (found) => results.push(...found),
      (error: Error) => failures.push(`${name}: ${error.message}`),
    );
  }
  const json = process.argv.includes("--json");
  console.log(
    json
      ? JSON.stringify({ machine: machine(), results, failures }, null, 2)
      : [machine(), print(results), ...failures].join("\n\n"),
  );
  if (failures.length > 0) process.exitCode = 1;
}
