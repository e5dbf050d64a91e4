// Turns the cells of any format into a `Table`: decides which are numbers, which are missing and which are errors.
import { counted, InputError, nameRows, optionName } from "../../errors.js";
import { indicesOf } from "../../numerics/arrays.js";
import { quoted, warnOnce } from "../messages.js";
import { coordinatesByName, findColumn, unitInName } from "./names.js";
import { applyQuality, isFlagName } from "./quality.js";
import {
  isMissingText,
  isMissingNumber,
  isNumber,
  type DecimalMark,
  decimalMarkOf,
  plainForm,
} from "../text/numbers.js";
import { readTimeColumn } from "../time/column.js";
import type { Table, TableOptions } from "../types.js";

/** What a reader supplies. Columns are numbered. */
export interface Cells extends Pick<Table, "name" | "columns" | "length" | "lines" | "crs" | "warnings"> {
  coordinates?: Table["coordinates"];
  units?: readonly (string | undefined)[];
  /** The decimal mark that is usual for this kind of file, for when no number shows it. */
  usualMark?: DecimalMark;
  /** Whether the columns are the variables of a NetCDF file or the bands of a raster, which hold numbers. */
  isNetcdf?: boolean;
  /** Columns that describe the rows, such as times and depths, and are not taken for the value unless named. */
  auxiliary?: readonly string[];
  /** When the rows are the levels of vertical profiles: the column of depths, and what tells the profiles apart. */
  profiles?: { depth: number; of(row: number): string | number };
  /** The column with a column's quality flags, where the format declares it. */
  flagsOf?(column: number): number | undefined;
  /** For a column that the format declares to be dates: what makes a cell "2020-08-15T12:00:00", in the file's calendar. */
  dateLabel?(column: number): ((cell: string | number) => string) | undefined;
  /** A number where the format stores one, with NaN for missing; otherwise the text. */
  cell(row: number, column: number): string | number;
  /** A column with NaN in the cells that are not simple numbers, when the reader has a fast way to read the rest. */
  fastNumbers?(column: number, mark: DecimalMark): Float64Array;
}

/** What a column shows of its decimal mark. */
interface MarkEvidence {
  /** The mark in most of the cells that can be read in only one way. */
  mark?: DecimalMark;
  /** The first row that could be read either way, such as 1,234. */
  ambiguousRow?: number;
  /** Whether it has numbers below a thousand with no separator, as a column of grouped whole numbers may. */
  small: boolean;
}

const CELLS_TO_DECIDE = 25;
/** "<0.5", "1.5m" and "12 m" are numbers with a qualifier, not categories. */
const QUALIFIED_NUMBER = /^[<>≤≥~]\s*[\d.]|^-?\d+([.,]\d+\s*|\s+|(?=[%°]))[^\d\s.,]{1,6}$/;

/** With a decimal mark, numbers are put in their plain form. */
function textOf(cells: Cells, column: number, mark: DecimalMark | undefined): string[] {
  const texts = [];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells.cell(row, column);
    if (typeof cell === "number") texts.push(Number.isNaN(cell) ? "" : String(cell));
    else texts.push((mark && plainForm(cell, mark)) ?? cell);
  }
  return texts;
}

export function tableOf(cells: Cells, options: TableOptions): Table {
  const { name, columns, length, lines, crs, warnings } = cells;
  const auxiliary = [...(cells.auxiliary ?? []), ...columns.filter(isFlagName)];
  const missingWords = new Set(options.missing?.map((code) => String(code).trim().toLowerCase()));
  const missingNumbers = [...missingWords]
    .map((word) => Number(plainForm(word, ".")))
    .filter(Number.isFinite);
  const isMissingCode = (cell: string | number): boolean => missingWords.has(String(cell).toLowerCase());
  const shown = new Map<number, MarkEvidence>();

  function evidence(column: number): MarkEvidence {
    const known = shown.get(column);
    if (known) return known;
    const votes = { ".": 0, ",": 0, either: 0 };
    let ambiguousRow: number | undefined;
    let small = false;
    for (let row = 0; row < length && votes["."] + votes[","] < CELLS_TO_DECIDE; row++) {
      const cell = cells.cell(row, column);
      if (typeof cell === "number" && !Number.isNaN(cell)) break;
      const mark = typeof cell === "string" && !isMissingCode(cell) ? decimalMarkOf(cell) : undefined;
      if (mark) votes[mark]++;
      else small ||= /^-?\d{1,3}$/.test(String(cell));
      if (mark === "either") ambiguousRow ??= row;
      // Many cells such as 57.125 in a file of commas settle it: nobody groups digits that way there.
      const isUsual = cells.usualMark === "." && options.decimal !== "comma";
      if (mark === "either" && votes.either > 1000 && isUsual && !String(cell).includes(","))
        votes["."] += CELLS_TO_DECIDE;
    }
    const mark: DecimalMark | undefined = votes[","] > votes["."] ? "," : votes["."] > 0 ? "." : undefined;
    shown.set(column, { mark, ambiguousRow, small });
    return { mark, ambiguousRow, small };
  }

  function markOf(column: number): DecimalMark {
    if (cells.isNetcdf) return ".";
    const { mark, ambiguousRow, small } = evidence(column);
    if (mark || ambiguousRow === undefined) return mark ?? ".";
    if (options.decimal) return options.decimal === "comma" ? "," : ".";

    // Every separator in this column has three digits after it, so the other columns decide.
    const example = String(cells.cell(ambiguousRow, column));
    const own: DecimalMark = example.includes(",") ? "," : ".";
    if (own === "." && cells.usualMark === ".") return own;
    const others = new Set([...columns.keys()].map((other) => evidence(other).mark).filter(Boolean));
    if (others.has(own) || (others.size === 0 && (own === "." || cells.usualMark === own))) return own;
    const where = `${name}, ${nameRows([ambiguousRow], lines)}: ${quoted(example)} in column ${quoted(columns[column])}`;
    const advice = `Pass ${optionName("decimal", "point")} or ${optionName("decimal", "comma")}.`;
    if (others.size === 0 || !small)
      throw new InputError(`${where} may be a decimal or thousands. ${advice}`, { option: "decimal" });
    const other: DecimalMark = own === "." ? "," : ".";
    warnOnce(
      warnings,
      `${where} was read as ${plainForm(example, other)}, by the other columns' decimal mark.`,
    );
    return other;
  }

  /** The usual column, in which every cell is a simple number with a decimal point, leaves nothing to decide. */
  function simpleNumbers(column: number): Float64Array | undefined {
    const values = cells.usualMark === "." && !options.decimal ? cells.fastNumbers?.(column, ".") : undefined;
    return values?.includes(NaN) ? undefined : values;
  }

  function anyNumbers(column: number): Float64Array {
    const mark = markOf(column);
    const values = cells.fastNumbers?.(column, mark) ?? new Float64Array(length).fill(NaN);
    const nonNumbers: number[] = [];
    for (let row = 0; row < length; row++) {
      if (!Number.isNaN(values[row])) continue;
      const cell = cells.cell(row, column);
      const value = typeof cell === "number" ? cell : Number(plainForm(cell, mark));
      if (Number.isFinite(value)) values[row] = value;
      else if (!isMissingNumber(String(cell)) && !isMissingCode(cell)) nonNumbers.push(row);
    }
    if (nonNumbers.length > 0) {
      const example = String(cells.cell(nonNumbers[0], column));
      throw new InputError(
        `Column ${quoted(columns[column])} of ${name} should hold numbers, but ` +
          `${counted(nonNumbers.length, "cell does", "cells do")} not (${nameRows(nonNumbers, lines)}): ` +
          `${nonNumbers.length > 1 ? "the first" : "it"} is ${quoted(example)}. ` +
          (isNumber(example) && decimalMarkOf(example)
            ? "The column mixes decimal points and decimal commas."
            : `Correct the file, or name a code for missing values with ${optionName("missing")}.`),
        nonNumbers,
      );
    }
    return values;
  }

  function numbers(column: number): Float64Array {
    const values = simpleNumbers(column) ?? anyNumbers(column);
    // A code such as -99.9 is stored inexactly in single precision.
    for (const code of missingNumbers.flatMap((number) => [number, Math.fround(number)])) {
      for (const row of indicesOf(values, code)) values[row] = NaN;
    }
    return values;
  }

  function isNumeric(column: number): boolean {
    if (cells.isNetcdf && !cells.auxiliary?.includes(columns[column])) return true;
    let balance = 0;
    for (let row = 0; row < length && Math.abs(balance) <= Math.min(length - row, 2000); row++) {
      const cell = cells.cell(row, column);
      if (isMissingNumber(String(cell)) || isMissingCode(cell)) continue;
      const numeric = typeof cell === "number" || isNumber(cell) || QUALIFIED_NUMBER.test(cell);
      balance += numeric ? 1 : -1;
    }
    return balance >= 0;
  }

  function text(column: number): string[] {
    let mark: DecimalMark | undefined;
    try {
      mark = !simpleNumbers(column) && isNumeric(column) ? markOf(column) : undefined;
    } catch (error) {
      // Cells that could be read in two ways are passed on as they are.
      if (!(error instanceof InputError)) throw error;
    }
    return textOf(cells, column, mark);
  }

  function categories(column: number): (string | null)[] {
    const level = (cell: string): string | null =>
      isMissingText(cell) || isMissingCode(cell) ? null : cell.normalize("NFC").replace(/\s+/g, " ");
    const values = text(column).map(level);
    const spellings = new Map<string, string>();
    for (const value of new Set(values)) {
      if (value === null) continue;
      const key = value.normalize("NFKC").toLowerCase().replace(/\.$/, "");
      const twin = spellings.get(key);
      if (twin !== undefined) {
        const where = `Column ${quoted(columns[column])} of ${name}`;
        warnOnce(
          warnings,
          `${where} has both ${quoted(twin)} and ${quoted(value)}. They count as different.`,
        );
      }
      spellings.set(key, value);
    }
    return values;
  }

  const unit = (column: number): string | undefined => cells.units?.[column] || unitInName(columns[column]);
  const reader = {
    ...{ numbers, unit },
    isMissing: (cell: string | number) => isMissingNumber(String(cell)) || isMissingCode(cell),
  };
  const byName =
    <T>(read: (column: number) => T) =>
    (column: string | number): T =>
      read(typeof column === "number" ? column : findColumn(cells, column));
  return {
    ...{ name, columns, length, lines, crs, warnings, auxiliary },
    coordinates: cells.coordinates ?? coordinatesByName(columns),
    numbers: byName((column) => applyQuality(cells, column, numbers(column), options.quality)),
    text: byName(text),
    isNumeric: byName(isNumeric),
    categories: byName(categories),
    isNetcdf: cells.isNetcdf === true,
    unit: byName(unit),
    times: (column, kind) => readTimeColumn(cells, reader, column, options, kind),
  };
}
