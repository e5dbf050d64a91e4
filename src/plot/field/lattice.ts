// Recognises a grid from the coordinates of its sites, and finds the cell that holds a point.
import type { Path } from "../../geometry/shapes.js";
import type { Sites } from "../../model/types.js";
import { median } from "../text/numbers.js";
import type { Outline } from "../frame/outline.js";
import { centered, coordinatesOf, eachSite, type Projection } from "../frame/projection.js";

/** The centres of the cells along one axis, ascending, and where each cell starts and ends. */
export interface Axis {
  centers: Float64Array;
  starts: Float64Array;
  ends: Float64Array;
}

export interface Lattice {
  x: Axis;
  y: Axis;
  /** The row of the site in each cell, with x running fastest; or EMPTY, or BLOCKED. */
  rows: Int32Array;
}

export const EMPTY = -1;
/** A cell whose centre is in a barrier. */
export const BLOCKED = -2;
const MAX_CELLS_PER_SITE = 64;
const MAX_CELLS = 1e8;
const MIN_SITES = 9;

/** Undefined for sites that are scattered. A sparse sample of a grid counts as scattered. */
export function findLattice(projection: Projection, sites: Sites): Lattice | undefined {
  const count = coordinatesOf(sites).x.length;
  const limit = Math.min(MAX_CELLS, MAX_CELLS_PER_SITE * count);
  const [xs, ys] = [new Set<number>(), new Set<number>()];
  eachSite(sites, (x, y) => {
    if (xs.size * ys.size > limit) return;
    xs.add(centered(projection, x));
    ys.add(y);
  });
  if (count < MIN_SITES || xs.size < 2 || ys.size < 2 || xs.size * ys.size > limit) return undefined;

  const [x, y] = [axisOf(xs), axisOf(ys)];
  const rows = new Int32Array(xs.size * ys.size).fill(EMPTY);
  eachSite(sites, (first, second, row) => {
    rows[cellAlong(y, second) * xs.size + cellAlong(x, centered(projection, first))] = row;
  });
  let [filled, connected] = [0, 0];
  for (let cell = 0; cell < rows.length; cell++) {
    if (rows[cell] === EMPTY) continue;
    filled++;
    const hasRowNeighbor = rows[cell - 1] >= 0 || rows[cell + 1] >= 0;
    if (hasRowNeighbor && (rows[cell - xs.size] >= 0 || rows[cell + xs.size] >= 0)) connected++;
  }
  return connected > 0.7 * filled ? { x, y, rows } : undefined;
}

/** Whether the sites are every cell of a grid. */
export function isWholeGrid(sites: Sites): boolean {
  return findLattice({ kind: "plane" }, sites)?.rows.includes(EMPTY) === false;
}

/** Neighbouring cells meet half way between their centres, except where whole rows or columns are missing. */
function axisOf(values: Set<number>): Axis {
  const centers = Float64Array.from(values).sort();
  const gaps = centers.slice(1).map((center, i) => center - centers[i]);
  const medianGap = median(gaps.slice());
  const halfWidth = (i: number): number => {
    const expected = Math.max(medianGap, Math.min(gaps[i - 1] ?? Infinity, gaps[i + 1] ?? Infinity));
    return (gaps[i] <= 1.5 * expected ? gaps[i] : medianGap) / 2;
  };
  return {
    centers,
    starts: centers.map((center, i) => center - halfWidth(i - 1)),
    ends: centers.map((center, i) => center + halfWidth(i) * (1 + 1e-9)),
  };
}

/** How many of the ascending numbers are at most `value`. */
function countAtMost(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The cell that holds a coordinate, or −1. */
export function cellAlong({ starts, ends }: Axis, value: number): number {
  const cell = countAtMost(starts, value) - 1;
  return cell >= 0 && value <= ends[cell] ? cell : -1;
}

/** Marks the cells that have no value because their centres are blocked. */
export function markBlocked(lattice: Lattice, outline: Outline, hasValue: (row: number) => boolean): void {
  const { x, y, rows } = lattice;
  // A centre on a barrier's edge is blocked too, so each row is scanned just above and just below its centres.
  const [xTolerance, yTolerance] = [x, y].map(({ starts, ends }) => 1e-6 * (ends[0] - starts[0]));
  const scanLines = [-yTolerance, yTolerance].map((offset) => y.centers.map((center) => center + offset));
  const mark = (rings: Path[], outside: boolean, heights: Float64Array): void => {
    const crossings = new Map<number, number[]>();
    if (outside) heights.forEach((_, j) => crossings.set(j, [-Infinity, Infinity]));
    for (const ring of rings) {
      for (let at = 2; at < ring.length; at += 2) {
        const last = countAtMost(heights, Math.max(ring[at - 1], ring[at + 1]));
        for (let j = countAtMost(heights, Math.min(ring[at - 1], ring[at + 1])); j < last; j++) {
          const share = (heights[j] - ring[at - 1]) / (ring[at + 1] - ring[at - 1]);
          if (!crossings.has(j)) crossings.set(j, []);
          crossings.get(j)?.push(ring[at - 2] + share * (ring[at] - ring[at - 2]));
        }
      }
    }
    for (const [j, line] of crossings) {
      const sorted = Float64Array.from(line).sort();
      for (let k = 0; k + 1 < sorted.length; k += 2) {
        const last = countAtMost(x.centers, sorted[k + 1] + xTolerance);
        for (let i = countAtMost(x.centers, sorted[k] - xTolerance); i < last; i++) {
          const cell = j * x.centers.length + i;
          if (rows[cell] < 0 || !hasValue(rows[cell])) rows[cell] = BLOCKED;
        }
      }
    }
  };
  for (const heights of scanLines) {
    for (const rings of [...outline.polygons, ...(outline.dated?.polygons ?? [])])
      mark(rings, false, heights);
    if (outline.domain) mark(outline.domain.rings, true, heights);
  }
}

/**
 * The row to show at (x, y), which lies in the blocked cell (i, j): that of the nearest open cell in that direction.
 * Colour then reaches the shore, with no staircase of blank corners.
 */
export function nearestOpenRow(lattice: Lattice, i: number, j: number, x: number, y: number): number {
  const across = (x - lattice.x.centers[i]) / (lattice.x.ends[i] - lattice.x.starts[i]);
  const up = (y - lattice.y.centers[j]) / (lattice.y.ends[j] - lattice.y.starts[j]);
  const [column, line] = [adjacentCell(lattice.x, i, across), adjacentCell(lattice.y, j, up)];
  const rowAt = (a: number, b: number): number => lattice.rows[b * lattice.x.centers.length + a];
  const [sideways, upwards] = [rowAt(column, j), rowAt(i, line)];
  if (sideways >= 0 && (upwards < 0 || Math.abs(across) > Math.abs(up))) return sideways;
  return upwards >= 0 ? upwards : Math.max(EMPTY, rowAt(column, line));
}

/** The next cell in a direction if it touches this one, and otherwise this one. */
function adjacentCell({ starts, ends }: Axis, cell: number, direction: number): number {
  if (direction < 0) return ends[cell - 1] >= starts[cell] ? cell - 1 : cell;
  return starts[cell + 1] <= ends[cell] ? cell + 1 : cell;
}
