// One date as people write it. Whether 03/04/2005 is in March or April is left to its column.
import { MS_PER_DAY } from "../../geometry/dates.js";

export type DateOrder = "dmy" | "mdy" | "ymd";

/** In milliseconds since 1970 UTC. A date without a time of day is a period, and `end` is where the next one starts. */
export interface Period {
  start: number;
  end?: number;
}

export interface WrittenDate {
  /** What the text leaves open: the order of day and month, or with a year of two digits, that of all its parts. */
  doubt?: "day" | "year";
  /** Whether it has a time of day, and if so whether that names its zone. */
  clock?: "zoned" | "plain";
  /** Undefined if there is no such date. A year of two digits is `firstYear` or up to 99 later. */
  read(order: DateOrder, firstYear: number): Period | undefined;
}

const ENGLISH = "january february march april may june july august september october november december";
const OTHER_LANGUAGES = ["de", "de-AT", "fr", "es", "it", "pt", "nl", "sv", "nb", "da", "pl", "ru"];
/** Words that say nothing more: weekdays, the endings of ordinals, and the marks of Chinese, Japanese and Korean dates. */
const FILLER =
  /^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|er|of|at|de|г|[年月日년월일])$/;
/** Hours east of UTC. Abbreviations that stand for several zones, such as CST and IST, are left out. */
const ZONES: Record<string, number | undefined> = {
  ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, eet: 2, eest: 3, jst: 9 },
  ...{ aest: 10, aedt: 11, nzst: 12, nzdt: 13, edt: -4, est: -5, mdt: -6, mst: -7, pdt: -7, pst: -8 },
};
const ZONE = `(?:\\s*(?<zone>${Object.keys(ZONES).join("|")})(?![a-z]))?(?:\\s*(?<sign>[+-])(?<east>\\d\\d?)(?::?(?<eastMinutes>\\d\\d))?(?!\\d))?`;
const HALF = "\\s*(?<half>[ap])\\.?\\s?m\\b\\.?";
const SECOND = "(?<second>\\d\\d(?:[.,]\\d+)?)";
/** 14:30:15, with what may follow; ISO's T143015 and T14; 14.30 after a whole date; and 2 pm. */
const CLOCKS = [
  `(?:(?<=\\d)t|(?<!\\d))(?<hour>\\d\\d?)[:h](?<minute>\\d\\d)(?::${SECOND})?(?:${HALF})?${ZONE}`,
  `(?<=\\d)t(?<hour>\\d\\d)(?:(?<minute>\\d\\d)${SECOND}?)?${ZONE}$`,
  `(?<=\\d[./-]\\d+[./-]\\d+\\s)(?<hour>\\d\\d?)\\.(?<minute>\\d\\d)(?:\\.${SECOND})?(?:${HALF})?${ZONE}$`,
  `(?<=\\s)(?<hour>\\d\\d?)${HALF}${ZONE}`,
].map((pattern) => new RegExp(pattern));
/** yyyymm, and so on up to yyyymmddhhmmss. */
const DIGITS = /^(\d{4})(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(\d\d)?)?)?)?$/;
const MAX_LENGTH = 80;

const plainLetters = (word: string): string => word.normalize("NFD").replace(/\p{M}|\./gu, "");

let otherMonths: string[][] | undefined;

/** The names of each month in other languages, in full and in short, alone and within a date. */
function monthsAbroad(): string[][] {
  const formats = OTHER_LANGUAGES.flatMap((language) =>
    (["long", "short"] as const).flatMap((month) =>
      [undefined, "numeric" as const].map(
        (day) => new Intl.DateTimeFormat(language, { month, day, timeZone: "UTC" }),
      ),
    ),
  );
  return Array.from({ length: 12 }, (_, month) => [
    ...formats.flatMap((format) =>
      format
        .formatToParts(Date.UTC(2001, month, 15))
        .flatMap(({ type, value }) => (type === "month" ? plainLetters(value.toLowerCase()) : [])),
    ),
    // Excel's German for March.
    ...(month === 2 ? ["mrz"] : []),
  ]);
}

/** From 1, for three or more letters that start the name of one month only. */
function monthNamed(word: string): number | undefined {
  if (word.length < 3) return undefined;
  const english = ENGLISH.split(" ").findIndex((name) => name.startsWith(word));
  if (english >= 0) return english + 1;
  const found = (otherMonths ??= monthsAbroad()).flatMap((names, month) =>
    names.some((name) => name.startsWith(plainLetters(word))) ? month + 1 : [],
  );
  return found.length === 1 ? found[0] : undefined;
}

/** The start of a day. Months count from 1, and both they and the days may run over into the next. */
export const startOfDay = (year: number, month: number, day = 1): number =>
  new Date(0).setUTCFullYear(year, month - 1, day);

/** Milliseconds after midnight UTC; NaN if there is no such time. */
function clockTime(parts: Record<string, string | undefined>): number {
  const { half, zone = "z", sign } = parts;
  const [hour, minute, second, east, eastMinutes] = ["hour", "minute", "second", "east", "eastMinutes"].map(
    (name) => Number(parts[name]?.replace(",", ".") ?? 0),
  );
  const hours = half ? (hour % 12) + (half === "p" ? 12 : 0) : hour;
  const seconds = 3600 * hours + 60 * minute + second;
  if ((half && hour > 12) || minute > 59 || second >= 61 || east > 14 || eastMinutes > 59) return NaN;
  if (hours > 23 && seconds > 86_400) return NaN;
  const offset = (ZONES[zone] ?? 0) + (sign === "-" ? -1 : 1) * (east + eastMinutes / 60);
  return Math.round(1000 * (seconds - 3600 * offset));
}

function periodOf(year: number, month?: number, day?: number): Period | undefined {
  if (month === undefined) return { start: startOfDay(year, 1), end: startOfDay(year + 1, 1) };
  if (month < 1 || month > 12) return undefined;
  const [start, nextMonth] = [startOfDay(year, month, day), startOfDay(year, month + 1)];
  if (day === undefined) return { start, end: nextMonth };
  return day >= 1 && start < nextMonth ? { start, end: start + MS_PER_DAY } : undefined;
}

const fullYear = (year: number, firstYear: number): number =>
  year + 100 * Math.ceil((firstYear - year) / 100);

/** A date without its clock, from its runs of digits and any month that it names. */
function dayIn(digits: string[], month: number | undefined): Omit<WrittenDate, "clock"> | undefined {
  const shape = digits.map(({ length }) => ["", "n", "n", "o", "Y"][length] ?? "?").join("");
  const [a, b, c] = digits.map(Number);
  const certain = (period: Period | undefined): Omit<WrittenDate, "clock"> => ({ read: () => period });
  if (month !== undefined) {
    if (shape === "Y" || shape === "Yn") return certain(periodOf(a, month, b));
    if (shape === "nY") return certain(periodOf(b, month, a));
    if (shape !== "nn" && !(shape === "n" && digits[0].length === 2)) return undefined;
    return {
      doubt: "year",
      read: (order, first) =>
        order === "ymd" || b === undefined
          ? periodOf(fullYear(a, first), month, b)
          : periodOf(fullYear(b, first), month, a),
    };
  }
  if (shape === "Y" || shape === "Yn" || shape === "Ynn") return certain(periodOf(a, b, c));
  if (shape === "nY") return certain(periodOf(b, a));
  if (shape === "Yo") {
    const start = startOfDay(a, 1, b);
    return certain(b >= 1 && start < startOfDay(a + 1, 1) ? { start, end: start + MS_PER_DAY } : undefined);
  }
  if (shape === "nnY")
    return { doubt: "day", read: (order) => (order === "mdy" ? periodOf(c, a, b) : periodOf(c, b, a)) };
  if (shape !== "nnn") return undefined;
  return {
    doubt: "year",
    read(order, first) {
      const [year, ofYear, day] = { ymd: [a, b, c], mdy: [c, a, b], dmy: [c, b, a] }[order];
      return periodOf(fullYear(year, first), ofYear, day);
    },
  };
}

/** Undefined for text that has not the form of a date. */
export function parseDate(given: string): WrittenDate | undefined {
  if (given.length > MAX_LENGTH) return undefined;
  const text = given
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[‐-―−]/g, "-")
    // SAS joins the clock on with a colon, and JavaScript adds the zone's name in brackets.
    .replace(/(?<=\d{4}):(?=\d\d:)|\([\p{L} ]+\)$/gu, " ")
    .trim()
    .replace(DIGITS, (_, year, month, day = "", hour, minute = "00", second = "00") =>
      hour ? `${year}-${month}-${day} ${hour}:${minute}:${second}` : `${year}-${month}-${day}`,
    );
  let clock: RegExpExecArray | null = null;
  for (const pattern of CLOCKS) clock ??= pattern.exec(text);
  const rest = (clock ? text.replace(clock[0], " ") : text.replace(/(?<=\d)(z| utc)$/, ""))
    .replace(/^(\d{4})(\d\d)(\d\d)\b/, "$1-$2-$3")
    .trim();
  // A sign, a mark of doubt or a further clock would change the meaning.
  if (/^-|[^\p{L}\p{M}\d\s,./'’_-]/u.test(rest)) return undefined;
  const words = (rest.match(/[\p{L}\p{M}]+/gu) ?? []).filter((word) => !FILLER.test(word));
  const month = words.length === 1 ? monthNamed(words[0]) : undefined;
  const date = words.length > 0 && !month ? undefined : dayIn(rest.match(/\d+/g) ?? [], month);
  if (!date || !clock?.groups) return date;

  const { groups } = clock;
  const time = clockTime(groups);
  return {
    doubt: date.doubt,
    clock: (groups.zone ?? groups.sign) ? "zoned" : "plain",
    read(order, firstYear) {
      const { start = NaN, end = NaN } = date.read(order, firstYear) ?? {};
      return end - start === MS_PER_DAY && !Number.isNaN(time) ? { start: start + time } : undefined;
    },
  };
}
