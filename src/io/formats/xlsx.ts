// Excel workbooks. A sheet becomes CSV, so titles, rows of units and totals are treated as they are in text, and a
// line in a message is the sheet's row.
import { strFromU8, zipSync } from "fflate";
import readWorkbook, { type Sheet } from "read-excel-file/universal";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable } from "../messages.js";
import type { Cells } from "../table/cells.js";
import { coordinatesByName } from "../table/names.js";
import { readDelimited } from "../text/delimited.js";
import type { InputFile } from "../types.js";
import { choosePart } from "./choice.js";
import { asCell } from "./records.js";
import { unzip } from "./zip.js";

const HEADER_ROWS = 100;

/** The library fills the rectangle up to a sheet's last cell, so one stray cell could take all the memory. */
function checkSheetSize(name: string, xml: string): void {
  let [rows, columns] = [0, 1];
  for (const [, letters, row] of xml.matchAll(/\sr=["']([A-Z]{0,9})(\d{1,15})/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0),
    );
  }
  checkLimit(`A sheet of ${name}`, rows * columns, LIMITS.sheetCells, "cells up to its last one");
}

async function sheetsOf(file: InputFile): Promise<Sheet[]> {
  const parts = unzip(file, (path) => /^xl\/.{1,200}\.(xml|rels)$/.test(path));
  for (const path in parts)
    if (/sheets?\b/.test(path)) checkSheetSize(file.name, strFromU8(parts[path], true));
  try {
    // The library unpacks compressed entries in workers of its own and with no limit, so it is given them unpacked.
    return await readWorkbook(zipSync(parts, { level: 0 }).buffer as ArrayBuffer);
  } catch (error) {
    throw unreadable(file.name, "an Excel workbook", error);
  }
}

function csvField(value: unknown): string {
  const cell = asCell(value);
  if (typeof cell === "number" || cell === "") return String(cell);
  return `"${cell.replaceAll('"', '""').replace(/[\r\n]/g, " ")}"`;
}

/** The sheet that `file.layer` names; or the only one that has coordinates, or any content. */
export async function readXlsx(file: InputFile, warnings: string[]): Promise<Cells> {
  const sheets = (await sheetsOf(file)).filter(({ data }) => data.length > 0);
  if (sheets.length === 0) throw new InputError(`${file.name} is empty.`);
  const located = sheets.filter(({ data }) =>
    data.slice(0, HEADER_ROWS).some((row) => coordinatesByName(row.map(String)).length > 0),
  );
  const [all, likely] = [sheets, located.length > 0 ? located : sheets].map((some) =>
    some.map(({ sheet }) => sheet),
  );
  const chosen = choosePart(file, "sheet", all, likely);
  const text = sheets[all.indexOf(chosen)].data.map((row) => row.map(csvField).join()).join("\n");
  return readDelimited(text, all.length > 1 ? `${file.name}/${chosen}` : file.name, warnings, ",");
}
