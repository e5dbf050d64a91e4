// What the Gaussian likelihood on a graph needs: log |K| and the quadratic forms of the data in K⁻¹.
import { addressOf } from "../kernels/address.js";
import { SUMS_LOG_DETERMINANT, SUMS_MIN_VARIANCE, SUMS_PRODUCTS } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import { tileCount, tiling, type Layout } from "../process/layout.js";
import {
  costOf,
  shareData,
  TileSolver,
  workspace,
  type Correlation,
  type Workspace,
} from "../process/tile.js";

export interface Forms {
  /** How many sites were summed over. */
  count: number;
  logDeterminant: number;
  /** The smallest conditional variance. */
  smallest: number;
  /** The lower triangle of Zᵀ K⁻¹ Z by rows, where Z is the columns. */
  products: Float64Array;
}

interface Job {
  space: Workspace;
  table: Float64Array;
  /** phi, alpha, and what to do with the correlations. */
  shape: Float64Array;
  /** The correlation of every pair, if there are few. */
  kept: Float64Array | undefined;
  columns: number;
  every: number;
  sums: Float64Array;
}

/** More correlations than this would not stay in a processor's cache, and are quicker made again. */
const MOST_KEPT = 2 ** 21;
/** Where a round's correlations go: to scratch, to be kept, or nowhere, as those kept will do. */
const [DISCARD, KEEP, REUSE] = [0, 1, 2];

const widthOf = (columns: number): number => SUMS_PRODUCTS + (columns * (columns + 1)) / 2;
/** The middle one of each `every` tiles. */
const tileOf = (chunk: number, every: number): number => chunk * every + (every >> 1);

export const likelihoodTask: Task<Job> = {
  name: "likelihood",
  repeats: true,
  start({ space, table, shape, kept, columns, every, sums }, kernels, thread) {
    const solver = new TileSolver(space, kernels, thread);
    return (chunk) => {
      const tile = tileOf(chunk, every);
      const place = kept && shape[2] !== DISCARD ? addressOf(kept, space.layout.pairStart[tile]) : undefined;
      if (shape[2] !== REUSE) solver.correlate(tile, table, shape[0], place);
      const count = solver.factorize(tile, shape[1], place);
      const out = addressOf(sums, chunk * widthOf(columns));
      kernels.crossProducts({ block: addressOf(solver.out), count, stride: solver.stride, columns, out });
    };
  },
};

export class Likelihood {
  private readonly space: Workspace;
  private readonly columns: number;
  private readonly sums: Float64Array;
  private readonly shape: Float64Array;
  private readonly kept: Float64Array | undefined;
  private job: Job | undefined;

  constructor(
    private readonly run: Run,
    layout: Layout,
    columns: Float64Array[],
  ) {
    this.space = workspace(run, layout, shareData(run, columns, layout.count));
    this.columns = columns.length;
    this.shape = run.zeros(3);
    const pairs = layout.distances.length;
    this.kept = pairs <= MOST_KEPT ? run.allocate(Float64Array, pairs) : undefined;
    this.sums = run.allocate(Float64Array, tileCount(layout) * widthOf(columns.length));
  }

  /**
   * With `every` above 1, the sums run over only one tile in that many: a quick, rough likelihood.
   * `onlyAlpha` promises that nothing else has changed since the last call, the table's content included.
   */
  async forms({ table, phi, alpha }: Correlation, every = 1, onlyAlpha = false): Promise<Forms> {
    const { space, columns, sums, shape, kept } = this;
    const chunks = Math.ceil((tileCount(space.layout) - (every >> 1)) / every);
    // Keeping costs time too. It pays along the rows of a grid, and never in a chain, where phi always moves.
    const wasKept = shape[2] !== DISCARD;
    const isWorthKeeping = kept && (onlyAlpha || shape[2] === REUSE);
    shape.set([phi, alpha, onlyAlpha && wasKept ? REUSE : isWorthKeeping ? KEEP : DISCARD]);
    if (this.job?.table !== table || this.job.every !== every)
      this.job = { space, table, shape, kept, columns, every, sums };
    await this.run.parallel(likelihoodTask, this.job, { chunks, cost: costOf(space) / every });

    const width = widthOf(columns);
    const { sites } = tiling(space.layout.m, space.layout.count);
    const forms = {
      count: 0,
      logDeterminant: 0,
      smallest: Infinity,
      products: new Float64Array(width - SUMS_PRODUCTS),
    };
    for (let chunk = 0, at = 0; chunk < chunks; chunk++, at += width) {
      forms.count += Math.min(sites, space.layout.count - sites * tileOf(chunk, every));
      forms.logDeterminant += sums[at + SUMS_LOG_DETERMINANT];
      forms.smallest = Math.min(forms.smallest, sums[at + SUMS_MIN_VARIANCE]);
      for (let k = SUMS_PRODUCTS; k < width; k++) forms.products[k - SUMS_PRODUCTS] += sums[at + k];
    }
    return forms;
  }
}
