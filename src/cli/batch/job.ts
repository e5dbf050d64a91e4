// One job: its form on a thread or a queue, its form for `map`, and its possible outcomes.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { InputError } from "../../errors.js";
import { quoted, reason } from "../../io/messages.js";
import type { JsonObject } from "../../io/text/json.js";
import { inputPaths, mapInputPaths } from "../../job/files.js";
import { parseOptions } from "../../job/options/parse.js";
import { flagOf, type JobOptions, OPTIONS } from "../../job/options/table.js";
import { messageWithOption } from "../../job/options/wording.js";
import { diskInputs } from "../disk/input.js";

export const VERSION: string = createRequire(import.meta.url)("bora-gp/package.json").version;

/** How many times a job is tried when its input is not at fault. */
export const MAX_ATTEMPTS = 3;

/** Plain JSON, and the same on every machine that shares the file system. */
export interface Job {
  id: string;
  /** The keys of its line, less the id. */
  fields: JsonObject;
  /** Absolute: the folder that its paths are relative to, and the one for its results. */
  base: string;
  out: string;
}

/** The job's files are in place. `errors` are those of the groups that `by` could not fit. */
export interface Written {
  status: "done" | "skipped";
  warnings: string[];
  errors: string[];
}

/** "refused" means bad input, and is never retried. "broken" is any other failure. */
export interface Failure {
  status: "refused" | "broken";
  error: string;
}

export type JobOutcome = Written | Failure;

export function failureOf(error: unknown): Failure {
  return error instanceof InputError
    ? { status: "refused", error: messageWithOption(error) }
    : { status: "broken", error: reason(error) };
}

export interface MapJob {
  source: string;
  options: JobOptions;
  /** Every file that it reads. */
  inputs: string[];
  /** Everything that decides the result, except the content of those files. Paths are as written, so a project can move. */
  recipe: string;
}

function locate(path: string, base: string): string {
  if (path === "-") throw new InputError("A job cannot read standard input. Name a file.");
  if (path.includes("\0")) throw new InputError(`${quoted(path)} is not the name of a file.`);
  return resolve(base, path);
}

function checkOutput(options: JobOptions): void {
  const asksForMore = ([name, value]: [string, unknown]): boolean =>
    (OPTIONS[name].group === "Output" || OPTIONS[name].group === "Figures" || name === "json") &&
    value !== false &&
    !(name === "format" && value === "csv");
  const [key] = Object.entries(options)
    .filter(asksForMore)
    .map(([name]) => flagOf(name));
  if (key) throw new InputError(`A job writes only <id>.csv and <id>.json in --out, so remove its "${key}".`);
}

export function toMapJob({ fields: { observations, ...given }, base }: Job): MapJob {
  const written = parseOptions("map", given);
  if (typeof observations !== "string" || observations === "")
    throw new InputError('The job needs "observations": the name of a file.');
  checkOutput(written);

  const options = mapInputPaths(written, (path) => locate(path, base));
  const source = locate(observations, base);
  const deciding = Object.entries(written)
    .filter(([name]) => name !== "threads")
    .map(([name, value]) => [flagOf(name), value] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    source,
    options,
    inputs: inputPaths(source, options, diskInputs),
    recipe: JSON.stringify([VERSION, observations, deciding]),
  };
}
