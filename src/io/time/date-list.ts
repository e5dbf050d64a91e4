// Dates that were written together, as in a column, and so in one way. Each can settle what another leaves open.
import { counted, InputError, optionName } from "../../errors.js";
import { quoted } from "../messages.js";
import type { DateOptions } from "../types.js";
import { type DateOrder, parseDate, type Period, type WrittenDate } from "./dates.js";

/** As in POSIX, 69 is 1969 and 68 is 2068. */
const USUAL_FIRST_YEAR = 1969;

/** Where some dates stand, for messages. */
export interface DateSource {
  /** Such as `Column "date" of casts.csv`. */
  subject: string;
  /** Such as "lines 3, 7". */
  name(rows: number[]): string;
  /** The order that a heading such as mon/day/yr gives. */
  order?: DateOrder;
  /** Whether a year alone is a date. In a column of dates it is more likely a stray number. */
  allowsYears?: boolean;
  warn(warning: string): void;
}

/** Each distinct text, which is parsed once. */
type Parsed = Map<string, WrittenDate | undefined>;

export function orderInHeading(heading: string): DateOrder | undefined {
  const parts =
    heading.toLowerCase().match(/(?<![a-z])(dd|day|mm|mon|month|yy|yyyy|yr|year)(?![a-z])/g) ?? [];
  const initials = parts.map((part) => part[0]).join("");
  return (["dmy", "mdy", "ymd"] as const).find((order) => initials.startsWith(order));
}

const asDay = (period?: Period): string => new Date(period?.start ?? 0).toISOString().slice(0, 10);

class DateList {
  private readonly parsed: Parsed = new Map();

  constructor(
    private readonly texts: readonly (string | null)[],
    private readonly source: DateSource,
  ) {
    for (const text of new Set(texts)) {
      if (text === null) continue;
      this.parsed.set(text, !source.allowsYears && /^\d{4}$/.test(text) ? undefined : parseDate(text));
    }
  }

  private where(test: (date: WrittenDate) => unknown): string[] {
    return [...this.parsed].flatMap(([text, date]) => (date && test(date) ? text : []));
  }

  private rowsOf(some: string[]): number[] {
    const wanted = new Set<string | null>(some);
    return [...this.texts.keys()].filter((row) => wanted.has(this.texts[row]));
  }

  /** The first of some texts, and the rows of all. */
  private show(some: string[]): string {
    return `${quoted(some[0])} (${this.source.name(this.rowsOf(some))})`;
  }

  private refuse(some: string[], problem: string, option?: string): never {
    throw new InputError(`${this.source.subject} ${problem}`, { rows: this.rowsOf(some), option });
  }

  /** The order that the dates themselves show. */
  private findOrder(): DateOrder {
    const choices = (...orders: DateOrder[]): string =>
      orders.map((order) => optionName("dateOrder", order)).join(" or ");
    const short = this.where(({ doubt }) => doubt === "year");
    if (short.length > 0) {
      const problem = `has years of two digits, as in ${this.show(short)}.`;
      const advice = `Say in which order the day, month and year stand, with ${choices("dmy", "mdy", "ymd")}.`;
      this.refuse(short, `${problem} ${advice}`, "dateOrder");
    }
    const both = ({ read }: WrittenDate): (Period | undefined)[] => [read("dmy", 0), read("mdy", 0)];
    const [dayFirst, monthFirst] = [0, 1].map((i) =>
      this.where((date) => both(date)[i] && !both(date)[1 - i]),
    );
    if (dayFirst.length > 0 && monthFirst.length > 0) {
      this.refuse(
        dayFirst.length < monthFirst.length ? dayFirst : monthFirst,
        `has the day first in ${this.show(dayFirst)}, and the month first in ${this.show(monthFirst)}. Write all dates in one way.`,
      );
    }
    if (dayFirst.length + monthFirst.length > 0) return dayFirst.length > 0 ? "dmy" : "mdy";
    const open = this.where((date) => both(date)[0]?.start !== both(date)[1]?.start);
    if (open.length === 0) return "dmy";
    const [dmy, mdy] = both(this.parsed.get(open[0]) as WrittenDate).map(asDay);
    if (!open.every((text) => /^\d+\. ?\d+\./.test(text))) {
      const problem = `is ambiguous: ${this.show(open)} may be ${dmy} or ${mdy}.`;
      this.refuse(open, `${problem} Pass ${choices("dmy", "mdy")}.`, "dateOrder");
    }
    this.source.warn(
      `${this.source.subject} was read with the day first, as is usual with dots: ${quoted(open[0])} is ${dmy}. ` +
        `If it is ${mdy}, pass ${choices("mdy")}.`,
    );
    return "dmy";
  }

  read({ dateOrder, firstYear }: DateOptions): (Period | undefined)[] {
    const { parsed, source } = this;
    const given = dateOrder === "none" ? undefined : dateOrder;
    const order = given ?? source.order ?? this.findOrder();
    const periods = new Map<string | null, Period | undefined>();
    for (const [text, date] of parsed) {
      const fits = order !== "ymd" || date?.doubt !== "day";
      periods.set(text, fits ? date?.read(order, firstYear ?? USUAL_FIRST_YEAR) : undefined);
    }
    const bad = [...parsed.keys()].filter((text) => !periods.get(text));
    if (bad.length > 0) {
      const rows = this.rowsOf(bad);
      const inOrder =
        parsed.get(bad[0])?.doubt && (given ?? source.order) ? `, read in the order ${order}` : "";
      this.refuse(
        bad,
        `should hold dates, but ${counted(rows.length, "value is", "values are")} not one (${source.name(rows)}): ` +
          `${rows.length > 1 ? "the first" : "it"} is ${quoted(bad[0])}${inOrder}. ` +
          `Write dates such as 2005-03-14 or 2005-03-14 15:30.`,
      );
    }

    const short = this.where(({ doubt }) => doubt === "year").map((text) => periods.get(text));
    if (short.length > 0 && firstYear === undefined) {
      const days = short.map(asDay).sort();
      source.warn(
        `${source.subject} has years of two digits, and was read as running from ${days[0]} to ${days.at(-1)}. ` +
          `For another century, give the earliest year with ${optionName("firstYear")}.`,
      );
    }
    const plain = this.where(({ clock }) => clock === "plain");
    if (plain.length > 0 && this.where(({ clock }) => clock === "zoned").length > 0)
      source.warn(
        `${source.subject} names the zone of only some times. Others, such as ${this.show(plain)}, were taken as UTC.`,
      );
    return this.texts.map((text) => periods.get(text));
  }
}

/** Undefined where a text is null. A text that is no date, and an order that stays in doubt, are errors. */
export function readDates(
  texts: readonly (string | null)[],
  options: DateOptions,
  source: DateSource,
): (Period | undefined)[] {
  const { dateOrder = "none", firstYear = USUAL_FIRST_YEAR } = options;
  if (!["dmy", "mdy", "ymd", "none"].includes(dateOrder))
    throw new InputError(`${optionName("dateOrder")} must be dmy, mdy, ymd or none; found ${dateOrder}.`, {
      option: "dateOrder",
    });
  if (!Number.isInteger(firstYear))
    throw new InputError(`${optionName("firstYear")} must be a year; found ${firstYear}.`, {
      option: "firstYear",
    });
  return new DateList(texts, source).read(options);
}
