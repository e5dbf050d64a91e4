// What the Gaussian likelihood on a graph needs of the data: log |K| and their quadratic forms in K⁻¹.
import {
  PACKED_LENGTH,
  packParameters,
  unpackParameters,
  type Covariance,
} from "../covariance/parameters.js";
import { addressOf } from "../kernels/address.js";
import { SUMS_LOG_DETERMINANT, SUMS_MIN_VARIANCE, SUMS_PRODUCTS } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import { triangle } from "../numerics/dense.js";
import { tileCount, tiling, type Layout } from "../process/layout.js";
import {
  costOf,
  NEGATIVE_PIVOT,
  shareData,
  TileSolver,
  workspace,
  type Noise,
  type Workspace,
} from "../process/tile.js";

export interface SufficientStatistics {
  /** How many observations were summed over. */
  count: number;
  logDeterminant: number;
  /** The smallest conditional variance; or a clearly negative pivot, if there was one. */
  smallestVariance: number;
  /** The lower triangle of Zᵀ K⁻¹ Z by rows, where Z is the columns. */
  products: Float64Array;
  /** From a source that keeps them. They are overwritten by its next computation. */
  sites?: SiteResiduals;
}

/** The terms of the sums. */
export interface SiteResiduals {
  /** One over each site's conditional variance. */
  precisions: Float64Array;
  /** Each column less its kriging prediction. */
  columns: Float64Array[];
  /** The part of the sums that belongs to no site. */
  rest?: SufficientStatistics;
}

export interface StatisticsSource {
  /** Computes ahead, for the next calls of `compute`. */
  prepare?(covariances: Covariance[]): Promise<void>;
  /**
   * With `thinning` above 1, the sums may run over only one site in that many. `onlyNoiseChanged` promises that the
   * correlations are those of the last call.
   */
  compute(
    covariance: Covariance,
    thinning?: number,
    onlyNoiseChanged?: boolean,
  ): Promise<SufficientStatistics>;
}

/** What a round does with its correlations: leaves them in scratch, stores them, or uses those stored. */
const [DISCARD, STORE, REUSE] = [0, 1, 2];
/** More correlations than this would not stay in a processor's cache, and are quicker computed again. */
const MAX_STORED_CORRELATIONS = 2 ** 20;

interface Job {
  space: Workspace;
  /** Its tables serve every round. The numbers are those of the first. */
  covariance: Covariance;
  /** This round's parameters, packed, then what it does with the correlations, and its number. */
  round: Float64Array;
  stored: Float64Array | undefined;
  columns: number;
  thinning: number;
  sums: Float64Array;
  /** The precisions, then the residuals of each column; empty if they are not kept. */
  kept: Float64Array[];
}

const sumsPerTile = (columns: number): number => SUMS_PRODUCTS + triangle(columns);
/** The middle one of each `thinning` tiles. */
const tileOf = (chunk: number, thinning: number): number => chunk * thinning + (thinning >> 1);

export const statisticsTask: Task<Job> = {
  name: "likelihood",
  repeats: true,
  start({ space, covariance: first, round, stored, columns, thinning, sums, kept }, kernels, thread) {
    const solver = new TileSolver(space, kernels, thread);
    const covariance = { ...first };
    let unpacked = 0;
    return (chunk) => {
      const tile = tileOf(chunk, thinning);
      const action = round[PACKED_LENGTH];
      if (unpacked !== round[PACKED_LENGTH + 1]) unpackParameters(round, covariance);
      unpacked = round[PACKED_LENGTH + 1];
      const correlations =
        stored && action !== DISCARD ? addressOf(stored, space.layout.pairs.start[tile]) : undefined;
      if (action !== REUSE) solver.correlate(tile, covariance, correlations);
      const count = solver.factorize(tile, covariance, correlations);
      const at = chunk * sumsPerTile(columns);
      const block = addressOf(solver.out);
      kernels.crossProducts({ block, count, stride: solver.stride, columns, out: addressOf(sums, at) });
      if (solver.smallestPivot < NEGATIVE_PIVOT) sums[at + SUMS_MIN_VARIANCE] = solver.smallestPivot;
      for (let k = 0, from = 0; k < kept.length; k++, from += solver.stride)
        kept[k].set(solver.out.subarray(from, from + count), tile * solver.stride);
    };
  },
};

export class GraphStatistics implements StatisticsSource {
  readonly space: Workspace;
  private readonly columns: number;
  private readonly sums: Float64Array;
  private readonly round: Float64Array;
  private readonly stored: Float64Array | undefined;
  private kept: Float64Array[] = [];
  private job: Job | undefined;

  constructor(
    private readonly run: Run,
    layout: Layout,
    columns: Float64Array[],
    noise?: Noise,
    data = shareData(run, columns, columns[0].length, noise),
  ) {
    this.space = workspace(run, layout, data);
    this.columns = columns.length;
    this.round = run.zeros(PACKED_LENGTH + 2);
    const pairs = layout.pairs.values.length;
    this.stored = pairs <= MAX_STORED_CORRELATIONS ? run.allocate(Float64Array, pairs) : undefined;
    this.sums = run.allocate(Float64Array, tileCount(layout) * sumsPerTile(columns.length));
  }

  /** Has every computation without thinning give its `sites`. */
  keepingSites(): this {
    const { count } = this.space.layout;
    this.kept = Array.from({ length: this.columns + 1 }, () => this.run.allocate(Float64Array, count));
    this.job = undefined;
    return this;
  }

  async compute(
    covariance: Covariance,
    thinning = 1,
    onlyNoiseChanged = false,
  ): Promise<SufficientStatistics> {
    const { space, columns, sums, round, stored, kept } = this;
    const chunks = Math.ceil((tileCount(space.layout) - (thinning >> 1)) / thinning);
    // Storing costs time too. It pays along the rows of a grid, and never in a chain, where phi always moves.
    const lastAction = round[PACKED_LENGTH];
    const isWorthStoring = stored && (onlyNoiseChanged || lastAction === REUSE);
    packParameters(covariance, round)[PACKED_LENGTH + 1]++;
    round[PACKED_LENGTH] =
      onlyNoiseChanged && lastAction !== DISCARD ? REUSE : isWorthStoring ? STORE : DISCARD;
    if (!this.job || this.job.thinning !== thinning || !haveSameParts(this.job.covariance, covariance))
      this.job = { space, covariance, round, stored, columns, thinning, sums, kept };
    await this.run.parallel(statisticsTask, this.job, { chunks, cost: costOf(space) / thinning });

    const width = sumsPerTile(columns);
    const { sites } = tiling(space.layout.m, space.layout.count);
    const products = new Float64Array(width - SUMS_PRODUCTS);
    const total = { count: 0, logDeterminant: 0, smallestVariance: Infinity, products };
    for (let chunk = 0, at = 0; chunk < chunks; chunk++, at += width) {
      total.count += Math.min(sites, space.layout.count - sites * tileOf(chunk, thinning));
      total.logDeterminant += sums[at + SUMS_LOG_DETERMINANT];
      total.smallestVariance = Math.min(total.smallestVariance, sums[at + SUMS_MIN_VARIANCE]);
      for (let k = 0; k < products.length; k++) products[k] += sums[at + SUMS_PRODUCTS + k];
    }
    if (kept.length === 0 || thinning > 1) return total;
    return { ...total, sites: { precisions: kept[0], columns: kept.slice(1) } };
  }
}

const haveSameParts = (a: Covariance, b: Covariance): boolean =>
  a.table === b.table && a.longTable === b.longTable;
