// Delimited text, cut into rows and cells. Only positions are kept: a million rows need no million strings,
// a column that nobody asks for costs nothing, and every row knows its line.
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
/** The arrays start with room for a typical table of the text's size, up to this many characters. */
const MAX_PRESIZED = 2 ** 22;

function doubled(array: Uint32Array): Uint32Array<ArrayBuffer> {
  const larger = new Uint32Array(2 * array.length);
  larger.set(array);
  return larger;
}

export class Rows {
  count = 0;
  /** The line on which each row starts, counted from 1. */
  lines: Uint32Array;
  /** The first line whose opening quote has no closing one, or 0. */
  unclosed = 0;
  /** Row r has the cells from `first[r]` up to `first[r + 1]`. */
  first: Uint32Array;
  /** Where each cell starts and ends in the text, quotes included. */
  spans: Uint32Array;

  /** A space as the separator stands for any run of spaces and tabs. Empty lines make no row. */
  constructor(
    readonly text: string,
    readonly separator: string,
    name: string,
  ) {
    const room = 2 ** Math.ceil(Math.log2(Math.min(text.length, MAX_PRESIZED) + 64));
    [this.lines, this.first, this.spans] = [16, 16, 2].map((share) => new Uint32Array(room / share));
    this.split(name);
  }

  private split(name: string): void {
    const { text, separator } = this;
    const separatorCode = separator.charCodeAt(0);
    const alternativeCode = separatorCode === SPACE ? TAB : separatorCode;
    const size = text.length;
    let [at, line, cells] = [0, 1, 0];
    while (at < size) {
      const rowStart = at;
      const rowLine = line;
      const rowCells = cells;
      let code: number;
      do {
        code = text.charCodeAt(at);
        while (code === SPACE || (code === TAB && separatorCode !== TAB)) code = text.charCodeAt(++at);
        const start = at;
        if (code === QUOTE) {
          const end = this.closingQuote(at, separatorCode, alternativeCode);
          const breaks = text.slice(at, Math.max(at, end)).match(/\r\n?|\n/g)?.length ?? 0;
          // A comment may hold a lone quote.
          const comment = text.charCodeAt(rowStart) === HASH;
          if (end >= 0 && !(comment && breaks)) [at, line] = [end, line + breaks];
          else if (end === -1 && !comment) this.unclosed ||= line;
          code = text.charCodeAt(at);
        }
        while (
          at < size &&
          code !== separatorCode &&
          code !== alternativeCode &&
          code !== LF &&
          code !== CR
        ) {
          code = text.charCodeAt(++at);
        }
        if (at > start || separatorCode !== SPACE) {
          if (2 * cells === this.spans.length) this.growCells(cells, name);
          this.spans[2 * cells] = start;
          this.spans[2 * cells++ + 1] = at;
        }
        at++;
      } while (code === separatorCode || code === alternativeCode);
      if (code === CR && text.charCodeAt(at) === LF) at++;
      line++;
      if (cells - rowCells <= 1 && !text.slice(rowStart, at).trim()) cells = rowCells;
      else this.endRow(rowLine, cells, name);
    }
  }

  /** Just past the closing quote; -1 if there is none, and -2 if the quotes are only part of the cell's text. */
  private closingQuote(open: number, separatorCode: number, alternativeCode: number): number {
    const { text } = this;
    let close = text.indexOf('"', open + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    if (close < 0) return -1;
    let next = close + 1;
    while (separatorCode !== SPACE && text.charCodeAt(next) === SPACE) next++;
    const code = text.charCodeAt(next);
    if (
      next >= text.length ||
      code === separatorCode ||
      code === alternativeCode ||
      code === LF ||
      code === CR
    )
      return close + 1;
    return /[\r\n]/.test(text.slice(open, close)) ? -1 : -2;
  }

  private growCells(cells: number, name: string): void {
    checkLimit(name, cells, LIMITS.cells, "cells or more");
    this.spans = doubled(this.spans);
  }

  private endRow(line: number, cells: number, name: string): void {
    if (this.count + 2 > this.first.length)
      [this.first, this.lines] = [doubled(this.first), doubled(this.lines)];
    if (cells - this.first[this.count] > LIMITS.columns) {
      throw new InputError(`Line ${line} of ${name} has more columns than the limit of ${LIMITS.columns}.`);
    }
    if (this.count > LIMITS.rows) checkLimit(name, this.count, LIMITS.rows, "rows or more");
    this.lines[this.count++] = line;
    this.first[this.count] = cells;
  }

  width(row: number): number {
    return this.first[row + 1] - this.first[row];
  }

  /** The cell as it stands in the file; empty past the end of its row. */
  raw(row: number, column: number): string {
    if (column >= this.width(row)) return "";
    const at = 2 * (this.first[row] + column);
    return this.text.slice(this.spans[at], this.spans[at + 1]);
  }

  /** The cell without its quotes and outer spaces. */
  cell(row: number, column: number): string {
    const raw = this.raw(row, column).trim();
    if (raw.length < 2 || raw.charCodeAt(0) !== QUOTE || !raw.endsWith('"')) return raw;
    return raw.slice(1, -1).replaceAll('""', '"').trim();
  }

  cells(row: number): string[] {
    return Array.from({ length: this.width(row) }, (_, column) => this.cell(row, column));
  }
}
