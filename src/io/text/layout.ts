// Finds the table in a text file: its separator, its header, and which rows are data.
import { counted, InputError, nameRows } from "../../errors.js";
import { quoted } from "../messages.js";
import { coordinatesByName } from "../table/names.js";
import { isMissingNumber, isNumber } from "./numbers.js";
import { Rows } from "./split.js";

export interface Layout {
  rows: Rows;
  names: string[];
  /** The row under the header, when it gives units. */
  units: string[];
  /** The rows that are data. */
  body: Uint32Array;
}

/** In order of preference. A comma comes late because it may be a decimal mark, and a space because any text has some. */
const SEPARATORS = ["\t", ";", "|", ",", " "];
const SAMPLE_ROWS = 40;
const COMMENT = /^(#(?!n\/a$)|\/\/|%|```)/i;
const UNIT = /deg|°|^[[(].*[)\]]$|^(k?m|met(er|re)s?)$/i;
const SUMMARY = /^((grand |sub)?totals?|sum|mean|average)\b/i;

const countNumbers = (cells: string[]): number => cells.filter(isNumber).length;
const isWord = (cell = ""): boolean => !isMissingNumber(cell) && !isNumber(cell);

/** Whether the row is certainly a comment. "#12" before some numbers may be a station's name. */
const isComment = (cells: string[]): boolean =>
  COMMENT.test(cells[0]) && (/^[#/%]+(\s|$)/.test(cells[0]) || countNumbers(cells) < 2);

/** The last rows of the file's first part, which lie past any titles. */
function sampleOf(rows: Rows): string[][] {
  const sample: string[][] = [];
  for (let row = Math.min(rows.count, 2000) - 1; row >= 0 && sample.length < SAMPLE_ROWS; row--) {
    const cells = rows.cells(row);
    if (cells.some(Boolean) && !isComment(cells)) sample.push(cells);
  }
  return sample;
}

function findSeparator(text: string, name: string): string {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text);
  if (declared) return declared[1];
  // Every row has two coordinates, so the right separator gives at least two numbers in most rows.
  for (const size of [4_000, 400_000]) {
    const start = text.slice(0, size);
    const tables = SEPARATORS.map(
      (separator) => new Rows(start.includes(separator) ? start : "", separator, name),
    );
    const samples = tables.map(sampleOf);
    const scores = samples.map((sample) => sample.filter((cells) => countNumbers(cells) >= 2).length);
    const best = Math.max(...scores);
    if (best < SAMPLE_ROWS / 2 && size < Math.min(text.length, 400_000)) continue;
    const splits = samples.map((sample) => sample.filter((cells) => cells.length > 1).length);
    // Spaces also split numbers off a title or a date, so they count only when no other separator splits the rows.
    const spacesOnly = Math.max(...splits.slice(0, -1)) < splits[splits.length - 1] / 2;
    const ranks = Math.max(...scores.slice(0, -1)) > 0 || spacesOnly ? scores : splits.slice(0, -1);
    const likely = tables.filter((_, i) => ranks[i] >= 0.7 * Math.max(...ranks));
    const namesCoordinates = (rows: Rows): boolean =>
      rows.count > 0 && coordinatesByName(rows.cells(0)).length > 0;
    return (likely.find(namesCoordinates) ?? likely[0]).separator;
  }
  return ",";
}

/** The header's row, or -1, and the first row that may be data. */
function findHeader(rows: Rows): { header: number; start: number } {
  const data = sampleOf(rows).filter((cells) => countNumbers(cells) >= 2);
  const widest = Math.max(0, ...data.map((cells) => cells.length));
  const numeric = [...Array(widest).keys()].filter(
    (column) => data.filter((cells) => isNumber(cells[column] ?? "")).length > data.length / 2,
  );

  // Titles fill few cells; a units row or a heading over groups of columns names no coordinates.
  let [header, best, start] = [-1, 0, 0];
  for (; start < rows.count; start++) {
    const cells = rows.cells(start);
    const comment = COMMENT.test(cells[0]);
    const names = comment ? uncommented(cells, rows.separator) : cells;
    const words = numeric.filter((column) => isWord(names[column])).length;
    const reaches = cells.length > (numeric.at(-1) ?? 0);
    if (!isComment(cells) && reaches && countNumbers(cells) >= 2 && words === 0) break;
    const filled = names.filter(Boolean).length;
    if (names.filter((cell) => isWord(cell)).length < 2 || (words < 2 && countNumbers(names) > 0)) continue;
    if (comment && data.length > 0 && !data.some((row) => row.length === names.length)) continue;
    const fits = data.length === 0 || names.length <= widest;
    const named = coordinatesByName(names).length > 0;
    const score = (named ? 4 : 0) + (comment ? 0 : 2) + (fits ? 1 + filled / (widest + filled) : 0.5);
    if (score > best) [header, best] = [start, score];
  }
  // With no row of numbers, all that follows the header is data, and reading a column says what is wrong with it.
  return { header, start: header < 0 || start === rows.count ? header + 1 : start };
}

function uncommented(cells: string[], separator: string): string[] {
  const first = cells[0].replace(/^(#+|\/\/|%)\s*/, "");
  if (first) return [first, ...cells.slice(1)];
  return separator === " " ? cells.slice(1) : cells;
}

/** The rows from `start` on that are data: not comments, notes, totals or repeats of the header. */
function findBody(rows: Rows, names: string[], start: number, name: string, warnings: string[]): Uint32Array {
  const body = new Uint32Array(rows.count - start);
  const [long, short, notes, commentLike]: number[][] = [[], [], [], []];
  const named = names.findLastIndex(Boolean) + 1;
  let count = 0;
  for (let row = start; row < rows.count; row++) {
    const end = copyPlainRows(rows, row, names.length, body, count);
    count += end - row;
    if ((row = end) === rows.count) break;
    const width = rows.width(row);
    if (width !== names.length || !startsDataRow(rows.cell(row, 0), names[0])) {
      const cells = rows.cells(row);
      const filled = cells.findLastIndex(Boolean) + 1;
      if (filled === 0 || cells.every((cell, column) => cell === (names[column] ?? ""))) continue;
      if (COMMENT.test(cells[0])) {
        if (width !== names.length || isComment(cells)) continue;
        commentLike.push(row);
      }
      const isSummary = row === rows.count - 1 && SUMMARY.test(cells[0]);
      if (isSummary || (width === 1 && isWord(cells[0]) && !/^[-+\d]|\d[,;\t]\s*-?\d/.test(cells[0]))) {
        notes.push(row);
        continue;
      }
      if (filled > names.length) long.push(row);
      if (width < named) short.push(row);
    }
    body[count++] = row;
  }

  const where = (found: number[]): string => `${name}, ${nameRows(found, rows.lines)}`;
  if (long.length > 0) {
    throw new InputError(
      `${where(long)}: ${rows.width(long[0])} cells under a header of ${names.length}. ` +
        `A cell that holds the separator, as a decimal comma may, must be in quotes.`,
    );
  }
  const fewer = `${where(short)}: fewer cells than the header's ${counted(named, "column")}.`;
  if (short.length > 0 && rows.separator === " ")
    throw new InputError(`${fewer} Write NA for a missing value.`);
  if (short.length > 0) warnings.push(`${fewer} The last ones were taken as missing.`);
  if (notes.length > 0)
    warnings.push(`${where(notes)}: skipped ${quoted(rows.cell(notes[0], 0))} as not data.`);
  if (commentLike.length > 0)
    warnings.push(`${where(commentLike)}: read as data, though it starts like a comment.`);
  return body.subarray(0, count);
}

/** Lists in `body`, from `at` on, the rows from `row` on that are full and start with a number. Returns the first other. */
function copyPlainRows(
  { text, spans, first, count }: Rows,
  row: number,
  width: number,
  body: Uint32Array,
  at: number,
): number {
  for (; row < count && first[row + 1] - first[row] === width; row++) {
    const code = text.charCodeAt(spans[2 * first[row]]);
    if (!(code >= 45 && code <= 57 && code !== 47)) break;
    body[at++] = row;
  }
  return row;
}

function startsDataRow(first: string, firstName: string): boolean {
  return first !== "" && first !== firstName && !COMMENT.test(first) && !SUMMARY.test(first);
}

/** Whether the row under the header gives units for certain. Units such as 1e-3 look like numbers. */
function isUnitsRow(cells: string[], couldBeData: boolean): boolean {
  const filled = cells.filter(Boolean);
  if (filled.length === 0 || COMMENT.test(cells[0])) return false;
  if (filled.every((cell) => /^[-–—:]+$/.test(cell))) return true;
  if (filled.some((cell) => /^degrees?_(east|north)$/.test(cell))) return true;
  const units = cells.filter((cell) => UNIT.test(cell) && !/^-?\d/.test(cell));
  return countNumbers(cells) < 2 && !couldBeData
    ? units.length > 0
    : units.filter((cell) => !/\d/.test(cell)).length >= 2;
}

export function findLayout(text: string, name: string, warnings: string[], separator?: string): Layout {
  const rows = new Rows(text, separator ?? findSeparator(text, name), name);
  if (rows.count === 0) throw new InputError(`${name} is empty.`);
  if (rows.unclosed) throw new InputError(`${name}, line ${rows.unclosed}: a quote opens and is not closed.`);
  const found = findHeader(rows);
  const { header } = found;
  let { start } = found;

  let names: string[];
  let units: string[] = [];
  if (header < 0) {
    while (start < rows.count - 1 && countNumbers(rows.cells(start)) < 2) start++;
    if (rows.width(start) < 2) {
      throw new InputError(`${name} has no columns separated by commas, semicolons, tabs, bars or spaces.`);
    }
    names = rows.cells(start).map((_, column) => String(column + 1));
    warnings.push(`${name} has no header, so its columns are called 1 to ${names.length}.`);
  } else {
    names = rows.cells(header);
    if (COMMENT.test(names[0])) names = uncommented(names, rows.separator);
    // R's write.table puts quoted row names under no heading.
    const rowNames =
      start < rows.count && rows.width(start) === names.length + 1 && rows.cell(start, names.length);
    if (rowNames && rows.raw(header, 0)[0] === '"' && /^"\d+"$/.test(rows.raw(start, 0))) names.unshift("");

    const below = header + 1 < rows.count ? rows.cells(header + 1) : [];
    const couldBeData = header + 1 >= start;
    if (isUnitsRow(below, couldBeData)) units = below;
    else if (
      !couldBeData &&
      below.some((cell) => isWord(cell)) &&
      !COMMENT.test(below[0]) &&
      countNumbers(below) === 0
    ) {
      warnings.push(`${name}, line ${rows.lines[header + 1]}: skipped as a second row of the header.`);
      units = below;
    }
    start = header + (units.length > 0 ? 2 : 1);
  }
  const body = findBody(rows, names, start, name, warnings);
  if (body.length === 0) throw new InputError(`${name} has a header and no rows of data.`);
  return { rows, names, units, body };
}
