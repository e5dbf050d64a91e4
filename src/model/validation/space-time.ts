// Folds of whole stations, of whole times, and of the future.
import { counted, InputError, optionName } from "../../errors.js";
import { wrapLongitude } from "../../geometry/surface.js";
import type { Selection } from "../input/columns.js";
import { groupRows } from "../input/rows.js";

/** Single rows are said to leak when at least this share of them has its place again in another row. */
const LEAKING_SHARE = 0.5;

/** The usable rows that share a key, in the order of the keys, so that the order of the rows does not change the folds. */
export function unitsBy<Key>({ rows }: Selection, usable: number[], keyOf: (i: number) => Key): number[][] {
  const isUsable = new Set(usable);
  const units = groupRows(rows, (row, i) => (isUsable.has(row) ? keyOf(i) : undefined));
  return [...units].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, members]) => members);
}

const placeOf = ({ surface, x, y }: Selection, i: number): string =>
  surface === "plane" ? `${x[i]} ${y[i]}` : `${Number(wrapLongitude(x[i]).toFixed(9))} ${y[i]}`;

/** The rows at each place. */
export const stationsOf = (selection: Selection, rows: number[]): number[][] =>
  unitsBy(selection, rows, (i) => placeOf(selection, i));

/** The rows at each time, earliest first. */
export function timesOf(selection: Selection, rows: number[], leaveOut: string): number[][] {
  const { times } = selection;
  if (times) return unitsBy(selection, rows, (i) => times.values[i]);
  throw new InputError(
    `${optionName("leaveOut", leaveOut)} needs a fit in space and time, with ${optionName("spaceTime", true)}.`,
    {
      option: "leaveOut",
    },
  );
}

/**
 * The later half of the times, or as many of the last ones as there are folds, cut into consecutive periods. Each is
 * predicted from all the times before it.
 */
export function futureFolds(times: number[][], wanted?: number): { folds: number[][]; past: number[][] } {
  const half = times.length >> 1;
  const count = wanted ?? Math.min(10, half);
  if (count < 1 || count >= times.length) {
    throw new InputError(
      `${counted(times.length, "time")} cannot make ${counted(Math.max(1, count), "fold")} of the future: the first time is never held out.`,
      { option: wanted ? "folds" : "leaveOut" },
    );
  }
  const scored = Math.max(half, count);
  const startOf = (fold: number): number => times.length - scored + Math.floor((fold * scored) / count);
  const rowsOf = (from: number, to: number): number[] =>
    times
      .slice(from, to)
      .flat()
      .sort((a, b) => a - b);
  const numbers = [...Array(count).keys()];
  return {
    folds: numbers.map((fold) => rowsOf(startOf(fold), startOf(fold + 1))),
    past: numbers.map((fold) => rowsOf(0, startOf(fold))),
  };
}

/** In space and time, a single row is easy to predict from its own repeats, or from its station at other times. */
export function leakWarnings(selection: Selection, rows: number[]): string[] {
  const { times } = selection;
  if (!times) return [];
  const repeated = (units: number[][]): number =>
    units.reduce((sum, { length }) => sum + (length > 1 ? length : 0), 0);
  const atPlace = repeated(stationsOf(selection, rows));
  if (atPlace < LEAKING_SHARE * rows.length) return [];
  const atTime = repeated(unitsBy(selection, rows, (i) => `${placeOf(selection, i)} ${times.values[i]}`));
  const found =
    atTime >= LEAKING_SHARE * rows.length
      ? `${counted(atTime, "row")} share their place and time with another, so the scores mostly show how well repeats agree.`
      : `${counted(atPlace, "row")} share their place with another, so the scores show how well gaps in a series are filled.`;
  return [
    `${found} To score new places or later times, pass ${optionName("leaveOut", "stations")} or ${optionName("leaveOut", "future")}.`,
  ];
}
