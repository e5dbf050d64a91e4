// Times as callers give them. Inside, a time is a number, and a date is the days since 1970-01-01 in UTC.

/** A number in any unit, or a date: a `Date`, or ISO 8601 text such as "2020-03-14" or "2020-03-14T09:30Z". */
export type Time = number | Date | string;
export type TimeKind = "date" | "number";

export const MS_PER_DAY = 86_400_000;
const ISO =
  /^(\d{4})-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?)?$/;

/** What a time must be, for messages. */
export const timeWanted = (kind: TimeKind): string =>
  kind === "date" ? 'a Date or ISO 8601 text, such as "2020-03-14"' : "a finite number";

export const kindOfTime = (time: unknown): TimeKind => (typeof time === "number" ? "number" : "date");

/**
 * The time as a number; NaN if it is not one of this kind. Text with no zone is in UTC. With `atEnd`, a day or a month
 * stands for its last millisecond.
 */
export function timeValue(time: unknown, kind: TimeKind, atEnd = false): number {
  if (kind === "number") return typeof time === "number" && Number.isFinite(time) ? time : NaN;
  if (time instanceof Date) return time.getTime() / MS_PER_DAY;
  const parts = typeof time === "string" && ISO.exec(time.trim());
  if (!parts) return NaN;
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0, , zoneHours = 0, zoneMinutes = 0] =
    parts.slice(1).map((part) => (part === undefined ? undefined : Number(part)));
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || hour + minute / 60 > 24 || minute > 59 || second >= 61) return NaN;
  if (atEnd && !parts[4]) {
    date.setUTCMonth(month - Number(parts[3] !== undefined), parts[3] ? day + 1 : 1);
    return (date.getTime() - 1) / MS_PER_DAY;
  }
  const minutes = 60 * hour + minute - (parts[7] === "-" ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  return (date.getTime() + 60_000 * minutes + Math.round(1000 * second)) / MS_PER_DAY;
}

/** A time as the library takes it: the number itself, or ISO 8601 text that is no longer than it need be. */
export function timeOf(value: number, kind: TimeKind): number | string {
  if (kind === "number") return value;
  return new Date(Math.round(value * MS_PER_DAY))
    .toISOString()
    .replace(".000Z", "Z")
    .replace("T00:00:00Z", "");
}
