// Times as the library takes them, and as they are written out. In between, a date is the days since 1970.
import { MS_PER_DAY, type TimeKind } from "../../geometry/dates.js";
import { readTimes, type Times } from "../../model/input/times.js";
import type { Sites } from "../../model/types.js";
import { axesOf } from "../grid/grid.js";

export const dateOf = (days: number): Date => new Date(Math.round(days * MS_PER_DAY));

/** One time, as the library takes it. */
export const libraryTime = (kind: TimeKind, value: number): Date | number =>
  kind === "date" ? dateOf(value) : value;

/** A column of times, as the library takes it. Rows of one time share their `Date`. */
export function libraryTimes({ kind, values }: Times): Float64Array | (Date | null)[] {
  if (kind === "number") return values;
  const dates = new Map<number, Date | null>([[NaN, null]]);
  for (const value of values) if (!dates.has(value)) dates.set(value, dateOf(value));
  return Array.from(values, (value) => dates.get(value) ?? null);
}

/** The time of each site, if they have times. */
export const timesAt = (sites: Sites): Times | undefined =>
  sites.time == null ? undefined : readTimes(sites, axesOf(sites)[0].length);

/** In order, each once. */
export function sortedTimes(values: Iterable<number>): number[] {
  return [...new Set(values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
}

/** Whether a time is a step or more before the first of some slices, or after the last. They are in order. */
export function isBeyond(slices: readonly number[], time: number): boolean {
  const [[first, second], [lastButOne, last]] = [slices, slices.slice(-2)];
  return time <= 2 * first - second || time >= 2 * last - lastButOne;
}

/** Numbers as they are, and dates in ISO 8601, all to the finest unit that any needs. Empty where missing. */
export function timeLabels(kind: TimeKind, values: ArrayLike<number>): string[] {
  const known = sortedTimes(Array.from(values));
  const allWhole = (ms: number): boolean => known.every((days) => dateOf(days).getTime() % ms === 0);
  const surplus = kind === "number" || allWhole(MS_PER_DAY) ? /T.*/ : allWhole(1000) ? /\.000/ : /^/;
  const labels = new Map(
    known.map((value) => [
      value,
      kind === "date" ? dateOf(value).toISOString().replace(surplus, "") : String(value),
    ]),
  );
  return Array.from(values, (value) => labels.get(value) ?? "");
}

/** "2003 to 2017", or one time alone. */
export const timeSpan = (kind: TimeKind, first: number, last: number): string =>
  [...new Set(timeLabels(kind, [first, last]))].join(" to ");
