// The times at which a space-time model is mapped, and the rows that each map shows.
import { timeLabels, timeSpan } from "../../io/time/times.js";
import { readTimes } from "../../model/input/times.js";
import type { Settings, Sites } from "../../model/types.js";
import { layOut, type Layout } from "../field/layout.js";
import { coordinatesOf, sitesAt, type Projection } from "../frame/projection.js";
import { median } from "../text/numbers.js";
import { MIN_ROWS_PER_TIME, spread } from "./limits.js";

/** `column` is what times that are numbers are called. */
export type TimeAxis = NonNullable<Settings["time"]> & { column?: string };

export interface Frame {
  /** The barriers are drawn as they are at this time. */
  time: number;
  /** The time as text, and the same with the name that a number needs: "day 3". */
  text: string;
  label: string;
  /** The rows of the targets, and of the observations. */
  targets: number[];
  observations: number[];
  /** When those observations were made, such as "at day 3" or "from 2020-01-01 to 2020-01-31". */
  observedWhen: string;
}

export interface Timeline {
  frames: Frame[];
  /** How many times the frames were picked from. */
  timeCount: number;
}

const PERIODS = 12;

function rowsByTime(sites: Sites, { kind }: TimeAxis): [time: number, rows: number[]][] {
  const times = readTimes(sites, coordinatesOf(sites).x.length, kind).values;
  const groups = new Map<number, number[]>();
  times.forEach((time, row) => {
    if (!Number.isFinite(time)) return;
    if (!groups.has(time)) groups.set(time, []);
    groups.get(time)?.push(row);
  });
  return [...groups].sort(([a], [b]) => a - b);
}

/** Rows, and the first and the last of their times. */
interface Span {
  first: number;
  last: number;
  rows: number[];
}

function spanOf(groups: [number, number[]][]): Span {
  return {
    first: groups[0]?.[0],
    last: groups[groups.length - 1]?.[0],
    rows: groups.flatMap(([, rows]) => rows),
  };
}

/** Periods of equal length, without those that are empty. */
function periodsOf(groups: [number, number[]][], count: number): Span[] {
  const { first, last } = spanOf(groups);
  const periodOf = (time: number): number =>
    Math.min(count - 1, Math.floor((count * (time - first)) / (last - first)));
  return Array.from({ length: count }, (_, k) =>
    spanOf(groups.filter(([time]) => periodOf(time) === k)),
  ).filter(({ rows }) => rows.length > 0);
}

/** Those made in the span. If they are few, those within `reach` of it too. */
function observedIn(groups: [number, number[]][], { first, last }: Span, reach: number): Span {
  const within = spanOf(groups.filter(([time]) => time >= first && time <= last));
  if (within.rows.length >= MIN_ROWS_PER_TIME) return within;
  return spanOf(groups.filter(([time]) => time > first - reach && time <= last + reach));
}

/** Up to `most` frames, at the times of the targets or, with no targets, of the observations. */
export function timelineOf(
  axis: TimeAxis,
  { targets, observations }: { targets?: Sites; observations?: Sites },
  most: number,
): Timeline {
  const observed = observations ? rowsByTime(observations, axis) : [];
  const groups = targets ? rowsByTime(targets, axis) : observed;
  const isSparse = groups.length > PERIODS && spanOf(groups).rows.length < MIN_ROWS_PER_TIME * groups.length;
  const all = isSparse ? periodsOf(groups, Math.min(most, PERIODS)) : groups.map((one) => spanOf([one]));
  const spans = spread(all, most);

  const text = ({ first, last }: Span): string => timeSpan(axis.kind, first, last);
  const named = (time: string): string => (axis.kind === "date" ? time : `${axis.column ?? "time"} ${time}`);
  const labels = timeLabels(
    axis.kind,
    spans.map(({ first }) => first),
  );
  const frames = spans.map((span, i): Frame => {
    const gap = Math.min(
      span.first - (spans[i - 1]?.last ?? -Infinity),
      (spans[i + 1]?.first ?? Infinity) - span.last,
      (axis.last - axis.first) / Math.min(PERIODS, axis.count - 1) || Infinity,
    );
    const seen = targets ? observedIn(observed, span, gap / 2) : span;
    const own = isSparse ? text(span) : labels[i];
    const when = seen.rows.length > 0 ? seen : span;
    return {
      time: (span.first + span.last) / 2,
      text: own,
      label: named(own),
      targets: targets ? span.rows : [],
      observations: seen.rows,
      observedWhen: `${when.first < when.last ? "from" : "at"} ${named(text(when))}`,
    };
  });
  return { frames, timeCount: all.length };
}

export function rowsOf<T extends Float64Array | Uint8Array>(column: T, rows: readonly number[]): T {
  const picked = column.slice(0, rows.length) as T;
  for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]];
  return picked;
}

/** The observations of each frame. Dots get one size, so that a sparse time does not look like a different kind of data. */
export function observedLayouts(projection: Projection, sites: Sites, frames: readonly Frame[]): Layout[] {
  const layouts = frames.map(({ observations }) => layOut(projection, sitesAt(sites, observations)));
  const spacing = median(
    Float64Array.from(layouts.flatMap((one) => (one.kind === "dots" ? one.spacing : []))),
  );
  return layouts.map((one) => (one.kind === "dots" ? { ...one, spacing } : one));
}
