// How a result is stored, and what it means for a later version to agree with it.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A number may differ from the release's by this fraction of its size, plus ABSOLUTE. All data are of order 1. */
export const RELATIVE = 1e-6;
export const ABSOLUTE = 1e-9;
/**
 * R-hat ranks the distances of the draws from their median. The two middle draws tie but for the last bit, and in a
 * short chain that repeats them, the tie moves R-hat by a few per cent. The draws themselves are held to RELATIVE.
 */
const RHAT_RELATIVE = 0.05;

/** Wording, timing and digests are free to change. */
const ONLY_TYPE_MATTERS = new Set(["warnings", "error", "seconds", "version", "sha256"]);

export const fixturePath = (name = "") =>
  fileURLToPath(new URL(`../fixtures/release/${name}`, import.meta.url));
export const recorded = (name) => JSON.parse(readFileSync(fixturePath(`${name}.json`), "utf8"));

const isObject = (value) => typeof value === "object" && value !== null;
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** The keys of a value, with the names of types in place of their content. */
export function shapeOf(value) {
  if (value === undefined) return undefined;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "list";
  return isObject(value) ? mapValues(value, shapeOf) : value === null ? null : typeof value;
}

/** A result as JSON can hold it, to ten significant digits. */
export function toRecord(value, key?) {
  if (ONLY_TYPE_MATTERS.has(key)) return shapeOf(value);
  if (typeof value === "number")
    return Number.isFinite(value) ? Number(value.toPrecision(10)) : String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, (item) => toRecord(item));
  return isObject(value) ? mapValues(value, toRecord) : value;
}

/** Each place where `found` departs from the record. It may have further keys, but lists must match in full. */
export function departures(found, wanted, path = "") {
  const fault = [
    `${path}: found ${JSON.stringify(found)}, and the release had ${JSON.stringify(wanted)}`.slice(0, 300),
  ];
  if (typeof wanted === "number") {
    const relative = path.endsWith("/rhat") ? RHAT_RELATIVE : RELATIVE;
    const isClose =
      typeof found === "number" && Math.abs(found - wanted) <= ABSOLUTE + relative * Math.abs(wanted);
    return isClose ? [] : fault;
  }
  if (!isObject(wanted)) return found === wanted ? [] : fault;
  if (!isObject(found) || Array.isArray(found) !== Array.isArray(wanted)) return fault;
  if (Array.isArray(wanted) && found.length !== wanted.length) return fault;
  return Object.keys(wanted).flatMap((key) => departures(found[key], wanted[key], `${path}/${key}`));
}

export function assertAgrees(result, wanted) {
  if (wanted === undefined) throw new Error("This case is not in the record. Run test/release/record.ts.");
  const faults = departures(toRecord(result), wanted);
  if (faults.length > 0)
    throw new Error([`${faults.length} departures from the release:`, ...faults.slice(0, 6)].join("\n"));
}
