// The dates of a CF time axis as real ones. A model's calendar may have a 30 February.
import { MS_PER_DAY } from "../../geometry/dates.js";
import { startOfDay } from "./dates.js";

const LABEL = /^(\d+)-(\d\d)(?:-(\d\d)T(\d\d):(\d\d):(\d\d))?$/;

/**
 * Days since 1970 for labels such as "2020-08-15T12:00:00"; NaN for any other text. If some day does not exist, each
 * month that has such a day is squeezed to its real length, which keeps the times apart and in order.
 */
export function daysOfLabels(labels: readonly string[]): { days: Float64Array; isSqueezed: boolean } {
  const dates = labels.map((label) => {
    const [, year, month, day = 1, hour = 0, minute = 0, second = 0] = LABEL.exec(label) ?? [];
    const start = startOfDay(Number(year), Number(month));
    const length = (startOfDay(Number(year), Number(month) + 1) - start) / MS_PER_DAY;
    const seconds = 3600 * Number(hour) + 60 * Number(minute) + Number(second);
    return { start, length, day: Number(day), ms: (Number(day) - 1) * MS_PER_DAY + 1000 * seconds };
  });
  const lastDays = new Map<number, number>();
  for (const { start, length, day } of dates)
    if (day > length) lastDays.set(start, Math.max(day, lastDays.get(start) ?? 0));
  const days = Float64Array.from(
    dates,
    ({ start, length, ms }) =>
      (start + Math.round((ms * length) / (lastDays.get(start) ?? length))) / MS_PER_DAY,
  );
  return { days, isSqueezed: lastDays.size > 0 };
}

export const squeezedWarning = (subject: string): string =>
  `${subject} has days that the real calendar lacks, such as 30 February. Their months were squeezed to their real length.`;
