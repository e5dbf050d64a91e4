// CSV, TSV and other delimited text.
import type { Cells } from "../table/cells.js";
import { unitInName } from "../table/names.js";
import { findLayout } from "./layout.js";
import { parseSimpleNumber } from "./numbers.js";
import type { Rows } from "./split.js";

/** Removes the block comment that opens a PANGAEA file, but not its line breaks, so that lines keep their numbers. */
function withoutBlockComment(text: string): string {
  const end = /^\s{0,99}"?\/\*/.test(text) ? text.indexOf("*/") : -1;
  if (end < 0) return text;
  const rest = text.slice(end);
  return text.slice(0, end).replace(/[^\r\n]+/g, " ") + rest.slice(rest.search(/[\r\n]|$/));
}

export function readDelimited(whole: string, name: string, warnings: string[], separator?: string): Cells {
  const text = withoutBlockComment(whole);
  const { rows, names, units, body } = findLayout(text, name, warnings, separator);
  // Spreadsheets save columns with neither a name nor content.
  const kept = [...names.keys()].filter(
    (column) => names[column] || body.some((row) => rows.cell(row, column)),
  );
  return {
    name,
    warnings,
    columns: kept.map((column) => names[column].replace(/\s+/g, " ") || `column ${column + 1}`),
    units: kept.map((column) => unitInName(units[column] ?? "") ?? units[column]),
    length: body.length,
    lines:
      body[body.length - 1] - body[0] < body.length
        ? rows.lines.slice(body[0], body[0] + body.length)
        : body.map((row) => rows.lines[row]),
    usualMark: rows.separator === ";" ? "," : rows.separator === "," ? "." : undefined,
    cell: (row, column) => rows.cell(body[row], kept[column]),
    fastNumbers: (column, mark) => simpleNumbers(rows, body, kept[column], mark.charCodeAt(0)),
  };
}

function simpleNumbers(
  { text, first, spans }: Rows,
  body: Uint32Array,
  column: number,
  mark: number,
): Float64Array {
  const values = new Float64Array(body.length);
  for (let i = 0; i < body.length; i++) {
    const at = first[body[i]] + column;
    values[i] =
      at < first[body[i] + 1] ? parseSimpleNumber(text, spans[2 * at], spans[2 * at + 1], mark) : NaN;
  }
  return values;
}
