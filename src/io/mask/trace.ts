// The outlines of the blocked cells of a grid. Cells that touch at a corner are joined there, so nothing slips between.

/** A corner of the cells: cell (column, row) reaches from there to (column + 1, row + 1). */
export type Corner = [column: number, row: number];

/** Where two blocked cells touch at a corner, this share of each side is cut from the two open cells. */
const BRIDGE = 1 / 64;
/** Along the columns, then anticlockwise. */
const STEPS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];
/** For each heading, the cell ahead of a corner and to the left. The one to the right is that of the heading before. */
const AHEAD_LEFT = [
  [0, 0],
  [-1, 0],
  [-1, -1],
  [0, -1],
];

class Tracer {
  /** For each blocked cell that has been reached, its polygon counted from 1. */
  private readonly owners: Int32Array;
  /** Whether a ring has run along the cell's lower side. */
  private readonly isTraced: Uint8Array;

  constructor(
    private readonly blocked: Uint8Array,
    private readonly columns: number,
    private readonly rows: number,
  ) {
    this.owners = new Int32Array(blocked.length);
    this.isTraced = new Uint8Array(blocked.length);
  }

  private isBlocked(column: number, row: number): boolean {
    const { columns, rows } = this;
    return (
      column >= 0 && column < columns && row >= 0 && row < rows && this.blocked[row * columns + column] > 0
    );
  }

  /** Gives the owner to every cell that is joined to the first by sides or corners. */
  private claim(first: number, owner: number): void {
    const { owners, columns } = this;
    owners[first] = owner;
    for (const waiting = [first]; waiting.length > 0;) {
      const cell = waiting.pop() ?? 0;
      for (let k = 0; k < 9; k++) {
        const column = (cell % columns) + (k % 3) - 1;
        const row = Math.floor(cell / columns) + Math.floor(k / 3) - 1;
        if (!this.isBlocked(column, row) || owners[row * columns + column]) continue;
        owners[row * columns + column] = owner;
        waiting.push(row * columns + column);
      }
    }
  }

  /** The ring that runs along the lower side of a cell, with the blocked cells on its left. */
  private ring(firstColumn: number, firstRow: number): Corner[] {
    const ring: Corner[] = [];
    let [column, row, heading] = [firstColumn, firstRow, 0];
    do {
      if (heading === 0) this.isTraced[row * this.columns + column] = 1;
      const right = (heading + 3) % 4;
      column += STEPS[heading][0];
      row += STEPS[heading][1];
      const leftIsBlocked = this.isBlocked(column + AHEAD_LEFT[heading][0], row + AHEAD_LEFT[heading][1]);
      const rightIsBlocked = this.isBlocked(column + AHEAD_LEFT[right][0], row + AHEAD_LEFT[right][1]);
      if (leftIsBlocked && !rightIsBlocked) continue;
      if (rightIsBlocked && !leftIsBlocked) {
        ring.push(
          [column - BRIDGE * STEPS[heading][0], row - BRIDGE * STEPS[heading][1]],
          [column + BRIDGE * STEPS[right][0], row + BRIDGE * STEPS[right][1]],
        );
      } else ring.push([column, row]);
      heading = rightIsBlocked ? right : (heading + 1) % 4;
    } while (column !== firstColumn || row !== firstRow || heading !== 0);
    return [...ring, ring[0]];
  }

  polygons(): Corner[][][] {
    const { blocked, owners, isTraced, columns } = this;
    const polygons: Corner[][][] = [];
    for (let cell = 0; cell < blocked.length; cell++) {
      if (!blocked[cell] || isTraced[cell] || (cell >= columns && blocked[cell - columns])) continue;
      // The first cell of a polygon lies on its outer ring.
      if (!owners[cell]) this.claim(cell, polygons.push([]));
      polygons[owners[cell] - 1].push(this.ring(cell % columns, Math.floor(cell / columns)));
    }
    return polygons;
  }
}

/** `blocked` runs row by row. Each polygon is its outer ring, anticlockwise, and then its holes. No two rings touch. */
export function tracePolygons(blocked: Uint8Array, columns: number): Corner[][][] {
  return new Tracer(blocked, columns, blocked.length / columns).polygons();
}
