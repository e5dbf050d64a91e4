// Sites that lie in rows and columns, recognised from their coordinates alone.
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
const MOST_CELLS_PER_SITE = 64;
const MOST_CELLS = 1e8;
const FEWEST_SITES = 9;

/** Undefined when the sites are scattered. A thin sample of a grid counts as scattered. */
export function findLattice(projection: Projection, sites: Sites): Lattice | undefined {
  const count = coordinatesOf(sites).x.length;
  const limit = Math.min(MOST_CELLS, MOST_CELLS_PER_SITE * count);
  const [xs, ys] = [new Set<number>(), new Set<number>()];
  eachSite(sites, (x, y) => {
    if (xs.size * ys.size > limit) return;
    xs.add(centered(projection, x));
    ys.add(y);
  });
  if (count < FEWEST_SITES || xs.size < 2 || ys.size < 2 || xs.size * ys.size > limit) return undefined;

  const [x, y] = [axisOf(xs), axisOf(ys)];
  const rows = new Int32Array(xs.size * ys.size).fill(EMPTY);
  eachSite(sites, (first, second, row) => {
    rows[cellAlong(y, second) * xs.size + cellAlong(x, centered(projection, first))] = row;
  });
  let [filled, inside] = [0, 0];
  for (let cell = 0; cell < rows.length; cell++) {
    if (rows[cell] === EMPTY) continue;
    filled++;
    const beside = rows[cell - 1] >= 0 || rows[cell + 1] >= 0;
    if (beside && (rows[cell - xs.size] >= 0 || rows[cell + xs.size] >= 0)) inside++;
  }
  return inside > 0.7 * filled ? { x, y, rows } : undefined;
}

/** Cells meet half way, except across a gap where whole rows or columns are absent. */
function axisOf(values: Set<number>): Axis {
  const centers = Float64Array.from(values).sort();
  const gaps = centers.slice(1).map((center, i) => center - centers[i]);
  const usual = median(gaps.slice());
  const reach = (i: number): number => {
    const expected = Math.max(usual, Math.min(gaps[i - 1] ?? Infinity, gaps[i + 1] ?? Infinity));
    return (gaps[i] <= 1.5 * expected ? gaps[i] : usual) / 2;
  };
  return {
    centers,
    starts: centers.map((center, i) => center - reach(i - 1)),
    ends: centers.map((center, i) => center + reach(i) * (1 + 1e-9)),
  };
}

/** How many of the ascending numbers are at most `value`. */
function rank(sorted: Float64Array, value: number): number {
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
  const cell = rank(starts, value) - 1;
  return cell >= 0 && value <= ends[cell] ? cell : -1;
}

/** Marks the cells that have no value because their centres are blocked. */
export function markBlocked(lattice: Lattice, outline: Outline, hasValue: (row: number) => boolean): void {
  const { x, y, rows } = lattice;
  // A centre on a barrier's edge is blocked too, so each row is tried a hair above and a hair below.
  const [wider, higher] = [x, y].map(({ starts, ends }) => 1e-6 * (ends[0] - starts[0]));
  const trials = [-higher, higher].map((hair) => y.centers.map((center) => center + hair));
  const mark = (rings: Path[], outside: boolean, heights: Float64Array): void => {
    const crossings = new Map<number, number[]>();
    if (outside) heights.forEach((_, j) => crossings.set(j, [-Infinity, Infinity]));
    for (const ring of rings) {
      for (let at = 2; at < ring.length; at += 2) {
        const last = rank(heights, Math.max(ring[at - 1], ring[at + 1]));
        for (let j = rank(heights, Math.min(ring[at - 1], ring[at + 1])); j < last; j++) {
          const share = (heights[j] - ring[at - 1]) / (ring[at + 1] - ring[at - 1]);
          if (!crossings.has(j)) crossings.set(j, []);
          crossings.get(j)?.push(ring[at - 2] + share * (ring[at] - ring[at - 2]));
        }
      }
    }
    for (const [j, line] of crossings) {
      const sorted = Float64Array.from(line).sort();
      for (let k = 0; k + 1 < sorted.length; k += 2) {
        const last = rank(x.centers, sorted[k + 1] + wider);
        for (let i = rank(x.centers, sorted[k] - wider); i < last; i++) {
          const cell = j * x.centers.length + i;
          if (rows[cell] < 0 || !hasValue(rows[cell])) rows[cell] = BLOCKED;
        }
      }
    }
  };
  for (const heights of trials) {
    for (const rings of outline.polygons) mark(rings, false, heights);
    if (outline.domain) mark(outline.domain.rings, true, heights);
  }
}

/**
 * The row to show at (x, y), which lies in the blocked cell (i, j): the nearest of the cells on that side.
 * Colour then runs up to the shore, and leaves no staircase of blank corners.
 */
export function besideBlocked(lattice: Lattice, i: number, j: number, x: number, y: number): number {
  const across = (x - lattice.x.centers[i]) / (lattice.x.ends[i] - lattice.x.starts[i]);
  const up = (y - lattice.y.centers[j]) / (lattice.y.ends[j] - lattice.y.starts[j]);
  const [column, line] = [touching(lattice.x, i, across), touching(lattice.y, j, up)];
  const rowAt = (a: number, b: number): number => lattice.rows[b * lattice.x.centers.length + a];
  const [sideways, upwards] = [rowAt(column, j), rowAt(i, line)];
  if (sideways >= 0 && (upwards < 0 || Math.abs(across) > Math.abs(up))) return sideways;
  return upwards >= 0 ? upwards : Math.max(EMPTY, rowAt(column, line));
}

/** The next cell in a direction if it touches this one, and otherwise this one. */
function touching({ starts, ends }: Axis, cell: number, direction: number): number {
  if (direction < 0) return ends[cell - 1] >= starts[cell] ? cell - 1 : cell;
  return starts[cell + 1] <= ends[cell] ? cell + 1 : cell;
}
