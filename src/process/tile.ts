// One thread's factorisation of one tile at a time.
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import { MOST_PAIRS, tiling, type Layout, type Tiling } from "./layout.js";

/** Values at the points, row by row in the arena, after one row of zeros for padding. */
export interface Data {
  /** An even number. */
  columns: number;
  values: Float64Array;
}

export interface Workspace {
  layout: Layout;
  data: Data;
  scratch: Float64Array;
}

/** The correlation matrix K: a table, a decay, and the nugget as a share of the sill. */
export interface Correlation {
  table: Float64Array;
  phi: number;
  alpha: number;
}

/** Below this a conditional variance is rounding error, as in assembly/factorize.ts. */
export const SMALLEST_VARIANCE = 1e-12;

/** Data for `points` points: the given columns, which may be shorter, and zeros elsewhere. */
export function shareData(run: Run, given: Float64Array[], points: number): Data {
  const columns = (given.length + 1) & ~1;
  const values = run.zeros((points + 1) * columns);
  for (const [c, column] of given.entries()) {
    for (let i = 0; i < column.length; i++) values[(i + 1) * columns + c] = column[i];
  }
  return { columns, values };
}

function scratchLengths(m: number, columns: number): { work: number; total: number } {
  const { size, sites } = tiling(m);
  const work = 4 * size * (size + columns + 3);
  return { work, total: 8 * Math.ceil((MOST_PAIRS + work + sites * (columns + 1)) / 8) };
}

export function workspace(run: Run, layout: Layout, data: Data = shareData(run, [], 0)): Workspace {
  const scratch = run.allocate(Float64Array, run.threads * scratchLengths(layout.m, data.columns).total);
  return { layout, data, scratch };
}

/** A rough time in milliseconds to factorise every site once. */
export function costOf({ layout, data }: Workspace): number {
  const { size } = tiling(layout.m);
  return 2e-8 * layout.count * size * size * (size + 3 * data.columns + 6);
}

export class TileSolver {
  /** After `solve`: V_s for each site of the tile, then the residuals of each column, `stride` apart. */
  readonly out: Float64Array;
  readonly stride: number;
  private readonly tiling: Tiling;
  private readonly correlations: number;
  private readonly work: number;

  constructor(
    private readonly space: Workspace,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    const { work, total } = scratchLengths(space.layout.m, space.data.columns);
    this.tiling = tiling(space.layout.m, space.layout.count);
    this.stride = this.tiling.sites;
    this.work = space.scratch.byteOffset + 8 * thread * total;
    this.correlations = this.work + 8 * work;
    this.out = space.scratch.subarray(thread * total + work + MOST_PAIRS, (thread + 1) * total);
  }

  /** Returns the number of sites in the tile. `weights`, unless 0, is the address for their M_s. */
  solve(tile: number, { table, phi, alpha }: Correlation, weights = 0): number {
    this.correlate(tile, table, phi, this.correlations);
    return this.factorize(tile, alpha, this.correlations, weights);
  }

  /** The first half of `solve`: writes the correlation of each of the tile's pairs at the address `out`. */
  correlate(tile: number, table: Float64Array, phi: number, out = this.correlations): void {
    const { pairStart, distances } = this.space.layout;
    const pairs = pairStart[tile + 1] - pairStart[tile];
    this.kernels.correlate(table.byteOffset, phi, distances.byteOffset + 8 * pairStart[tile], pairs, out);
  }

  factorize(tile: number, alpha: number, correlations = this.correlations, weights = 0): number {
    const { layout, data } = this.space;
    const { size, entries, sites } = this.tiling;
    const start = tile * sites;
    const count = Math.min(sites, layout.count - start);
    this.kernels.factorize(
      layout.members.byteOffset + 4 * start * size,
      Math.ceil(count / 4),
      layout.m,
      layout.index.byteOffset + 2 * start * entries,
      correlations,
      alpha,
      data.values.byteOffset + 8 * data.columns,
      data.columns,
      this.work,
      this.out.byteOffset,
      sites,
      weights,
    );
    return count;
  }
}
