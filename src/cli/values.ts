// Readers of option values. Each takes what a command line gives, which is text, or what JSON gives.
import { isObject } from "../checks.js";
import { InputError } from "../errors.js";
import { isPlainNumber } from "../io/text/numbers.js";

/** `flag` is the option's name, for messages. */
export type Reader<T> = (value: unknown, flag: string) => T;

function refuse(value: unknown, flag: string, wanted: string): never {
  throw new InputError(`--${flag} is ${JSON.stringify(value)}, and must be ${wanted}.`);
}

function asNumber(value: unknown): number {
  if (typeof value === "number") return value;
  const written = typeof value === "string" ? value.trim().replace("−", "-") : "";
  return isPlainNumber(written) ? Number(written) : NaN;
}

/** An array's items, or the parts of text between commas. */
function items(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return typeof value === "string" ? value.split(",").map((part) => part.trim()) : [value];
}

export const text: Reader<string> = (value, flag) =>
  typeof value === "number" || (typeof value === "string" && value)
    ? String(value)
    : refuse(value, flag, "some text");

export const toggle: Reader<boolean> = (value, flag) =>
  typeof value === "boolean" ? value : refuse(value, flag, "true or false");

function numeric(wanted: string, accepts: (number: number) => boolean): Reader<number> {
  return (value, flag) => {
    const number = asNumber(value);
    return Number.isFinite(number) && accepts(number) ? number : refuse(value, flag, wanted);
  };
}

export const number = numeric("a number", () => true);
export const positive = numeric("a number above 0", (value) => value > 0);
export const probability = numeric("between 0 and 1", (value) => value > 0 && value < 1);
export const whole = (least: number): Reader<number> =>
  numeric(`a whole number, ${least} or more`, (value) => Number.isSafeInteger(value) && value >= least);

export function choice<const T extends string>(...choices: T[]): Reader<T> {
  return (value, flag) =>
    choices.find((one) => one === String(value).toLowerCase()) ??
    refuse(value, flag, `one of ${choices.join(", ")}`);
}

export const smoothness: Reader<number | "auto"> = (value, flag) =>
  value === "auto" ? value : numeric("from 0.1 to 5, or auto", (nu) => nu >= 0.1 && nu <= 5)(value, flag);

/** Items between commas, from one use of the flag or from several. */
export function list<T>(read: Reader<T>): Reader<T[]> {
  return (value, flag) =>
    [value]
      .flat()
      .flatMap(items)
      .map((item) => read(item, flag));
}

/** File names, which may hold commas. */
export const paths: Reader<string[]> = (value, flag) => [value].flat().map((item) => text(item, flag));

export function pair<T>(read: Reader<T>): Reader<[T, T]> {
  return (value, flag) => {
    const parts = items(value);
    if (parts.length !== 2) refuse(value, flag, "two values with a comma between them");
    return [read(parts[0], flag), read(parts[1], flag)];
  };
}

export const bounds: Reader<[number | null, number | null]> = (value, flag) => {
  const [low, high] = pair((part) => (part === "" || part === null ? null : number(part, flag)))(value, flag);
  return low !== null && high !== null && low > high
    ? refuse(value, flag, "the lower bound first")
    : [low, high];
};

export const box: Reader<number[]> = (value, flag) => {
  const sides = list(number)(value, flag);
  return sides.length === 4 ? sides : refuse(value, flag, "four numbers: west, south, east, north");
};

export type Step = number | { degrees: number };

export const step: Reader<Step> = (value, flag) => {
  const size = numeric("a number above 0, such as 10 or 0.25deg", (length) => length > 0);
  if (isObject(value) && "degrees" in value) return { degrees: size(value.degrees, flag) };
  const inDegrees = /^(.+?)\s*(deg|°)$/.exec(String(value));
  return inDegrees ? { degrees: size(inDegrees[1], flag) } : size(value, flag);
};

/** NAME=VALUE between commas, or an object. */
export function named<T>(read: Reader<T>, names?: readonly string[]): Reader<Record<string, T>> {
  return (value, flag) => {
    const entries = isObject(value)
      ? Object.entries(value)
      : list(text)(value, flag).map((item) => item.split("="));
    if (entries.some((entry) => entry.length !== 2 || (names && !names.includes(entry[0].trim())))) {
      refuse(
        [value].flat()[0],
        flag,
        `NAME=VALUE${names ? `, where NAME is one of ${names.join(", ")}` : ""}`,
      );
    }
    return Object.fromEntries(entries.map(([name, item]) => [name.trim(), read(item, flag)]));
  };
}
