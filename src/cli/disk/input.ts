// Input files, and the reasons that the system gives when it cannot use one.
import { existsSync, readdirSync, statSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../../io/limits.js";
import type { InputFile } from "../../io/types.js";
import type { InputFiles } from "../../job/files.js";

/** Failures that come from a wrong path. Others, such as a full disk, are not the user's input. */
const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "its symbolic links form a loop",
};

export function fileError(verb: "read" | "write", path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (code in CAUSES) return new InputError(`Cannot ${verb} ${path}: ${CAUSES[code]}.`);
  return Object.assign(new Error(`Cannot ${verb} ${path}: ${message}`, { cause: error }), { code });
}

/** "-" is standard input. */
export async function readInput(path: string): Promise<InputFile> {
  if (path === "-") return { name: "standard input", bytes: await buffer(process.stdin) };
  try {
    checkLimit(path, (await stat(path)).size, LIMITS.fileBytes, "bytes");
    return { name: path, bytes: await readFile(path) };
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** A shapefile has its .prj with it. */
function layerPaths(source: string): string[] {
  if (!/\.shp$/i.test(source) || !existsSync(source)) return [source];
  const wanted = basename(source).replace(/shp$/i, "prj").toLowerCase();
  const prj = readdirSync(dirname(source)).find((name) => name.toLowerCase() === wanted);
  return prj ? [source, join(dirname(source), prj)] : [source];
}

function version(path: string): unknown {
  const stats = statSync(path, { throwIfNoEntry: false });
  return [resolve(path), stats?.size, stats?.mtimeMs, stats?.ctimeMs];
}

export const diskInputs: InputFiles = { read: readInput, layerPaths, version };
