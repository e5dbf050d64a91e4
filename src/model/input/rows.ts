// Some of the rows of a table of observations.
import { rowNumbers } from "../../errors.js";
import { pickValues } from "../../geometry/surface.js";
import type { Observations } from "../types.js";
import { isOneTime } from "./times.js";

/** The rows that share each key, in order of first appearance. A row whose key is undefined is left out. */
export function groupRows<Key>(
  rows: ArrayLike<number>,
  keyOf: (row: number, i: number) => Key | undefined,
): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (let i = 0; i < rows.length; i++) {
    const key = keyOf(rows[i], i);
    if (key !== undefined && !groups.get(key)?.push(rows[i])) groups.set(key, [rows[i]]);
  }
  return groups;
}

/** Messages about the subset still name the lines or rows of the original table. */
export function subsetOf(observations: Observations, rows: readonly number[]): Observations {
  const take = (column: ArrayLike<unknown>): ArrayLike<unknown> =>
    column instanceof Float64Array ? pickValues(column, rows) : rows.map((row) => column[row]);
  const each = (columns: object, names: string[]): object =>
    Object.fromEntries(
      Object.entries(columns).flatMap(([name, column]) =>
        column && names.includes(name) ? [[name, take(column)]] : [],
      ),
    );
  const { covariates = {}, lines, valueName, time } = observations;
  return {
    ...each(observations, ["x", "y", "lon", "lat", "value"]),
    covariates: each(covariates, Object.keys(covariates)),
    lines: lines ? take(lines) : rowNumbers(rows),
    valueName,
    time: time == null || isOneTime(time) ? time : take(time as ArrayLike<unknown>),
  } as Observations;
}
