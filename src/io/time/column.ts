// The times of a table's rows: from a column of numbers or of dates, or from several columns that make up a date.
import { InputError, nameRows, optionName } from "../../errors.js";
import { MS_PER_DAY, type TimeKind } from "../../geometry/dates.js";
import type { Times } from "../../model/input/times.js";
import { quoted, warnOnce } from "../messages.js";
import { dateReader } from "../netcdf/time.js";
import type { Cells } from "../table/cells.js";
import { findColumn, matchColumns, nameStem } from "../table/names.js";
import { isNumber } from "../text/numbers.js";
import type { DateOptions } from "../types.js";
import { daysOfLabels, squeezedWarning } from "./calendar.js";
import { orderInHeading, readDates } from "./date-list.js";
import { parseDate } from "./dates.js";

/** What `tableOf` knows of each column. */
export interface ColumnReader {
  isMissing(cell: string | number): boolean;
  numbers(column: number): Float64Array;
  unit(column: number): string | undefined;
}

const NO_TIME = /^(nat|0000-00-00.*)$/i;
/** Numbers that may be dates: yyyymm up to yyyymmddhhmmss, and mm.yyyy. */
const DATE_DIGITS = /^((1[89]|2[01])\d\d(\d\d){1,5}|\d\d\.(19|20)\d\d)$/;
/** They are, if this share of them are valid. The rest are then errors. */
const MIN_VALID_SHARE = 0.8;

/** A spreadsheet counts the days from 1927 to 2091 like this. */
const SERIAL_DAYS = [10_000, 70_000];

/** The columns that a name stands for: itself, or those that it lists between commas. */
export function timeColumnsIn(columns: readonly string[], name: string): string[] {
  const isOne = !name.includes(",") || columns.some((column) => column.trim() === name.trim());
  return isOne ? [name] : name.split(",").map((part) => part.trim());
}

export const hasTimeColumns = (columns: readonly string[], name: string): boolean =>
  timeColumnsIn(columns, name).every((part) => matchColumns(columns, part).length > 0);

/** A last column of whole numbers is the hour, or else hhmm or hhmmss, which may have lost their zeros in front. */
function asClock(texts: (string | null)[]): (string | null)[] {
  if (!texts.every((text) => text === null || /^\d{1,6}$/.test(text))) return texts;
  const longest = texts.reduce((most, text) => Math.max(most, text?.length ?? 0), 0);
  const digits = 2 * Math.ceil(longest / 2);
  return texts.map(
    (text) =>
      text &&
      text
        .padStart(digits, "0")
        .padEnd(4, "0")
        .replace(/\d\d(?!$)/g, "$&:"),
  );
}

/** year, month and day, or year and day of the year, or a whole date; then a clock, or hours, minutes and seconds. */
function joinColumns(columns: (string | null)[][], names: string[]): (string | null)[] {
  const parts = columns.map((texts) => texts.map((text) => text && text.replace(/^(\d+)\.0+$/, "$1")));
  const isYear = parts[0].every((text) => text === null || /^\d{1,4}$/.test(text));
  const hasDayOfYear = isYear && /^(doy|yday|dayofyear|jday|julianday)$/.test(nameStem(names[1]));
  const dateParts = !isYear ? 1 : hasDayOfYear ? 2 : 3;
  if (hasDayOfYear) parts[1] = parts[1].map((text) => text && text.padStart(3, "0"));
  if (parts.length === dateParts + 1) parts[dateParts] = asClock(parts[dateParts]);
  return parts[0].map((_, row) => {
    const cells = parts.map((part) => part[row]);
    if (cells.includes(null)) return null;
    const clock = cells.slice(dateParts).map((cell) => cell?.replace(/^\d(?!\d)/, "0$&"));
    return `${cells.slice(0, dateParts).join("-")} ${clock.join(":")}`.trim();
  });
}

/** Numbers that are dates, in a form that `parseDate` reads; undefined if they are plain numbers. */
function digitsAsDates(texts: (string | null)[], { dateOrder }: DateOptions): (string | null)[] | undefined {
  if (dateOrder === "none") return undefined;
  const whole = (text: string): string => text.replace(/\.0$/, "");
  const distinct = [...new Set(texts)].flatMap((text) => (text === null ? [] : whole(text)));
  const { length } = distinct[0] ?? "";
  const isValid = (text: string): boolean =>
    text.length === length && DATE_DIGITS.test(text) && !!parseDate(text)?.read("ymd", 0);
  if (length > 0 && distinct.filter(isValid).length >= MIN_VALID_SHARE * distinct.length)
    return texts.map((text) => text && whole(text));
  // ddmmyy and the like are dates only on the user's word. As numbers they lose a zero in front.
  if (!dateOrder || !distinct.every((text) => /^\d{5,8}$/.test(text))) return undefined;
  const digits = distinct.some((text) => text.length > 6) ? 8 : 6;
  const parts = dateOrder === "ymd" ? /^(\d+)(\d\d)(\d\d)$/ : /^(\d\d)(\d\d)(\d+)$/;
  return texts.map((text) => text && whole(text).padStart(digits, "0").replace(parts, "$1-$2-$3"));
}

/** `wanted` is the kind that the times must have, as those of targets must. */
export function readTimeColumn(
  cells: Cells,
  reader: ColumnReader,
  name: string,
  options: DateOptions,
  wanted?: TimeKind,
): Times {
  const columns = timeColumnsIn(cells.columns, name).map((part) => findColumn(cells, part));
  const names = columns.map((column) => cells.columns[column]);
  const subject = `Column ${quoted(names.join())} of ${cells.name}`;
  const warn = (warning: string): void => warnOnce(cells.warnings, warning);
  const [column] = columns;
  const unit = reader.unit(column) ?? "";
  const textsOf = (one: number): (string | null)[] =>
    Array.from({ length: cells.length }, (_, row) => {
      const cell = cells.cell(row, one);
      return reader.isMissing(cell) || NO_TIME.test(String(cell)) ? null : String(cell);
    });
  const mismatch = (found: string): InputError =>
    new InputError(
      `${subject} holds ${found}, and the times of the observations are ${wanted}s. Write both in the same way.`,
    );

  let texts = columns.length > 1 ? joinColumns(columns.map(textsOf), names) : textsOf(column);
  const distinct = [...new Set(texts)].filter((text) => text !== null);
  if (distinct.length === 0) throw new InputError(`${subject} is empty.`);
  const isNumeric = 2 * distinct.filter(isNumber).length > distinct.length;

  const label = columns.length === 1 ? cells.dateLabel?.(column) : undefined;
  const fromUnit = isNumeric && columns.length === 1 ? dateReader(unit, "standard") : undefined;
  if (label ?? fromUnit) {
    if (wanted === "number") throw mismatch("dates");
    const numbers = isNumeric ? reader.numbers(column) : undefined;
    const keys = texts.map((text, row) => (numbers ? numbers[row] : (text ?? NaN)));
    const known = [...new Set(keys)].filter((key) => !Number.isNaN(key));
    const { days, isSqueezed } = daysOfLabels(
      known.map((key) => label?.(key) ?? fromUnit?.(Number(key)) ?? ""),
    );
    const dayOf = new Map(known.map((key, i) => [key, days[i]]));
    const bad = [...keys.keys()].filter((row) => Number.isNaN(dayOf.get(keys[row])));
    if (bad.length > 0) {
      throw new InputError(
        `${subject} has ${keys[bad[0]]}, which its unit does not make a date (${nameRows(bad, cells.lines)}). ` +
          `If that means missing, name it with ${optionName("missing")}.`,
        bad,
      );
    }
    if (isSqueezed) warn(squeezedWarning(subject));
    return { kind: "date", values: Float64Array.from(keys, (key) => dayOf.get(key) ?? NaN) };
  }

  if (isNumeric) {
    const dates = wanted === "number" ? undefined : digitsAsDates(texts, options);
    if (!dates && wanted === "date") throw mismatch(`numbers such as ${distinct[0]}`);
    if (!dates) {
      const values = reader.numbers(column);
      const isSerial = values.every((value) => !(value < SERIAL_DAYS[0] || value > SERIAL_DAYS[1]));
      if (isSerial && !options.dateOrder && /date|datum|fecha/i.test(names[0])) {
        warn(
          `${subject} has numbers such as ${distinct[0]}, which were taken as they are. If they are a spreadsheet's dates, ` +
            `format them as dates, or head the column ${quoted(`${names[0]} (days since 1899-12-30)`)}.`,
        );
      }
      return { kind: "number", values };
    }
    if (!options.dateOrder && !wanted && !/^\d{8}(\d{4}|\d{6})?(\.0)?$/.test(distinct[0])) {
      warn(
        `${subject} has numbers such as ${distinct[0]}, which were read as dates. ` +
          `If they are plain numbers, pass ${optionName("dateOrder", "none")}.`,
      );
    }
    texts = dates;
  } else if (wanted === "number") throw mismatch(`text such as ${quoted(distinct[0])}`);

  const periods = readDates(texts, options, {
    subject,
    warn,
    name: (rows) => nameRows(rows, cells.lines),
    order: orderInHeading(`${names[0]} ${unit}`),
  });
  return {
    kind: "date",
    values: Float64Array.from(periods, (period) => (period?.start ?? NaN) / MS_PER_DAY),
  };
}
