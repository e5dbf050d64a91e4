// The JOBS file. Every line is checked before any job runs, and a bad line does not stop the others.
import { isObject } from "../../checks.js";
import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../errors.js";
import { quoted, reason } from "../../io/messages.js";
import { decodeText } from "../../io/text/decode.js";
import { checkNesting, type JsonObject } from "../../io/text/json.js";
import { readInput } from "../disk/input.js";
import { foldCase, readId } from "./ids.js";
import { type Failure, failureOf, type Job, toMapJob } from "./job.js";
import { resultPaths } from "./results.js";

/** The jobs at positions index, index + count and so on, counted from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** A line that can run. */
export interface Entry {
  line: number;
  job: Job;
}

/** A line that cannot. It has a `job` only if the results under that id are its own. */
export interface BadLine {
  line: number;
  id?: string;
  job?: Job;
  failure: Failure;
}

export interface JobsFile {
  name: string;
  /** The file's own path, unless it is standard input. */
  path?: string;
  base: string;
  lines: string[];
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

export async function readJobsFile(source: string): Promise<JobsFile> {
  const file = await readInput(source);
  const { name } = file;
  // A guessed code page would misname files, so bytes that are not Unicode are marked, and their lines refused.
  const guesses: string[] = [];
  const guessed = decodeText(file, guesses);
  const text = guesses.length > 0 ? new TextDecoder().decode(file.bytes) : guessed;
  if (text.trim() === "") throw new InputError(`${name} has no jobs.`);
  if (/^\s*(\[|\{[ \t]*[\r\n])/.test(text) && isJson(text))
    throw new InputError(`${name} must be JSON Lines: each job whole on one line, not inside an array.`);
  const path = source === "-" ? undefined : source;
  return {
    name,
    path,
    base: realpathSync.native(dirname(path ?? ".")),
    lines: text.split(/\r\n?|\n/),
  };
}

function parseLine(text: string): JsonObject {
  if (text.includes("\ufffd")) throw new InputError("The line is not UTF-8. Save the file as UTF-8.");
  checkNesting(text, "The line");
  let json: unknown;
  try {
    // Trimming also removes the byte-order marks of files that were joined.
    json = JSON.parse(text.trim());
  } catch (error) {
    throw new InputError(`The line is not valid JSON: ${reason(error).replace(/\.?$/, ".")}`);
  }
  if (isObject(json)) return json;
  throw new InputError('A job must be a JSON object, such as {"id": "d1", "observations": "d1.csv", …}.');
}

function real(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The files in the folder of results that the batch also reads, and that no job may therefore write. */
class Inputs {
  private readonly seen = new Set<string>();
  private readonly roles = new Map<string, string>();

  constructor(private readonly out: string) {}

  add(path: string, role: string): void {
    if (this.seen.has(path)) return;
    this.seen.add(path);
    // Replacing a link would change the input, and so would replacing the file that it leads to.
    for (const place of [join(real(dirname(path)), basename(path)), real(path)])
      if (dirname(place) === this.out) this.roles.set(foldCase(place), role);
  }

  protect(job: Job): void {
    for (const path of Object.values(resultPaths(job))) {
      const role = this.roles.get(foldCase(path));
      if (role)
        throw new InputError(`${path} is ${role}, and would be overwritten. Choose another --out or id.`);
    }
  }
}

function repeated(id: string, first: { id: string; line: number }): InputError {
  return new InputError(
    id === first.id
      ? `Line ${first.line} has this id already.`
      : `Line ${first.line} has the id ${quoted(first.id)}, which names the same files on macOS and Windows.`,
  );
}

/** One shard's lines. All lines are read, so that every shard agrees on which ids repeat. `out` is a real path. */
export function planJobs(
  { lines, base, path }: JobsFile,
  out: string,
  { index, count }: Shard,
): { entries: Entry[]; bad: BadLine[] } {
  const taken = new Map<string, { id: string; line: number }>();
  const inputs = new Inputs(out);
  if (path) inputs.add(path, "the list of jobs");

  function read(text: string, line: number): Entry | BadLine {
    let id: string | undefined;
    let job: Job | undefined;
    try {
      const { id: given, ...fields } = parseLine(text);
      // Any key may name a file worth keeping, even a misspelt one on a line that is refused.
      for (const value of Object.values({ ...fields, out: null }).flat())
        if (typeof value === "string") inputs.add(resolve(base, value), `an input of line ${line}`);
      id = readId(given);
      const first = taken.get(foldCase(id));
      if (first) throw repeated(id, first);
      taken.set(foldCase(id), { id, line });
      job = { id, fields, base, out };
      toMapJob(job);
      return { line, job };
    } catch (error) {
      return { line, id, job, failure: failureOf(error) };
    }
  }

  const own: (Entry | BadLine)[] = [];
  let position = 0;
  lines.forEach((text, at) => {
    if (text.trim() === "") return;
    const one = read(text, at + 1);
    if (position++ % count === index - 1) own.push(one);
  });

  const [entries, bad]: [Entry[], BadLine[]] = [[], []];
  for (const one of own) {
    try {
      if (one.job) inputs.protect(one.job);
      if ("failure" in one) bad.push(one);
      else entries.push(one);
    } catch (error) {
      bad.push({ line: one.line, id: one.job?.id, failure: failureOf(error) });
    }
  }
  return { entries, bad };
}
