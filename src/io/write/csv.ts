// Predictions as CSV.
import { isPlainNumber } from "../text/numbers.js";
import type { EncodeOptions } from "../types.js";
import { type Columns, columnsFor, type Encoder } from "./columns.js";

/** A spreadsheet runs a cell that starts with one of these; a leading apostrophe makes it text. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** Semicolons and tabs are quoted too, since some spreadsheets split at them. */
const NEEDS_QUOTES = /[",;\t\r\n]/;

function field(cell: string | number): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  let text = FORMULA.test(cell) && cell !== "-" && !isPlainNumber(cell) ? `'${cell}` : cell;
  if (NEEDS_QUOTES.test(text)) text = `"${text.replaceAll('"', '""')}"`;
  return text;
}

function linesOf(columns: Columns): string {
  let text = "";
  for (let row = 0; row < columns[0].cells.length; row++) {
    for (let c = 0; c < columns.length; c++)
      text += field(columns[c].cells[row]) + (c + 1 < columns.length ? "," : "\n");
  }
  return text;
}

export function csvEncoder(options: EncodeOptions): Encoder {
  const utf8 = new TextEncoder();
  let started = false;
  return {
    write(batch) {
      const columns = columnsFor(batch, options);
      const header = started ? "" : `${columns.map(({ name }) => field(name)).join(",")}\n`;
      started = true;
      return utf8.encode(header + linesOf(columns));
    },
    end: () => new Uint8Array(),
  };
}
