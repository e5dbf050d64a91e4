// Input files, and the reasons that the system gives when it cannot use one.
import { existsSync, readdirSync, statSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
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

/** A path may go on past a file's name, to a part of that file: coast.zip/land.shp, or survey.xlsx/Stations. */
function splitLayer(path: string): { file: string; layer?: string } {
  for (let file = path; dirname(file) !== file; file = dirname(file)) {
    if (!existsSync(file)) continue;
    const layer = path.slice(file.length + 1).replaceAll(sep, "/");
    return layer && statSync(file).isFile() ? { file, layer } : { file: path };
  }
  return { file: path };
}

/** "-" is standard input. */
export async function readInput(path: string): Promise<InputFile> {
  if (path === "-") return { name: "standard input", bytes: await buffer(process.stdin) };
  try {
    const { file, layer } = splitLayer(path);
    checkLimit(file, (await stat(file)).size, LIMITS.fileBytes, "bytes");
    return { name: file, bytes: await readFile(file), layer };
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** In bytes; 0 for a path that cannot be examined, which reading it will explain. */
export function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

/** A shapefile has other files with it. */
function layerPaths(source: string): string[] {
  if (!/\.shp$/i.test(source) || !existsSync(source)) return [splitLayer(source).file];
  const names = readdirSync(dirname(source));
  const sidecars = ["prj", "shx", "dbf", "cpg"].flatMap((ending) => {
    const wanted = basename(source).replace(/shp$/i, ending);
    const alike = names.filter((name) => name.toLowerCase() === wanted.toLowerCase());
    return alike.includes(wanted) ? wanted : alike.slice(0, 1);
  });
  return [source, ...sidecars.map((name) => join(dirname(source), name))];
}

function version(path: string): unknown {
  const { file } = splitLayer(path);
  const stats = existsSync(file) ? statSync(file) : undefined;
  return [resolve(path), stats?.size, stats?.mtimeMs, stats?.ctimeMs];
}

export const diskInputs: InputFiles = { read: readInput, layerPaths, version };
