// One thread's factorisation of one tile at a time.
import { fillTile } from "../covariance/pairs.js";
import type { Covariance } from "../covariance/parameters.js";
import { addressOf, NO_ADDRESS, type Address } from "../kernels/address.js";
import { MAX_TILE_PAIRS } from "../kernels/generated/constants.js";
import type { Kernels } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import { tiling, type Layout, type Tiling } from "./layout.js";

/** A point's error variance is `nuggetWeights` × tau2 + `errorVariances`. A mean of k repeats has the weight 1 / k. */
export interface Noise {
  nuggetWeights: Float64Array;
  errorVariances: Float64Array;
}

/** Values at the points, row by row in the arena, after one row of zeros for padding. */
export interface PointData {
  /** An even number. */
  columns: number;
  values: Float64Array;
  /** The two numbers of `Noise` for each point, likewise. Without it every point has just the nugget. */
  noise: Float64Array | undefined;
}

export interface Workspace {
  layout: Layout;
  data: PointData;
  scratch: Float64Array;
}

/** Further results of a factorisation, m for each site of the tile (see assembly/factorize.ts). */
export interface ExtraOutputs {
  weights?: Address;
  misfits?: Address;
  combination?: Address;
}

/** A pivot below this is no rounding error: the matrix, as computed, is not positive definite. */
export const NEGATIVE_PIVOT = -1e-7;

/** Data for `pointCount` points. Points past the end of the columns get zeros, and just the nugget. */
export function shareData(run: Run, given: Float64Array[], pointCount: number, noise?: Noise): PointData {
  const columns = (given.length + 1) & ~1;
  const data = {
    columns,
    values: run.zeros((pointCount + 1) * columns),
    noise: noise && run.zeros(2 * (pointCount + 1)),
  };
  for (let point = 1; data.noise && point <= pointCount; point++) data.noise[2 * point] = 1;
  writeData(data, given, noise);
  return data;
}

export function writeData(data: PointData, given: Float64Array[], noise?: Noise): void {
  given.forEach((column, c) => writeColumn(column, data.values, data.columns, c));
  if (!noise || !data.noise) return;
  writeColumn(noise.nuggetWeights, data.noise, 2, 0);
  writeColumn(noise.errorVariances, data.noise, 2, 1);
}

function writeColumn(column: Float64Array, rows: Float64Array, width: number, position: number): void {
  for (let i = 0; i < column.length; i++) rows[(i + 1) * width + position] = column[i];
}

/** A thread's scratch holds the work matrix, two arrays of pairs, and the results of a tile. */
function scratchLengths(kernels: Kernels, m: number, columns: number): { work: number; total: number } {
  const { size, sites } = tiling(m);
  const work = kernels.factorizeWorkLength({ size, columns });
  return { work, total: 8 * Math.ceil((2 * MAX_TILE_PAIRS + work + sites * (columns + 1)) / 8) };
}

export function workspace(run: Run, layout: Layout, data: PointData = shareData(run, [], 0)): Workspace {
  const { total } = scratchLengths(run.kernels, layout.m, data.columns);
  return { layout, data, scratch: run.allocate(Float64Array, run.threads * total) };
}

/** A rough time in milliseconds to factorise every site once. */
export function costOf({ layout, data }: Workspace): number {
  const { size } = tiling(layout.m);
  return 2e-8 * layout.count * size * size * (size + 3 * data.columns + 6);
}

const NO_EXTRAS: ExtraOutputs = {};

export class TileSolver {
  /** After `solve`: the conditional variance of each site, then the kriging residuals of each column, `stride` apart. */
  readonly out: Float64Array;
  readonly stride: number;
  /** After `solve`: the smallest pivot in the tile. */
  smallestPivot = 1;
  private readonly tiling: Tiling;
  private readonly work: Address;
  private readonly correlations: Address;
  private readonly spare: Address;

  constructor(
    private readonly space: Workspace,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    const { work, total } = scratchLengths(kernels, space.layout.m, space.data.columns);
    const scratch = space.scratch.subarray(thread * total, (thread + 1) * total);
    this.tiling = tiling(space.layout.m, space.layout.count);
    this.stride = this.tiling.sites;
    this.work = addressOf(scratch);
    this.correlations = addressOf(scratch, work);
    this.spare = addressOf(scratch, work + MAX_TILE_PAIRS);
    this.out = scratch.subarray(work + 2 * MAX_TILE_PAIRS);
  }

  /** Returns the number of sites in the tile. */
  solve(tile: number, covariance: Covariance, extras = NO_EXTRAS): number {
    this.correlate(tile, covariance);
    return this.factorize(tile, covariance, this.correlations, extras);
  }

  /** The first half of `solve`: writes the correlation of each of the tile's pairs to `out`. */
  correlate(tile: number, covariance: Covariance, out = this.correlations): void {
    fillTile(this.kernels, this.space.layout.pairs, tile, covariance, out, this.spare);
  }

  factorize(
    tile: number,
    covariance: Covariance,
    correlations = this.correlations,
    extras = NO_EXTRAS,
  ): number {
    const { layout, data } = this.space;
    const { size, entries, sites } = this.tiling;
    const start = tile * sites;
    const count = Math.min(sites, layout.count - start);
    this.smallestPivot = this.kernels.factorize({
      members: addressOf(layout.members, start * size),
      groups: Math.ceil(count / 4),
      m: layout.m,
      size,
      index: addressOf(layout.index, start * entries),
      correlations,
      alpha: covariance.alpha,
      noise: data.noise ? addressOf(data.noise, 2) : NO_ADDRESS,
      errorScale: covariance.errorScale ?? 0,
      data: addressOf(data.values, data.columns),
      columns: data.columns,
      work: this.work,
      out: addressOf(this.out),
      stride: sites,
      weights: extras.weights ?? NO_ADDRESS,
      combination: extras.combination ?? NO_ADDRESS,
      misfits: extras.misfits ?? NO_ADDRESS,
    });
    return count;
  }
}
