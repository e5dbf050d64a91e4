// The folder of results. No system renames two files at once, so <id>.json is the mark of a finished job: it is
// removed first and written last, and whenever it exists, the <id>.csv that it describes is beside it.
//
//   <id>.csv  <id>.json               a result
//   <id>.csv.stale  <id>.json.stale   the last result of a job that has failed since
//   .<id>.part/<attempt>/             unfinished; each attempt has its own, as two may overlap on a queue
import { isObject } from "../../checks.js";
import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../disk/input.js";
import type { ConstantSummary, GroupsOutcome, Summary } from "../../job/summary.js";
import { digestOf } from "./fingerprint.js";
import type { Job, Written } from "./job.js";

/** The content of <id>.json: what `map --json` prints, and what it was made from. */
export type Receipt = (Summary | ConstantSummary | GroupsOutcome["summary"]) & {
  id: string;
  version: string;
  /** `job` is the fingerprint. */
  sha256: { job: string; csv: string };
};

interface Pair {
  csv: string;
  json: string;
}

const pairAt = (stem: string, ending = ""): Pair => ({
  csv: `${stem}.csv${ending}`,
  json: `${stem}.json${ending}`,
});
export const resultPaths = ({ out, id }: Job): Pair => pairAt(join(out, id));
const stalePaths = ({ out, id }: Job): Pair => pairAt(join(out, id), ".stale");
const draftsFolder = ({ out, id }: Job): string => join(out, `.${id}.part`);
const draftPaths = (job: Job, attempt: string): Pair => pairAt(join(draftsFolder(job), attempt, "result"));

/** Runs a step that another process may have done already, ignoring the errors that this would cause. */
function ignoring(codes: string[], step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!codes.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
}

const removeFolder = (path: string): void =>
  ignoring(["ENOTEMPTY", "EBUSY"], () => rmSync(path, { recursive: true, force: true }));

function readReceipt(path: string): Receipt | undefined {
  try {
    const json = JSON.parse(readFileSync(path, "utf8"));
    return isObject(json.sha256) && Array.isArray(json.warnings) ? json : undefined;
  } catch {
    return undefined;
  }
}

export function writtenOf(status: Written["status"], receipt: Receipt): Written {
  const groups = "groups" in receipt ? receipt.groups : [];
  const errors = groups.flatMap((one) => ("error" in one ? `group ${one.group}: ${one.error}` : []));
  return { status, warnings: receipt.warnings, errors };
}

/** The job's receipt, if its result is intact and has this fingerprint. The fingerprint is computed only if a receipt exists. */
export function currentReceipt(job: Job, fingerprint: () => string): Receipt | undefined {
  const { csv, json } = resultPaths(job);
  const receipt = readReceipt(json);
  try {
    const isCurrent = receipt?.id === job.id && receipt.sha256.job === fingerprint();
    return isCurrent && receipt.sha256.csv === digestOf(csv) ? receipt : undefined;
  } catch {
    return undefined;
  }
}

/** Where an attempt is to write. It writes the receipt last, and whole or not at all. */
export function beginDraft(job: Job, attempt: string): Pair {
  try {
    // Not recursive: a machine that lacks the folder of results must not make one of its own.
    ignoring(["EEXIST"], () => mkdirSync(draftsFolder(job)));
    mkdirSync(join(draftsFolder(job), attempt), { recursive: true });
  } catch (error) {
    throw fileError("write", resultPaths(job).csv, error);
  }
  return draftPaths(job, attempt);
}

/** Puts a complete draft in place. If it is cut short at any step, calling it again finishes it. */
export function publish(job: Job, attempt: string): void {
  const [draft, result] = [draftPaths(job, attempt), resultPaths(job)];
  const receipt = readReceipt(draft.json);
  if (!receipt) throw new Error(`The unfinished files in ${draftsFolder(job)} were removed.`);
  try {
    // The same result from another attempt may have been reported already, and must not vanish even for a moment.
    if (currentReceipt(job, () => receipt.sha256.job)) return;
    if (existsSync(draft.csv)) {
      ignoring(["ENOENT"], () => unlinkSync(result.json));
      renameSync(draft.csv, result.csv);
    }
    renameSync(draft.json, result.json);
  } catch (error) {
    throw fileError("write", `${result.csv} and its .json`, error);
  }
}

/** Removes what one attempt left. */
export function discardDraft(job: Job, attempt: string): void {
  removeFolder(join(draftsFolder(job), attempt));
  ignoring(["ENOENT", "ENOTEMPTY", "EEXIST"], () => rmdirSync(draftsFolder(job)));
}

/** For a job whose result is in place: removes the one set aside, and what killed attempts left. */
export function tidy(job: Job): void {
  for (const path of Object.values(stalePaths(job))) if (existsSync(path)) rmSync(path, { force: true });
  if (existsSync(draftsFolder(job))) removeFolder(draftsFolder(job));
}

/** For a job that has failed: renames its earlier result, so that it is not mistaken for a new one. Returns whether there was one. */
export function setAside(job: Job): boolean {
  const [result, stale] = [resultPaths(job), stalePaths(job)];
  removeFolder(draftsFolder(job));
  if (readReceipt(result.json)?.id !== job.id) return false;
  for (const kind of ["json", "csv"] as const)
    ignoring(["ENOENT"], () => renameSync(result[kind], stale[kind]));
  return true;
}
