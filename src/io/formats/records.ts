// Tables whose cells are typed values: those of databases, Parquet and the properties of features.
import { InputError } from "../../errors.js";
import type { Cells } from "../table/cells.js";

export interface Records extends Pick<Cells, "name" | "columns" | "length" | "auxiliary"> {
  value(row: number, column: number): unknown;
}

/** The records of rows that are objects, with a key for each column. */
export function recordsOf(
  rows: Record<string, unknown>[],
  table: Omit<Records, "length" | "value">,
): Records {
  return { ...table, length: rows.length, value: (row, column) => rows[row][table.columns[column]] };
}

/** A date with no time of day is written without one. */
function dateText(date: Date): string {
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().replace(/(T00:00:00)?\.000Z$/, "");
}

export function asCell(value: unknown): string | number {
  if (typeof value === "number") return value;
  if (typeof value === "string") return value.trim();
  if (value == null) return "";
  if (value instanceof Date) return dateText(value);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (ArrayBuffer.isView(value)) return "(binary)";
  return JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part));
}

export function recordCells({ value, ...records }: Records, warnings: string[]): Cells {
  if (records.length === 0) throw new InputError(`${records.name} has no rows.`);
  return { ...records, warnings, usualMark: ".", cell: (row, column) => asCell(value(row, column)) };
}
