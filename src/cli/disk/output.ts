// Output files. Each is written beside its place and renamed when whole, so a failed run damages nothing.
import {
  accessSync,
  constants,
  lstatSync,
  readlinkSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { type FileHandle, open, rename } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../errors.js";
import type { OutputFiles, Write } from "../../job/files.js";
import { fileError } from "./input.js";

const unfinished = new Set<string>();
let beforeFirstFile: (() => void) | undefined;

function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

/**
 * Makes Ctrl-C leave no part of a file behind. The process still ends by the signal, so a shell's loop stops too.
 * A signal is caught only once a file is begun: until then it needs no turn of the event loop, and acts at once.
 */
export function tidyOnSignals(): void {
  beforeFirstFile = () => {
    beforeFirstFile = undefined;
    process.once("exit", discardUnfinished);
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      process.once(signal, () => {
        discardUnfinished();
        process.kill(process.pid, signal);
      });
    }
  };
}

/** It is only ever created afresh, so its name need not be secret, and loading node:crypto would slow every start. */
const temporaryBeside = (place: string): string =>
  join(dirname(place), `.bora-gp-${process.pid}-${Math.random().toString(36).slice(2)}.part`);

/** Permission bits do not show every reason why a folder cannot be written, so make and remove a file. */
function probe(place: string): void {
  const path = temporaryBeside(place);
  writeFileSync(path, "", { flag: "wx" });
  rmSync(path);
}

/** Where a path leads, so that a link is written through and not replaced. */
function destination(path: string): { place: string; existing?: Stats } {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing) return { place: existing.isFile() ? realpathSync(path) : path, existing };
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  if (isLink) return destination(resolve(dirname(path), readlinkSync(path)));
  return { place: join(realpathSync(dirname(path)), basename(path)) };
}

function isSameFile(path: string, stats: Stats): boolean {
  const other = statSync(path, { throwIfNoEntry: false });
  return other?.ino === stats.ino && other.dev === stats.dev;
}

function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const places = new Set<string>();
  for (const path of outputs) {
    if (path === undefined) continue;
    try {
      const { place, existing } = path === "-" ? { place: path } : destination(path);
      if (places.has(place)) throw new InputError(`Two outputs would both be written to ${path}.`);
      if (!existing || existing.isFile()) places.add(place);
      if (path === "-") continue;
      if (existing?.isDirectory() || /[\\/]$/.test(path))
        throw new InputError(`Cannot write ${path}: it is a folder.`);
      if (existing?.isFile() && inputs.some((input) => isSameFile(input, existing))) {
        throw new InputError(
          `${path} is an input, and would be overwritten. Choose another name for the output.`,
        );
      }
      if (existing) accessSync(place, constants.W_OK);
      if (!existing || existing.isFile()) probe(place);
    } catch (error) {
      throw fileError("write", path, error);
    }
  }
}

interface Draft {
  path: string;
  place: string;
  /** Absent for a device or a pipe, which cannot be replaced. */
  temporary?: string;
  handle: FileHandle;
}

export const writeStandardOutput: Write = (content) =>
  new Promise((done, fail) => process.stdout.write(content, (error) => (error ? fail(error) : done())));

async function begin(path: string): Promise<Draft> {
  const { place, existing } = destination(path);
  if (existing && !existing.isFile()) return { path, place, handle: await open(place, "w") };
  const temporary = temporaryBeside(place);
  beforeFirstFile?.();
  unfinished.add(temporary);
  return { path, place, temporary, handle: await open(temporary, "wx", existing && existing.mode & 0o777) };
}

/** "-" is standard output. */
async function withOutputs<T>(work: (create: (path: string) => Write) => Promise<T>): Promise<T> {
  const drafts: Draft[] = [];
  const failed = (path: string) => (error: unknown) => Promise.reject(fileError("write", path, error));
  try {
    const result = await work((path) => {
      if (path === "-") return writeStandardOutput;
      let draft: Draft | undefined;
      return async (content) => {
        if (!draft) drafts.push((draft = await begin(path).catch(failed(path))));
        await draft.handle.writeFile(content).catch(failed(path));
      };
    });
    for (const { path, temporary, handle } of drafts) {
      if (temporary) await handle.datasync().catch(failed(path));
      await handle.close().catch(failed(path));
    }
    for (const { path, temporary, place } of drafts)
      if (temporary) await rename(temporary, place).catch(failed(path));
    return result;
  } finally {
    for (const { temporary, handle } of drafts) {
      await handle.close();
      if (temporary && unfinished.delete(temporary)) rmSync(temporary, { force: true });
    }
  }
}

export const diskOutputs: OutputFiles = { check: checkOutputs, transaction: withOutputs };
