// How a job reaches files. The command has the disk behind these interfaces, and the workbench has its uploads.
import { InputError } from "../errors.js";
import type { InputFile } from "../io/types.js";
import { type JobOptions, OPTIONS, valueOf } from "./options/table.js";

export interface InputFiles {
  read(path: string): Promise<InputFile>;
  /** The files that make up a layer of shapes: the file itself, then any that go with it, such as a .prj. */
  layerPaths(path: string): string[];
  /** A JSON value that is the same for as long as the file's content is. */
  version(path: string): unknown;
}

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

/** Whether a value of an option is the path of an input file. */
export function isInputPath(option: string, value: unknown): value is string {
  const { file } = OPTIONS[option].kind;
  if (!file || typeof value !== "string") return false;
  return file === "any" || (file === "crs" ? isCrsFile(value) : !landScale(value));
}

/** The options with each path of an input file replaced. */
export function mapInputPaths(options: JobOptions, replace: (path: string) => string): JobOptions {
  const entries = Object.entries(options).map(([name, value]) => {
    const replaced = (one: unknown): unknown => (isInputPath(name, one) ? replace(one) : one);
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
    return OPTIONS[name].kind.file === "shapes" ? paths.flatMap((path) => files.layerPaths(path)) : paths;
  });
  return [source, ...others];
}

export const baseName = (path: string): string => path.replace(/^.*[\\/]/s, "");

/** With its dot; empty for a name that has none. */
export const extensionOf = (path: string): string => /(?<=.)\.[^.]*$/s.exec(baseName(path))?.[0] ?? "";
