// Ocean Data View's spreadsheet format, in which only the first row of a station has its name, time and position.
import type { Cells } from "../table/cells.js";

export function isOdv(text: string, { columns }: Cells): boolean {
  const opening = columns.slice(0, 3).join().toLowerCase();
  return opening === "cruise,station,type" || (text.startsWith("//") && /,station,/.test(opening));
}

/** Gives each continuation row the leading cells of its station's first row. */
export function withStationsCarriedDown(cells: Cells): Cells {
  const { length, columns } = cells;
  const stationRow = new Uint32Array(length);
  // The columns before this one describe the station: no continuation row fills them.
  let firstMeasured = columns.length;
  for (let row = 0; row < length; row++) {
    let blank = 0;
    while (blank < columns.length && cells.cell(row, blank) === "") blank++;
    // A continuation row lacks at least the cruise, the station and both coordinates.
    const continues = row > 0 && blank >= 4;
    stationRow[row] = continues ? stationRow[row - 1] : row;
    if (continues) firstMeasured = Math.min(firstMeasured, blank);
  }
  return {
    ...cells,
    auxiliary: columns.filter((name) => /^(cruise|station|type|bot\.? ?depth.*)$/i.test(name)),
    // Cells that the fast reader finds empty are read again through here.
    cell: (row, column) => cells.cell(column < firstMeasured ? stationRow[row] : row, column),
  };
}
