// How a job reaches files. The command has the disk behind these interfaces, and the workbench has its uploads.
import { InputError } from "../errors.js";
import type { InputFile } from "../io/types.js";
import { type JobOptions, OPTIONS, valueOf } from "./options/table.js";

export interface InputFiles {
  read(path: string): Promise<InputFile>;
  /** The files behind a path: the one that it names or names a part of, then any that go with it, such as a .prj. */
  layerPaths(path: string): string[];
  /** A JSON value that is the same for as long as the file's content is. */
  version(path: string): unknown;
}

/** The file at a path, and those that go with it. `layer` names a part of it, unless the path does. */
export async function readWithSidecars(
  files: InputFiles,
  path: string,
  layer?: string,
): Promise<InputFile[]> {
  const [main, ...sidecars] = await Promise.all(
    [path, ...files.layerPaths(path).slice(1)].map((one) => files.read(one)),
  );
  return [{ ...main, layer: main.layer ?? layer }, ...sidecars];
}

/** The same for as long as the content of `readWithSidecars` is. */
export const versionWithSidecars = (files: InputFiles, path: string): unknown[] =>
  [path, ...files.layerPaths(path).slice(1)].map((one) => files.version(one));

export type Write = (content: Uint8Array | string) => Promise<void>;

export interface OutputFiles {
  /** Refuses, before any long work, paths that cannot be written or that would replace an input or each other. */
  check(outputs: readonly (string | undefined)[], inputs: readonly string[]): void;
  /** Runs `work`, and puts the files that it wrote in place only if it succeeds. */
  transaction<T>(work: (create: (path: string) => Write) => Promise<T>): Promise<T>;
}

/** The scale that `land` or `land:10m` asks for. A file of that name is written ./land. */
export function landScale(source: string): "50m" | "10m" | undefined {
  if (!/^land(:|$)/.test(source)) return undefined;
  const scale = source.slice("land:".length) || "50m";
  if (scale === "50m" || scale === "10m") return scale;
  throw new InputError(
    `There is no ${source}. The built-in coast is land (the same as land:50m) or land:10m.`,
  );
}

export const isCrsFile = (crs: string): boolean => /\.(prj|wkt)$/i.test(crs);

/** NAME=FILE, or FILE alone. A file with = in its name is written with its folder, as in ./a=b.tif. */
export function splitNamedPath(given: string): { name?: string; path: string } {
  const name = /^([^=/\\]+)=./.exec(given)?.[1];
  return { name, path: name === undefined ? given : given.slice(name.length + 1) };
}

/** Whether a value of an option is the path of an input file. */
export function isInputPath(option: string, value: unknown): value is string {
  const { file } = OPTIONS[option].kind;
  if (!file || typeof value !== "string") return false;
  return file === "any" || file === "named" || (file === "crs" ? isCrsFile(value) : !landScale(value));
}

const pathIn = (option: string, value: string): string =>
  OPTIONS[option].kind.file === "named" ? splitNamedPath(value).path : value;

/** The options with each path of an input file replaced. */
export function mapInputPaths(options: JobOptions, replace: (path: string) => string): JobOptions {
  const entries = Object.entries(options).map(([name, value]) => {
    const replaced = (one: unknown): unknown => {
      if (!isInputPath(name, one)) return one;
      const path = pathIn(name, one);
      return one.slice(0, -path.length) + replace(path);
    };
    return [name, Array.isArray(value) ? value.map(replaced) : replaced(value)];
  });
  return Object.fromEntries(entries);
}

/** A batch's stored fingerprints hash the inputs in this order. Other options follow in the table's. */
const FIRST_INPUTS = ["at", "reference", "graph", "holdout", "crs", "barriersCrs"];

/** Every file that a job reads: `source` is its observations or its model. */
export function inputPaths(source: string, options: JobOptions, files: InputFiles): string[] {
  const others = [...new Set([...FIRST_INPUTS, ...Object.keys(OPTIONS)])].flatMap((name) => {
    const paths = [valueOf(options, name)].flat().filter((value) => isInputPath(name, value));
    return paths.map((value) => pathIn(name, value));
  });
  return [source, ...others].flatMap((path) => files.layerPaths(path));
}

export const baseName = (path: string): string => path.replace(/^.*[\\/]/s, "");

/** With its dot; empty for a name that has none. */
export const extensionOf = (path: string): string => /(?<=.)\.[^.]*$/s.exec(baseName(path))?.[0] ?? "";
