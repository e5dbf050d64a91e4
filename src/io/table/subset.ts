// Some of the rows of a table.
import type { Cells } from "./cells.js";

export function subset(cells: Cells, rows: readonly number[]): Cells {
  const { lines, profiles, fastNumbers } = cells;
  return {
    ...cells,
    length: rows.length,
    lines: lines && Uint32Array.from(rows, (row) => lines[row]),
    profiles: profiles && { depth: profiles.depth, of: (row) => profiles.of(rows[row]) },
    cell: (row, column) => cells.cell(rows[row], column),
    fastNumbers:
      fastNumbers &&
      ((column, mark) => {
        const all = fastNumbers(column, mark);
        return Float64Array.from(rows, (row) => all[row]);
      }),
  };
}
