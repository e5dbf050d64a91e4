// The dimensions of a variable that are not horizontal, and which position to take along each.
import { InputError, optionName } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { listed } from "../messages.js";
import type { TableOptions } from "../types.js";
import { dateReader } from "./time.js";
import { textOf, unpack, type Variable } from "./variable.js";

export interface Axis {
  name: string;
  size: number;
  kind?: "depth" | "time";
  coordinate?: Variable;
}

const LENGTH = /^(|c?m|km|(centi|kilo)?met(er|re)s?|dbars?|decibars?)$/i;

function kindOf(name: string, coordinate?: Variable): Axis["kind"] {
  const says = (attribute: string): string => (coordinate ? textOf(coordinate, attribute).toLowerCase() : "");
  if (says("axis") === "t" || /\ssince\s/.test(says("units")) || /(^|\/)(time|t$)/i.test(name)) return "time";
  const vertical = says("axis") === "z" || says("positive") || /(^|\/)(depth|lev|z$|height|alt)/i.test(name);
  return vertical ? "depth" : undefined;
}

/** Whether a variable holds the times of samples. */
export const isTime = (variable: Variable): boolean => /\ssince\s/i.test(textOf(variable, "units"));

/** Whether a variable holds the depths or pressures of samples. The depth of the sea floor is not one. */
export function isVertical(variable: Variable): boolean {
  const says = (attribute: string): string => textOf(variable, attribute).toLowerCase();
  if (/error|qc|flag|sigfig|bottom|floor/i.test(variable.name) || variable.type === "u0") return false;
  if (says("axis") === "z" || says("positive") || /^(depth|sea_water_pressure)$/.test(says("standard_name")))
    return true;
  return /^(depth?|deph|pres(sure)?|z)(_adjusted)?$/i.test(variable.name) && LENGTH.test(says("units"));
}

export function axisOf(name: string, size: number, variables: Variable[]): Axis {
  const along = variables.filter(({ dimensions, type }) => type !== "u0" && dimensions.join() === name);
  const coordinate = along.find((one) => one.name === name) ?? along.find((one) => kindOf(one.name, one));
  return { name, size, coordinate, kind: kindOf(coordinate?.name ?? name, coordinate) };
}

/** The position that the options give a dimension by number, whatever the letter case of its name. */
export function givenIndex(dimension: string, { index = {} }: TableOptions): number | undefined {
  return Object.entries(index).find(([name]) => name.toLowerCase() === dimension.toLowerCase())?.[1];
}

const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.abs(b);
const short = (value: number): string => String(Number(value.toPrecision(7)));

function chooseDepth(
  values: number[],
  unit: string,
  subject: string,
  depth: number | undefined,
  warn: (text: string) => void,
): number {
  const nearest = (target: number): number =>
    values.reduce(
      (best, value, i) => (Math.abs(value - target) < Math.abs(values[best] - target) ? i : best),
      0,
    );
  const levels = `${listed(values.map(short))} ${unit}`.trim();
  if (depth === undefined) {
    if (!LENGTH.test(unit))
      throw new InputError(`${subject} has the levels ${levels}. Choose one with ${optionName("depth")}.`, {
        option: "depth",
      });
    const level = `${short(values[nearest(0)])} ${unit}`.trim();
    warn(
      `${subject} has ${values.length} levels. The one at ${level} was used; ${optionName("depth")} chooses another.`,
    );
    return nearest(0);
  }
  // Levels such as 0.494025 are typed as 0.49 or 0.5.
  const found = values[nearest(depth)];
  const decimals = String(depth).split(".")[1]?.length ?? 0;
  if (!isNear(found, depth) && !(Math.abs(found - depth) <= 0.5 * 10 ** -decimals)) {
    throw new InputError(
      `${subject} has no level at ${depth}; the nearest is ${short(found)}. It has ${levels}.`,
      { option: "depth" },
    );
  }
  if (!isNear(found, depth)) warn(`${subject} was read at ${short(found)}, the level nearest to ${depth}.`);
  return nearest(depth);
}

/** Undefined when the units name no origin. */
export const datesOf = (variable: Variable): ReturnType<typeof dateReader> =>
  dateReader(textOf(variable, "units"), textOf(variable, "calendar"));

/** Dates as "2020-08-15T12:00:00", or the plain values when the units name no origin. */
function timeLabels(values: number[], coordinate: Variable): string[] {
  return values.map(datesOf(coordinate) ?? String);
}

const withoutMidnight = (label: string): string => label.replace("T00:00:00", "");

function timeError(subject: string, problem: string, labels: string[]): InputError {
  const known = labels.filter((label) => label !== "NaN");
  if (!known.every((label) => Number.isFinite(Number(label)))) known.sort();
  const [first, last] = [known[0] ?? "", known.at(-1) ?? ""].map(withoutMidnight);
  return new InputError(
    `${subject} has ${problem} from ${first} to ${last}. Choose one, as in ${optionName("time", first)}.`,
    { option: "time" },
  );
}

/** The positions whose date starts with `time`, as all of August's do with "2020-08", or whose value is `time`. */
export function timePositions(
  values: number[],
  coordinate: Variable,
  subject: string,
  time?: string | number,
): number[] {
  const distinct = [...new Set(values)];
  const labels = timeLabels(distinct, coordinate);
  if (time === undefined && distinct.length === 1) return [...values.keys()];
  if (time === undefined) throw timeError(subject, `${distinct.length} times`, labels);
  const wanted = String(time).replace(" ", "T").replace(/Z$/, "");
  const isWanted = (label: string): boolean =>
    label.includes("-", 1) && label.startsWith(wanted) && !/\d/.test(label[wanted.length] ?? "");
  const dated = distinct.filter((_, i) => isWanted(labels[i]));
  const matching = new Set(dated.length > 0 ? dated : distinct.filter((value) => value === Number(time)));
  if (matching.size === 0) throw timeError(subject, `no time ${time}. Its times run`, labels);
  return [...values.keys()].filter((i) => matching.has(values[i]));
}

function chooseTime(values: number[], coordinate: Variable, subject: string, time?: string | number): number {
  const found = timePositions(values, coordinate, subject, time);
  if (found.length === 1) return found[0];
  const labels = timeLabels(
    found.map((i) => values[i]),
    coordinate,
  );
  throw timeError(subject, `${found.length} times${time === undefined ? "" : ` in ${time}`}`, labels);
}

export function valuesOf({ name, size, coordinate }: Axis): number[] {
  checkLimit(`The axis ${name}`, size, LIMITS.rows, "positions");
  return coordinate ? [...unpack(coordinate, [0], [size])] : [...Array(size).keys()];
}

/** The run of positions that is kept of a stacked axis, by the first one and the label of each. Dates have a `clock` that their labels leave out. */
export function stackedPositions(
  axis: Axis,
  subject: string,
  options: TableOptions,
  warn: (text: string) => void,
): { first: number; labels: (string | number)[]; clock?: string } {
  const { name, kind, coordinate } = axis;
  const values = valuesOf(axis);
  let kept = [...values.keys()];
  if (givenIndex(name, options) !== undefined || (kind === "depth" && options.depth !== undefined)) {
    kept = [choosePosition(axis, subject, options, warn)];
  } else if (kind === "time" && coordinate && options.time !== undefined) {
    kept = timePositions(values, coordinate, subject, options.time);
  }
  const [first = 0] = kept;
  if (kept.some((position, i) => position !== first + i)) {
    throw new InputError(
      `The times of ${subject} are not in order, so ${optionName("time")} cannot take a period.`,
      { option: "time" },
    );
  }
  const run = values.slice(first, first + kept.length);
  if (kind !== "time" || !coordinate) {
    return { first, labels: coordinate?.type === "f4" ? run.map((value) => Number(short(value))) : run };
  }
  const labels = timeLabels(run, coordinate);
  // Daily values are often stamped at noon, and are still known by their dates.
  const isDaily = new Set(labels.map((label) => label.split("T")[1])).size === 1;
  const clock = datesOf(coordinate) && ((isDaily && /T.*/.exec(labels[0])?.[0]) || "");
  return { first, clock, labels: isDaily ? labels.map((label) => label.split("T")[0]) : labels };
}

/** `subject` is what messages call the variable. */
export function choosePosition(
  axis: Axis,
  subject: string,
  options: TableOptions,
  warn: (text: string) => void,
): number {
  const { name, size, kind, coordinate } = axis;
  if (size === 0) throw new InputError(`${subject} is empty along ${name}.`);
  const index = givenIndex(name, options);
  if (index !== undefined && Number.isInteger(index) && index >= 0 && index < size) return index;
  if (index === undefined && size === 1 && (!kind || options[kind] === undefined)) return 0;
  if (index !== undefined || !kind || !coordinate) {
    throw new InputError(
      `${subject} varies along ${name}. Choose with ${optionName("index", { [name]: "N" })}, from 0 to ${size - 1}.`,
      { option: "index" },
    );
  }
  const values = valuesOf(axis);
  if (kind === "time") return chooseTime(values, coordinate, subject, options.time);
  return chooseDepth(values, textOf(coordinate, "units"), subject, options.depth, warn);
}
