// The times that a user lists: single ones, ranges with a step, and those of the observations.
import { InputError, optionName } from "../../errors.js";
import { MS_PER_DAY } from "../../geometry/dates.js";
import { checkLimit, LIMITS } from "../limits.js";
import { quoted } from "../messages.js";
import type { TimeSetting } from "../setting.js";
import { isPlainNumber } from "../text/numbers.js";
import type { DateOptions } from "../types.js";
import { readDates } from "./date-list.js";
import { parseDate, startOfDay } from "./dates.js";
import { dateOf, sortedTimes } from "./times.js";

const OPTION = { option: "atTimes" };
/** The units of a step between dates. "m" alone could be minutes or months, and is neither. */
const UNITS: [spelling: RegExp, size: { ms: number } | { months: number }][] = [
  [/^(s|sec(ond)?s?)$/, { ms: 1000 }],
  [/^min(ute)?s?$/, { ms: 60_000 }],
  [/^(h|hrs?|hours?)$/, { ms: 3_600_000 }],
  [/^(|d|days?)$/, { ms: MS_PER_DAY }],
  [/^(w|weeks?)$/, { ms: 7 * MS_PER_DAY }],
  [/^(mo|months?)$/, { months: 1 }],
  [/^(y|yrs?|years?)$/, { months: 12 }],
];

/** The same day and clock so many months on, or the last day of a month that is too short. */
function monthsAfter(days: number, months: number): number {
  const date = dateOf(days);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const start = Math.min(startOfDay(year, month + months, day), startOfDay(year, month + months + 1, 0));
  return (start + date.getTime() - startOfDay(year, month, day)) / MS_PER_DAY;
}

/** The time so many steps after `from`. */
function stepper(text: string, from: number, { kind }: TimeSetting): (count: number) => number {
  if (kind === "number") {
    // Rounded far below the step, so that three steps of 0.1 reach 0.3.
    if (isPlainNumber(text) && Number(text) > 0)
      return (count) => (count === 0 ? from : Number((from + count * Number(text)).toPrecision(15)));
    throw new InputError(
      `The times are numbers, so the step must be a number above 0; found ${quoted(text)}.`,
      OPTION,
    );
  }
  const [, digits, unit] = /^([\d.]*)\s*([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const size = text ? UNITS.find(([spelling]) => spelling.test(unit))?.[1] : undefined;
  const number = Number(digits || 1);
  if (size && "ms" in size && number * size.ms >= 1)
    return (count) => (dateOf(from).getTime() + Math.round(count * number * size.ms)) / MS_PER_DAY;
  if (size && "months" in size && number > 0 && Number.isInteger(number * size.months))
    return (count) => monthsAfter(from, count * number * size.months);
  throw new InputError(
    `The step between dates must be one such as 30min, 6h, 1d, 2w, 1month or 1y; found ${quoted(text)}.`,
    OPTION,
  );
}

/** In order, each once. An item is a time, `first`, `last`, `observed`, or FROM/TO/STEP, which stops at TO or before. */
export function listTimes(
  items: readonly string[],
  setting: TimeSetting,
  options: DateOptions,
  warn: (warning: string) => void,
): number[] {
  const subject = optionName("atTimes");

  function timeOf(text: string, atEnd = false): number {
    if (text === "first" || text === "last") return setting[text];
    if (setting.kind === "number") {
      if (isPlainNumber(text) && Number.isFinite(Number(text))) return Number(text);
      throw new InputError(
        `The observations' times are numbers, and ${subject} has ${quoted(text)}.`,
        OPTION,
      );
    }
    const [period] = readDates([text], options, {
      subject,
      warn,
      allowsYears: true,
      name: () => `item ${items.findIndex((item) => item.includes(text)) + 1}`,
    });
    return (atEnd && period?.end ? period.end - 1 : (period?.start ?? NaN)) / MS_PER_DAY;
  }

  function timesOf(item: string): number[] {
    if (item === "observed") {
      if (setting.observed) return setting.observed;
      const why =
        setting.count > LIMITS.times
          ? "There are too many observed times"
          : "This model does not record its observed times";
      throw new InputError(`${why}. Give ${subject} a range, such as first/last/STEP.`, OPTION);
    }
    const parts = item.split("/").map((part) => part.trim());
    const isDate = setting.kind === "date" && /^\w{1,4}(\/\w{1,4}){1,2}( |$)/.test(item) && parseDate(item);
    if (parts.length === 1 || isDate) return [timeOf(item)];
    if (parts.length !== 3) {
      throw new InputError(
        `A range in ${subject} is FROM/TO/STEP, with dashes in its dates, as in 2020-01-01/2020-12-31/1month; found ${quoted(item)}.`,
        OPTION,
      );
    }
    const [from, to] = [timeOf(parts[0]), timeOf(parts[1], true)];
    if (to < from)
      throw new InputError(`The range ${quoted(item)} of ${subject} ends before it starts.`, OPTION);
    const after = stepper(parts[2], from, setting);
    const times: number[] = [];
    while (times.length <= LIMITS.times && after(times.length) <= to) times.push(after(times.length));
    checkLimit(subject, times.length, LIMITS.times, "times or more", "Take a longer step.");
    return times;
  }

  const times = sortedTimes(items.flatMap(timesOf));
  checkLimit(subject, times.length, LIMITS.times, "times");
  return times;
}
