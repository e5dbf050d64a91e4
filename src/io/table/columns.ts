// From a table to what `fit` and `predict` take.
import { checkNames } from "../../checks.js";
import { counted, InputError, nameRows, optionName } from "../../errors.js";
import type { Covariates, Observations, Settings, Sites, Targets } from "../../model/types.js";
import { rangeOf } from "../../numerics/arrays.js";
import { metresPer } from "../crs/system.js";
import { listed, quoted, warnOnce } from "../messages.js";
import { columnsOf, findColumn, matchColumns, roleOf } from "./names.js";
import { readAngle } from "../text/angles.js";
import { timeColumnsIn } from "../time/column.js";
import { libraryTimes } from "../time/times.js";
import type { Coordinates, ObservationColumns, Table, TargetColumns } from "../types.js";

/** Values that files commonly use for "not measured". */
const MAX_CODES_NAMED = 5;
const USUAL_CODES = [
  -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -32767, -32768, 999, 9999, 99999,
];

/** Whether a heading says that its column is positive to the west or south. "E/W" does not. */
function isReversed(heading: string, hemispheres: "EW" | "NS"): boolean {
  const words = heading.toLowerCase().match(/\p{L}+/gu) ?? [];
  const [usual, reversed] =
    hemispheres === "EW" ? [/^e(ast)?$/, /(^|deg)w(est)?$/] : [/^n(orth)?$/, /(^|deg)s(outh)?$/];
  return reversed.test(words.at(-1) ?? "") && !words.some((word) => usual.test(word));
}

/** The name of a column as the table spells it. */
export const exactName = (table: Table, column: string): string => table.columns[findColumn(table, column)];

const asOption = (coordinates: Coordinates): string => optionName("coordinates", coordinates);

/** The only pair of coordinate columns among `pairs`, or an error that lists them. */
export function onlyCoordinates(table: Table, pairs = table.coordinates): Coordinates {
  if (pairs.length === 1) return pairs[0];
  throw new InputError(
    pairs.length > 1
      ? `${table.name} has more than one pair of coordinates. Choose with ${pairs.map(asOption).join(" or ")}.`
      : `No coordinates were found among the columns of ${table.name}: ${listed(table.columns.map(quoted))}. ` +
          `Name them with ${asOption({ lon: "LON", lat: "LAT" })} or ${asOption({ x: "X", y: "Y" })}.`,
    { option: "coordinates" },
  );
}

/** Degrees east or north, from a column that may have minutes and hemispheres, or be headed "°W" or "°S". */
function degrees(table: Table, column: string, hemispheres: "EW" | "NS"): Float64Array {
  let values: Float64Array;
  try {
    values = table.numbers(column);
  } catch (error) {
    if (!(error instanceof InputError) || error.rows.length === 0) throw error;
    const angles = table
      .categories(column)
      .map((cell) => (cell === null ? NaN : readAngle(cell, hemispheres)));
    if (angles.includes(undefined)) throw error;
    values = Float64Array.from(angles as number[]);
  }
  const name = exactName(table, column);
  const heading = `${name} ${table.unit(column) ?? ""}`;
  if (!isReversed(heading, hemispheres) || values.some((value) => value < 0)) return values;
  warnOnce(
    table.warnings,
    `Column ${quoted(name)} of ${table.name} is positive to the west or south, so its sign was changed.`,
  );
  return values.map((value) => -value);
}

function sitesOf(table: Table, coordinates: Coordinates): Sites {
  const [first, second] = columnsOf(coordinates);
  const { lines } = table;
  if (findColumn(table, first) === findColumn(table, second)) {
    throw new InputError(`The two coordinates are the same column, ${quoted(first)}.`);
  }
  if (!("lon" in coordinates)) return { x: table.numbers(first), y: table.numbers(second), lines };
  if (roleOf(first) === "lat" && roleOf(second) === "lon") {
    throw new InputError(
      `The columns seem swapped: longitude comes first, as in ${asOption({ lon: second, lat: first })}.`,
      { option: "coordinates" },
    );
  }
  const lon = degrees(table, first, "EW");
  return { lon, lat: degrees(table, second, "NS"), lines };
}

/**
 * Columns called x and y often hold degrees. As planar coordinates those overstate distances from east to west, which
 * matters away from the equator. Local grids also fit in the range of degrees, but they start near 0.
 */
export function warnIfDegrees(table: Table, coordinates: Coordinates): void {
  if ("lon" in coordinates || table.crs) return;
  const { x, y } = coordinates;
  if ([x, y].some((name) => /easting|northing|utm|[^a-z]k?m$/i.test(name) || metresPer(table.unit(name))))
    return;

  const [low, high] = rangeOf(table.numbers(y));
  const [nearest, farthest] = high < 0 ? [-high, -low] : [low, high];
  if (!(nearest >= 15 && farthest > nearest && farthest <= Math.min(90, 2 * nearest))) return;
  if (table.numbers(x).some((value) => value < -180 || value > 360)) return;
  warnOnce(
    table.warnings,
    `${quoted(x)} and ${quoted(y)} of ${table.name} were taken as planar, but look like longitude and latitude. ` +
      `If they are, pass ${asOption({ lon: x, lat: y })}; if not, ${asOption(coordinates)}.`,
  );
}

/** The usual codes for "missing" that a column has, far from its other values. */
export function likelyCodes(values: Float64Array): number[] {
  const isCode = (value: number): boolean =>
    Math.abs(value) >= 1e20 || (Math.abs(value) >= 99 && USUAL_CODES.includes(Number(value.toFixed(3))));
  let [low, high] = [Infinity, -Infinity];
  const codes = new Set<number>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (isCode(value)) codes.add(value);
    else {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [...codes].filter((value) => low <= high && Math.max(low - value, value - high) > (high - low) / 2);
}

/** A column of measurements, with a warning of values that look like codes for "missing". */
function measurements(table: Table, column: string): Float64Array {
  const values = table.numbers(column);
  const codes = likelyCodes(values).slice(0, MAX_CODES_NAMED);
  if (codes.length > 0) {
    const rows = [...values.keys()].filter((row) => codes.includes(values[row]));
    warnOnce(
      table.warnings,
      `Column ${quoted(column)} of ${table.name} has ${codes.join(" or ")} in ${counted(rows.length, "row")} ` +
        `(${nameRows(rows, table.lines)}), far from its other values. If that means missing, pass ${optionName("missing", codes)}.`,
    );
  }
  return values;
}

/** The column called "value", or the only one with numbers that has no other use. */
function onlyValue(table: Table, taken: string[]): string {
  const unused = table.columns.filter((column) => !taken.includes(column) && !roleOf(column));
  const named = matchColumns(unused, "value");
  if (named.length === 1) return unused[named[0]];
  const numeric = unused.length === 1 ? unused : unused.filter((column) => table.isNumeric(column));
  const measured = numeric.filter((column) => !table.auxiliary.includes(column));
  const candidates = measured.length > 0 ? measured : numeric;
  if (candidates.length === 1) return candidates[0];
  const choice = listed((candidates.length > 0 ? candidates : table.columns).map(quoted));
  throw new InputError(
    `Say which column of ${table.name} to predict, with ${optionName("value")}. It has ${choice}.`,
    { option: "value" },
  );
}

export function toObservations(table: Table, columns: ObservationColumns = {}): Observations {
  checkNames("toObservations", { ...columns, besides: undefined }, [
    "coordinates",
    "value",
    "covariates",
    "factors",
    "time",
  ]);
  const coordinates = columns.coordinates ?? onlyCoordinates(table);
  const sites = sitesOf(table, coordinates);
  if (!columns.coordinates) warnIfDegrees(table, coordinates);
  const [listedNames, factors] = [columns.covariates, columns.factors].map((some = []) =>
    some.map((column) => exactName(table, column)),
  );
  const names = [...listedNames, ...factors.filter((name) => !listedNames.includes(name))];
  const taken = [...columnsOf(coordinates).map((column) => exactName(table, column)), ...names];
  const timeColumns = columns.time === undefined ? [] : timeColumnsIn(table.columns, columns.time);
  for (const column of [...timeColumns, ...(columns.besides ?? [])]) taken.push(exactName(table, column));
  const valueName = columns.value === undefined ? onlyValue(table, taken) : exactName(table, columns.value);
  const twice = [valueName, ...names].find((name, i, all) => all.indexOf(name) < i);
  if (twice)
    throw new InputError(`Column ${quoted(twice)} is named twice among the value and the covariates.`);
  return {
    ...sites,
    value: measurements(table, valueName),
    valueName,
    covariates: covariatesIn(
      table,
      names.map((name) => (factors.includes(name) ? { name, levels: [] } : name)),
    ),
    ...timesIn(table, columns.time),
  };
}

export function toTargets(table: Table, columns: TargetColumns = {}): Targets {
  checkNames("toTargets", columns, ["coordinates", "covariates", "time"]);
  const sites = sitesOf(table, columns.coordinates ?? onlyCoordinates(table));
  return {
    ...sites,
    covariates: covariatesIn(table, columns.covariates ?? []),
    ...timesIn(table, columns.time),
  };
}

const timesIn = (table: Table, column?: string): Pick<Sites, "time"> =>
  column === undefined ? {} : { time: libraryTimes(table.times(column)) };

function covariatesIn(table: Table, wanted: NonNullable<TargetColumns["covariates"]>): Covariates {
  const read = (name: string, isNumeric: boolean): [string, Covariates[string]] => [
    name,
    isNumeric ? measurements(table, name) : table.categories(name),
  ];
  return Object.fromEntries(
    wanted.map((one) =>
      typeof one === "string"
        ? read(exactName(table, one), table.isNumeric(one))
        : read(one.name, !one.levels),
    ),
  );
}

/** What targets must have. It is known before the fit, so that a faulty file of targets is refused at once. */
export function covariatesOf({ covariates = {} }: Observations): Settings["covariates"] {
  return Object.entries(covariates).map(([name, cells]) =>
    cells instanceof Float64Array ? { name } : { name, levels: [] },
  );
}
