/** What an `InputError` is about, as data. */
export interface InputErrorDetails {
  /** The rows at fault, counted from 0. */
  rows?: readonly number[];
  /** The option at fault, or the one that would cure the error: "onBarrier", or "priors.phi" for a part of one. */
  option?: string;
}

/** Something wrong with what the caller supplied. The message names the cause and, where it can, the cure. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** The rows at fault, counted from 0; empty when the fault is not in particular rows. */
  readonly rows: readonly number[];
  /** The option at fault, or the one that would cure the error, by its name in the library. */
  readonly option?: string;

  constructor(message: string, details: InputErrorDetails | readonly number[] = {}) {
    super(message);
    const { rows = [], option }: InputErrorDetails = "length" in details ? { rows: details } : details;
    this.rows = rows;
    this.option = option;
  }
}

/** How users of one front end write an option, alone or with a value. */
export type OptionWording = (option: string, value?: unknown) => string;

const inLibrary: OptionWording = (option, value) =>
  `\`${option}${value === undefined ? "" : `: ${JSON.stringify(value)}`}\``;

let wording = inLibrary;

/**
 * An option, perhaps with a value, for use in an error or a warning. `optionName("onBarrier", "snap")` is
 * `onBarrier: "snap"` in the library, --on-barrier snap in the command, and the field's label in the workbench.
 */
export function optionName(option: string, value?: unknown): string {
  return wording(option, value);
}

/** A front end calls this once, when its thread starts. Messages are then worded as they are made, and stay plain text. */
export function setOptionWording(frontEnd: OptionWording = inLibrary): void {
  wording = frontEnd;
}

const ROWS_SHOWN = 10;

const ROW_NUMBERS = new WeakSet<object>();

/** In place of `lines`, for a part of a table that came from no file: its rows in the whole. */
export function rowNumbers(rows: readonly number[]): ArrayLike<number> {
  ROW_NUMBERS.add(rows);
  return rows;
}

/** "rows 3, 7" or, when the rows' lines in a file are known, "lines 5, 9". A long list is cut short. */
export function nameRows(rows: readonly number[], lines?: ArrayLike<number>): string {
  const shown = rows.slice(0, ROWS_SHOWN).map((row) => (lines ? lines[row] : row));
  const rest = rows.length > ROWS_SHOWN ? ` and ${withCommas(rows.length - ROWS_SHOWN)} more` : "";
  return `${lines && !ROW_NUMBERS.has(lines) ? "line" : "row"}${rows.length === 1 ? "" : "s"} ${shown.join(", ")}${rest}`;
}

/** "1 site", "3,702 sites". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${withCommas(count)} ${count === 1 ? one : many}`;
}

/** A whole number with its thousands marked. The first call of toLocaleString would add 30 ms to every start. */
export function withCommas(count: number): string {
  const digits = String(count);
  return Math.abs(count) < 1000 || !Number.isSafeInteger(count)
    ? digits
    : `${withCommas(Math.trunc(count / 1000))},${digits.slice(-3)}`;
}

/** A number to three significant digits, for a message. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** Where a selection of the caller's rows came from. */
export interface Origin {
  /** The caller's row of each selected one. */
  rows: ArrayLike<number>;
  lines?: ArrayLike<number>;
}

/** Some of the selected rows as the caller knows them: in order, and named for a message. */
export function blame(origin: Origin, selected: ArrayLike<number>): { rows: number[]; names: string } {
  const rows = Array.from(selected, (i) => origin.rows[i]).sort((a, b) => a - b);
  return { rows, names: nameRows(rows, origin.lines) };
}
