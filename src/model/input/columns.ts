// The caller's columns, checked and copied. No other code sees the originals, so none can change them.
import { isObject } from "../../checks.js";
import { counted, InputError, nameRows, optionName, type Origin, withCommas } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import { MAX_COORDINATE } from "../../geometry/shapes.js";
import { pickValues, type Surface } from "../../geometry/surface.js";
import type { Column, Sites } from "../types.js";
import { readTimes, type Times } from "./times.js";

/** Coordinates with NaN where one is missing. */
export interface Coordinates {
  surface: Surface;
  x: Float64Array;
  y: Float64Array;
  times?: Times;
  lines?: ArrayLike<number>;
}

/** The rows that can be used, and their coordinates. */
export interface Selection extends Origin {
  surface: Surface;
  x: Float64Array;
  y: Float64Array;
  times?: Times;
  rows: Int32Array;
  /** How many rows the caller gave. */
  rowCount: number;
}

export function checkLength(column: unknown, name: string, length?: number): void {
  const found = typeof column === "object" ? (column as ArrayLike<unknown> | null)?.length : undefined;
  if (typeof found !== "number") throw new InputError(`"${name}" must be an array or a typed array.`);
  if (length !== undefined && found !== length) {
    throw new InputError(`"${name}" has ${counted(found, "row")}, and the sites have ${withCommas(length)}.`);
  }
}

/** A copy of a numeric column, with NaN for missing values. */
export function readNumbers(
  column: Column,
  name: string,
  of?: Pick<Coordinates, "lines"> & { x?: Float64Array },
): Float64Array {
  checkLength(column, name, of?.x?.length);
  const numbers = column instanceof Float64Array ? new Float64Array(column) : asNumbers(column);
  const invalid = rowsBeyond(numbers, MAX_COORDINATE);
  if (invalid.length === 0) return numbers;
  const first: unknown = column[invalid[0]];
  const shown = typeof first === "string" ? `the text ${JSON.stringify(first.slice(0, 40))}` : String(first);
  throw new InputError(
    `"${name}" must hold finite numbers, and has ${shown} (${nameRows(invalid, of?.lines)}).`,
    invalid,
  );
}

/** What is neither a number nor missing becomes Infinity. */
function asNumbers(column: Column): Float64Array {
  const numbers = new Float64Array(column.length);
  for (let row = 0; row < numbers.length; row++) {
    const value = column[row] ?? NaN;
    numbers[row] = typeof value === "number" ? value : Infinity;
  }
  return numbers;
}

/** Unknown keys of the sites are ignored. These are refused, because ignoring them would give a wrong map. */
function refuseMisplacedKeys({ barriers, domain, covariate }: Record<string, unknown>): void {
  const isShapes = (value: unknown): boolean =>
    Array.isArray(value) ? isShapes(value[0]) : isObject(value) && "type" in value;
  if (isShapes(barriers) || isShapes(domain))
    throw new InputError(
      "barriers and domain are options: they go in the argument after the sites, not among the columns.",
    );
  if (covariate !== undefined) throw new InputError("The sites have a key covariate. Was covariates meant?");
}

function rowsBeyond(values: Float64Array, limit: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) if (Math.abs(values[row]) > limit) rows.push(row);
  return rows;
}

/** Times are read only on request: of a given kind, or with `true` of either. */
export function readCoordinates(sites: Sites, timeKind?: TimeKind | boolean): Coordinates {
  const { x, y, lon, lat, lines } = (sites ?? {}) as Partial<Record<"x" | "y" | "lon" | "lat", Column>> &
    Sites;
  refuseMisplacedKeys(sites ?? {});
  const planar = x !== undefined || y !== undefined;
  if (planar === (lon !== undefined || lat !== undefined)) {
    throw new InputError(`Sites need either x and y, or lon and lat; found ${planar ? "both" : "neither"}.`);
  }
  const first = readNumbers((planar ? x : lon) as Column, planar ? "x" : "lon", { lines });
  const second = readNumbers((planar ? y : lat) as Column, planar ? "y" : "lat", { lines, x: first });
  if (!planar) {
    const refuse = (values: Float64Array, limit: number, advice: string): void => {
      const rows = rowsBeyond(values, limit);
      if (rows.length === 0) return;
      const what = counted(
        rows.length,
        values === first ? "longitude is" : "latitude is",
        values === first ? "longitudes are" : "latitudes are",
      );
      throw new InputError(
        `${what} past ${limit}°, such as ${values[rows[0]]} (${nameRows(rows, lines)}). ${advice}`,
        rows,
      );
    };
    const projected = `Give projected coordinates as ${optionName("coordinates", { x: "X", y: "Y" })}.`;
    refuse(second, 90, `Are the longitude and latitude columns swapped? ${projected}`);
    refuse(first, 720, projected);
  }
  const times = timeKind
    ? readTimes(sites, first.length, timeKind === true ? undefined : timeKind)
    : undefined;
  return { surface: planar ? "plane" : "sphere", x: first, y: second, times, lines };
}

/** Reads the coordinates of sites that must be of the same kind, planar or geographic, as some others. */
export function readCoordinatesOn(
  surface: Surface,
  sites: Sites,
  what: string,
  timeKind?: TimeKind,
): Coordinates {
  const coordinates = readCoordinates(sites, timeKind);
  if (coordinates.surface === surface) return coordinates;
  throw new InputError(
    `The ${what} need ${surface === "plane" ? "x and y" : "lon and lat"}, like the other sites.`,
  );
}

function markMissing(column: Float64Array, absent: Uint8Array): void {
  for (let row = 0; row < absent.length; row++) if (Number.isNaN(column[row])) absent[row] = 1;
}

/** The other rows are added to `missing`. */
function presentRows(absent: Uint8Array, missing: number[]): Int32Array {
  const rows = new Int32Array(absent.length);
  for (let row = 0; row < absent.length; row++) {
    if (absent[row]) missing.push(row);
    else rows[row - missing.length] = row;
  }
  return rows.subarray(0, absent.length - missing.length);
}

/** The rows where the coordinates and all the other columns are present, and those where they are not. */
export function select(
  { surface, x, y, times, lines }: Coordinates,
  others: Float64Array[] = [],
): Selection & { missing: number[] } {
  const absent = new Uint8Array(x.length);
  for (const column of [x, y, ...(times ? [times.values] : []), ...others]) markMissing(column, absent);
  const missing: number[] = [];
  const rows = presentRows(absent, missing);
  const [keptX, keptY] = missing.length > 0 ? [pickValues(x, rows), pickValues(y, rows)] : [x, y];
  return {
    surface,
    x: keptX,
    y: keptY,
    times: pickTimes(times, rows),
    rows,
    rowCount: x.length,
    lines,
    missing,
  };
}

export const pickTimes = (times: Times | undefined, rows: Int32Array): Times | undefined =>
  times && { kind: times.kind, values: pickValues(times.values, rows) };

export function missingWarnings(
  { missing, lines }: { missing: number[]; lines?: ArrayLike<number> },
  what: string,
): string[] {
  if (missing.length === 0) return [];
  return [
    `${counted(missing.length, "row is", "rows are")} left out for a missing ${what} (${nameRows(missing, lines)}).`,
  ];
}

/** Refuses the selected rows of a column that break a rule. */
export function requireAll(
  selection: Selection,
  column: Float64Array,
  isAllowed: (value: number, row: number) => boolean,
  option: string,
  rule: string,
  advice?: string,
): void {
  const rows = Array.from(selection.rows.filter((row) => !isAllowed(column[row], row)));
  if (rows.length === 0) return;
  const found = `${rule}; found ${column[rows[0]]} (${nameRows(rows, selection.lines)}).`;
  throw new InputError(advice ? `${found} ${advice}` : found, { rows, option });
}
