// How much is read or written before refusing. docs/files.md states these figures.
import { InputError } from "../errors.js";

const MB = 1e6;

export const LIMITS = {
  /** Below the longest string that JavaScript engines hold. */
  textBytes: 500 * MB,
  jsonBytes: 250 * MB,
  xmlBytes: 100 * MB,
  fileBytes: 2000 * MB,
  unzippedBytes: 500 * MB,
  rows: 20_000_000,
  cells: 200_000_000,
  sheetCells: 50_000_000,
  columns: 20_000,
  vertices: 10_000_000,
  nesting: 64,
  gridCells: 100_000_000,
  /** To predict at, or to keep in a model. */
  times: 10_000,
  /** Targets at all their times, where they are needed together. */
  jointTargets: 5_000_000,
  /** Of one band, read at one time. */
  rasterCells: 200_000_000,
  /** Of an output that is held in memory until it is whole. */
  bufferedBytes: 1000 * MB,
};

/** `what` completes "… has 12 ___". */
export function checkLimit(subject: string, found: number, limit: number, what: string, advice = ""): void {
  if (found <= limit) return;
  const [has, allowed] = [found, limit].map((count) => count.toLocaleString("en-US"));
  throw new InputError(`${subject} has ${has} ${what}, and the limit is ${allowed}. ${advice}`.trim());
}
