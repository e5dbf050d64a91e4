// What the page needs to know of a table to offer its columns.
import { InputError } from "../../errors.js";
import { toObservations, type Table } from "../../io/index.js";
import type { TableSummary } from "./protocol.js";

/** A column is read whole, so a long table gets no preview. */
const PREVIEW = { rows: 8, columns: 12, longest: 200_000 };

/** Undefined for a table that does not allow it. The fault is reported if the user picks the column that has it. */
function ifPossible<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function previewOf(table: Table): TableSummary["preview"] {
  const { lines, length } = table;
  if (!lines || length > PREVIEW.longest) return undefined;
  const names = table.columns.slice(0, PREVIEW.columns);
  const columns = names.map((_, column) => table.text(column));
  const row = (i: number): string[] => [String(lines[i]), ...columns.map((cells) => cells[i])];
  return {
    head: ["Line", ...names],
    rows: Array.from({ length: Math.min(length, PREVIEW.rows) }, (_, i) => row(i)),
  };
}

export function summarize(table: Table, time?: string): TableSummary {
  const { columns, coordinates: readings, warnings } = table;
  const known = warnings.length;
  const value = ifPossible(() => toObservations(table, { coordinates: readings[0], time }).valueName);
  const preview = ifPossible(() => previewOf(table));
  // Only the columns that are used in the end deserve warnings.
  warnings.length = known;
  return { columns, readings, value, preview };
}
