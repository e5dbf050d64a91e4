// The kinds of value that an option can have. A kind checks a library caller's value, and converts what a front end
// is given, which is text from a command line or a form, or JSON from a batch.
import { isObject } from "../../checks.js";
import { withCommas } from "../../errors.js";

export interface Kind<T = unknown> {
  /** What the command's help calls the value; empty for a switch. */
  placeholder: string;
  /** Completes "must be …". */
  wanted: string;
  /** The same for a value that is typed, where that differs. */
  wantedAsText?: string;
  accepts(value: unknown): value is T;
  /** The value that text or JSON stands for. It never throws: `accepts` judges the result. */
  convert(given: unknown): unknown;
  /** Whether the flag may be given several times. */
  repeats?: boolean;
  choices?: readonly string[];
  /** For an object: the kind of each key that it may have. */
  parts?: Readonly<Record<string, Kind>>;
  /** Set when a front end is given only a name, and the library takes what the file of that name holds. */
  file?: "any" | "shapes" | "crs" | "named";
  /** Set when a front end is given a column's name, and the library takes its cells, one to a row. */
  column?: "numbers" | "labels";
  /** Set when the library leaves the check to the code that uses the value, which can say more about it. */
  checkedOnUse?: boolean;
}

const MAX_LIST_LENGTH = 1000;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A kind whose values need no conversion. */
export function kindOf<T>(placeholder: string, wanted: string, test: (value: never) => boolean): Kind<T> {
  return {
    placeholder,
    wanted,
    accepts: (value): value is T => test(value as never),
    convert: (given) => given,
  };
}

/** An array's items, or the parts of text between commas. */
function itemsOf(given: unknown): unknown[] {
  if (Array.isArray(given)) return given;
  return typeof given === "string" ? given.split(",").map((part) => part.trim()) : [given];
}

function toNumber(given: unknown): unknown {
  const written = typeof given === "string" ? given.trim().replace("−", "-") : "";
  return DECIMAL.test(written) && Number.isFinite(Number(written)) ? Number(written) : given;
}

export const checkedOnUse = <T>(kind: Kind<T>): Kind<T> => ({ ...kind, checkedOnUse: true });

/** Gives the value another name in the command's help. */
export const shownAs = <T>(placeholder: string, kind: Kind<T>): Kind<T> => ({ ...kind, placeholder });

export const anything: Kind = checkedOnUse(kindOf("", "anything", () => true));
export const toggle = kindOf<boolean>("", "true or false", (value) => typeof value === "boolean");

export const text: Kind<string> = {
  ...kindOf("TEXT", "some text", (value) => typeof value === "string" && value !== ""),
  convert: (given) => (typeof given === "number" ? String(given) : given),
};

export function numeric(wanted: string, test: (value: number) => boolean): Kind<number> {
  return { ...kindOf("N", wanted, (value) => Number.isFinite(value) && test(value)), convert: toNumber };
}

export const number = numeric("a number", () => true);
export const integer = numeric("a whole number", Number.isSafeInteger);
export const positive = numeric("a number above 0", (value) => value > 0);
export const notNegative = numeric("a number, 0 or more", (value) => value >= 0);
export const probability = numeric(
  "a probability strictly between 0 and 1",
  (value) => value > 0 && value < 1,
);

export const between = (least: number, most: number): Kind<number> =>
  numeric(`a number from ${least} to ${most}`, (value) => value >= least && value <= most);

export const whole = (least: number, most = 1e7): Kind<number> =>
  numeric(
    `a whole number from ${least} to ${withCommas(most)}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );

export function choice<const T extends string>(choices: readonly T[]): Kind<T> {
  return {
    ...kindOf("NAME", `one of ${choices.join(", ")}`, (value) => choices.includes(value)),
    convert: (given) => choices.find((one) => one.toLowerCase() === String(given).toLowerCase()) ?? given,
    choices,
  };
}

/** A value of `kind`, or "auto". */
export function orAuto<T>(kind: Kind<T>): Kind<T | "auto"> {
  const test = (value: unknown): boolean => value === "auto" || kind.accepts(value);
  return {
    ...kindOf(`${kind.placeholder}|auto`, `${kind.wanted}, or auto`, test),
    convert: (given) => (given === "auto" ? given : kind.convert(given)),
  };
}

/** Items between commas, from one use of the flag or from several. */
export function list<T>(placeholder: string, item: Kind<T>): Kind<T[]> {
  const test = (value: unknown): boolean =>
    Array.isArray(value) && value.length <= MAX_LIST_LENGTH && value.every(item.accepts);
  return {
    ...kindOf(placeholder, `a list of up to ${MAX_LIST_LENGTH} items, each ${item.wanted}`, test),
    convert: (given) => [given].flat().flatMap(itemsOf).map(item.convert),
    repeats: true,
  };
}

/** Two values. `rule` says in words what `test` and `item` ask of them. */
export function pair<T>(
  placeholder: string,
  item: Kind<T>,
  rule: string,
  test: (first: T, second: T) => boolean = () => true,
): Kind<[T, T]> {
  const accepts = (value: unknown): boolean =>
    Array.isArray(value) && value.length === 2 && value.every(item.accepts) && test(value[0], value[1]);
  return {
    ...kindOf(placeholder, `a list of two values: ${rule}`, accepts),
    wantedAsText: `two values with a comma between them: ${rule}`,
    convert: (given) => itemsOf(given).map(item.convert),
  };
}

export const range = (item: Kind<number>): Kind<[number, number]> => ({
  ...pair("LO,HI", item, `the lower bound first, and each ${item.wanted}`, (low, high) => low < high),
  wanted: `[low, high] with low < high, each ${item.wanted}`,
});

const bound: Kind<number | null> = {
  ...kindOf("N", "a number or null", (value) => value == null || typeof value === "number"),
  convert: (given) => (given === "" ? null : toNumber(given)),
};

export const bounds = pair(
  "LO,HI",
  bound,
  "the lower bound first, and either may be empty or null",
  (low, high) => (low ?? -Infinity) <= (high ?? Infinity),
);

/** An object, which is typed as NAME=VALUE between commas. `kindAt` is undefined for a name that is not allowed. */
export function named<T>(
  placeholder: string,
  rule: string,
  kindAt: (name: string) => Kind<T> | undefined,
): Kind<Record<string, T>> {
  const test = (value: unknown): boolean =>
    isObject(value) && Object.entries(value).every(([name, item]) => kindAt(name)?.accepts(item));
  const convert = (given: unknown): unknown => {
    const entries: [string, unknown][] | string[][] = isObject(given)
      ? Object.entries(given)
      : [given]
          .flat()
          .flatMap(itemsOf)
          .map((item) => String(item).split("="));
    if (entries.some((entry) => entry.length !== 2)) return given;
    return Object.fromEntries(
      entries.map(([name, item]) => [name.trim(), kindAt(name.trim())?.convert(item)]),
    );
  };
  return {
    ...kindOf(placeholder, "an object", test),
    wantedAsText: `${placeholder}, where ${rule}`,
    convert,
    repeats: true,
  };
}

/** An object with some of the given keys. */
export function record<T>(parts: Readonly<Record<string, Kind<T>>>): Kind<Record<string, T>> {
  const rule = `NAME is one of ${Object.entries(parts)
    .map(([name, part]) => `${name} (${part.wanted})`)
    .join(", ")}`;
  return {
    ...named("NAME=VALUE", rule, (name) => (Object.hasOwn(parts, name) ? parts[name] : undefined)),
    parts,
  };
}

export const file: Kind<string> = { ...checkedOnUse(text), placeholder: "FILE", file: "any" };
export const shapeFile: Kind<string> = { ...file, file: "shapes" };

/** Commas do not split these, since a file's name may hold one. */
export const shapeFiles: Kind<string[]> = {
  ...checkedOnUse(list("FILE", text)),
  convert: (given) => [given].flat().map(text.convert),
  file: "shapes",
};

export const numberColumn: Kind<string> = { ...text, placeholder: "COLUMN", column: "numbers" };
export const labelColumn: Kind<string> = { ...numberColumn, column: "labels" };
