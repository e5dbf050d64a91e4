// The times of observations and targets.
import { isMissing } from "../../checks.js";
import { InputError, nameRows } from "../../errors.js";
import { kindOfTime, timeValue, timeWanted, type TimeKind } from "../../geometry/dates.js";
import type { Settings, Sites } from "../types.js";

export interface Times {
  kind: TimeKind;
  /** NaN where one is missing. */
  values: Float64Array;
}

export const isOneTime = (time: Sites["time"]): boolean => typeof time !== "object" || time instanceof Date;

/** With no `kind`, the first time decides between dates and numbers. */
export function readTimes({ time, lines }: Sites, rowCount: number, given?: TimeKind): Times {
  if (time == null)
    throw new InputError("A model in space and time needs a time for each site, under the key time.", {
      option: "spaceTime",
    });
  const cells = (isOneTime(time) ? [time] : time) as ArrayLike<unknown>;
  if (!isOneTime(time) && cells.length !== rowCount)
    throw new InputError(`"time" must be one time, or have one for each of the ${rowCount} rows.`);
  const kind = given ?? kindOfTime(Array.prototype.find.call(cells, (cell) => !isMissing(cell)));
  const values = new Float64Array(rowCount);
  const invalid: number[] = [];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    values[row] = row > 0 && cell === cells[row - 1] ? values[row - 1] : timeValue(cell, kind);
    if (Number.isNaN(values[row]) && !isMissing(cell)) invalid.push(row);
  }
  if (invalid.length === 0) return { kind, values: isOneTime(time) ? values.fill(values[0]) : values };
  const first = cells[invalid[0]];
  const found = typeof first === "string" ? JSON.stringify(first.slice(0, 40)) : String(first);
  throw new InputError(
    `Each "time" must be ${timeWanted(kind)}${given ? ", like those of the fit" : ""}; found ${found} (${nameRows(invalid, lines)}).`,
    invalid,
  );
}

/** Sorted. */
export const distinctTimes = (times: Float64Array): Float64Array => Float64Array.from(new Set(times)).sort();

export function describeTimes(kind: TimeKind, times: Float64Array): NonNullable<Settings["time"]> {
  const distinct = distinctTimes(times);
  return { kind, first: distinct[0], last: distinct[distinct.length - 1], count: distinct.length };
}
