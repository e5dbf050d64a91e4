// CSV, TSV and their kin.
import type { Cells } from "../table/cells.js";
import { unitInName } from "../table/names.js";
import { findLayout } from "./layout.js";
import { quickNumber } from "./numbers.js";

export function readDelimited(text: string, name: string, warnings: string[]): Cells {
  const { rows, names, units, body } = findLayout(text, name, warnings);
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
    lines: body.map((row) => rows.lines[row]),
    usualMark: rows.separator === ";" ? "," : rows.separator === "," ? "." : undefined,
    cell: (row, column) => rows.cell(body[row], kept[column]),
    quick(column, mark) {
      const { first, spans } = rows;
      const [place, code] = [kept[column], mark.charCodeAt(0)];
      const values = new Float64Array(body.length);
      for (let i = 0; i < body.length; i++) {
        const at = first[body[i]] + place;
        values[i] = at < first[body[i] + 1] ? quickNumber(text, spans[2 * at], spans[2 * at + 1], code) : NaN;
      }
      return values;
    },
  };
}
