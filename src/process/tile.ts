// One thread's factorisation of one tile at a time.
import { addressOf, NO_ADDRESS, type Address } from "../kernels/address.js";
import { MAX_TILE_PAIRS, MIN_PIVOT } from "../kernels/generated/constants.js";
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import { tiling, type Layout, type Tiling } from "./layout.js";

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

/** Below this a conditional variance is rounding error. */
export const SMALLEST_VARIANCE = MIN_PIVOT;

/** Data for `points` points: the given columns, which may be shorter, and zeros elsewhere. */
export function shareData(run: Run, given: Float64Array[], points: number): Data {
  const columns = (given.length + 1) & ~1;
  const values = run.zeros((points + 1) * columns);
  for (const [c, column] of given.entries()) {
    for (let i = 0; i < column.length; i++) values[(i + 1) * columns + c] = column[i];
  }
  return { columns, values };
}

function scratchLengths(kernels: Kernels, m: number, columns: number): { work: number; total: number } {
  const { size, sites } = tiling(m);
  const work = kernels.factorizeWorkLength({ size, columns });
  return { work, total: 8 * Math.ceil((MAX_TILE_PAIRS + work + sites * (columns + 1)) / 8) };
}

export function workspace(run: Run, layout: Layout, data: Data = shareData(run, [], 0)): Workspace {
  const scratch = run.allocate(
    Float64Array,
    run.threads * scratchLengths(run.kernels, layout.m, data.columns).total,
  );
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
  private readonly correlations: Address;
  private readonly work: Address;

  constructor(
    private readonly space: Workspace,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    const { work, total } = scratchLengths(kernels, space.layout.m, space.data.columns);
    this.tiling = tiling(space.layout.m, space.layout.count);
    this.stride = this.tiling.sites;
    this.work = addressOf(space.scratch, thread * total);
    this.correlations = addressOf(space.scratch, thread * total + work);
    this.out = space.scratch.subarray(thread * total + work + MAX_TILE_PAIRS, (thread + 1) * total);
  }

  /** Returns the number of sites in the tile. `weights`, if given, is the address for their M_s. */
  solve(tile: number, { table, phi, alpha }: Correlation, weights = NO_ADDRESS): number {
    this.correlate(tile, table, phi, this.correlations);
    return this.factorize(tile, alpha, this.correlations, weights);
  }

  /** The first half of `solve`: writes the correlation of each of the tile's pairs at the address `out`. */
  correlate(tile: number, table: Float64Array, phi: number, out = this.correlations): void {
    const { pairStart, distances } = this.space.layout;
    const pairs = pairStart[tile + 1] - pairStart[tile];
    this.kernels.correlate({
      table: addressOf(table),
      phi,
      distances: addressOf(distances, pairStart[tile]),
      count: pairs,
      out,
    });
  }

  factorize(tile: number, alpha: number, correlations = this.correlations, weights = NO_ADDRESS): number {
    const { layout, data } = this.space;
    const { size, entries, sites } = this.tiling;
    const start = tile * sites;
    const count = Math.min(sites, layout.count - start);
    this.kernels.factorize({
      members: addressOf(layout.members, start * size),
      groups: Math.ceil(count / 4),
      m: layout.m,
      size,
      index: addressOf(layout.index, start * entries),
      correlations,
      alpha,
      data: addressOf(data.values, data.columns),
      columns: data.columns,
      work: this.work,
      out: addressOf(this.out),
      stride: sites,
      weights,
    });
    return count;
  }
}
