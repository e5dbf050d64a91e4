// Options that are columns, with one cell to a row of the observations or of the targets.
import { InputError, optionName } from "../../errors.js";
import type { LibraryFunction } from "./spec.js";
import { entriesOf } from "./table.js";

function columnsIn(taker: LibraryFunction, options: object): [name: string, cells: ArrayLike<unknown>][] {
  const given = options as Record<string, ArrayLike<unknown> | undefined>;
  return entriesOf(taker).flatMap(([name, { kind }]) =>
    kind.column && given[name] ? [[name, given[name]]] : [],
  );
}

export function checkColumnLengths(taker: LibraryFunction, options: object, rowCount: number): void {
  for (const [option, { length }] of columnsIn(taker, options)) {
    if (length === rowCount) continue;
    throw new InputError(
      `${optionName(option)} must have one value for each of the ${rowCount} rows; found ${length}.`,
      { option },
    );
  }
}

/**
 * The columns in `options` that a function takes, cut to the given rows. Spread it over the options that go with
 * `subsetOf(observations, rows)`. A hold-out set has its columns as keys of its own, so it can stand for `options`.
 */
export function columnsAt(
  taker: LibraryFunction,
  options: object,
  rows: readonly number[],
): Record<string, unknown[]> {
  return Object.fromEntries(
    columnsIn(taker, options).map(([name, cells]) => [name, rows.map((row) => cells[row])]),
  );
}
