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

function chooseTime(values: number[], coordinate: Variable, subject: string, time?: string | number): number {
  const date = dateReader(textOf(coordinate, "units"), textOf(coordinate, "calendar"));
  const labels = values.map(date ?? String);
  const wanted = String(time).replace(" ", "T").replace(/Z$/, "");
  const isDate = (label: string): boolean =>
    label.startsWith(wanted) && !/\d/.test(label[wanted.length] ?? "");
  let found = date ? [...labels.keys()].filter((i) => isDate(labels[i])) : [];
  if (found.length === 0) found = [...values.keys()].filter((i) => values[i] === Number(time));
  if (found.length === 1) return found[0];

  const among = found.length > 0 ? found : [...labels.keys()];
  const [first, last] = [among[0], among[among.length - 1]].map((i) => labels[i].replace("T00:00:00", ""));
  const problem =
    time === undefined
      ? `${values.length} times`
      : found.length
        ? `${found.length} times in ${time}`
        : `no time ${time}. Its times run`;
  throw new InputError(
    `${subject} has ${problem} from ${first} to ${last}. Choose one, as in ${optionName("time", first)}.`,
    { option: "time" },
  );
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
  checkLimit(`The axis ${name}`, size, LIMITS.rows, "positions");
  const values = [...unpack(coordinate, [0], [size])];
  if (kind === "time") return chooseTime(values, coordinate, subject, options.time);
  return chooseDepth(values, textOf(coordinate, "units"), subject, options.depth, warn);
}
