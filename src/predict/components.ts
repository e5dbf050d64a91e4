// A target's predictive distribution is a mixture, with one component for each node or draw of the posterior.
// A thread holds the components of one tile only, so memory does not grow with targets × draws.
import type { Covariance } from "../covariance/parameters.js";
import { addressOf } from "../kernels/address.js";
import type { Kernels } from "../kernels/instance.js";
import {
  correlationKey,
  type ParameterDraw,
  type PosteriorNode,
  type Quantity,
} from "../likelihood/posterior.js";
import { solveLower } from "../numerics/dense.js";
import type { Mixture } from "../numerics/mixture.js";
import { tiling } from "../process/layout.js";
import { TileSolver, type Workspace } from "../process/tile.js";

export type BoundNode = PosteriorNode & Covariance;

/** Its data are the regressors and the response. A target's response is 0; a site's makes each centre an error. */
export interface ResponseSource {
  nodes: BoundNode[];
  /** A node outside the mixture, whose centres are wanted too (see calibration.ts). */
  fallback?: BoundNode;
  /** Whether the neighbours' misfits under the first node are wanted. */
  misfits: boolean;
}

export interface LatentSource {
  draws: (ParameterDraw & Covariance)[];
  fields: Float64Array;
  sets: Int32Array;
  /** The row of Q of each target, and its known error variance if it has one. */
  regressors: Float64Array;
  errorVariances?: Float64Array;
}

export interface ComponentJob {
  space: Workspace;
  source: ResponseSource | LatentSource;
  weights: Float64Array;
  of: Quantity;
  /** `scratchLength` numbers for each thread. */
  scratch: Float64Array;
}

export const scratchLength = ({ layout, data }: Workspace): number =>
  tiling(layout.m).sites * (layout.m + 1) + data.columns;

/** The components of one tile's targets, in standard form. */
export class TileComponents {
  /** After `fill`, for each target: the share of the field's variance that its neighbours leave unexplained. */
  readonly unexplained: Float64Array;
  readonly fallbackCenters: Float64Array;
  /** m for each target: the squared error of each neighbour given those before it, over its variance at a sill of 1. */
  readonly misfits: Float64Array;
  smallestPivot = 1;
  readonly solver: TileSolver;
  private readonly centers: Float64Array;
  private readonly scales: Float64Array;
  private readonly rest: Float64Array;

  constructor(
    private readonly job: ComponentJob,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    this.solver = new TileSolver(job.space, kernels, thread);
    const { stride } = this.solver;
    const targets = Math.min(stride, job.space.layout.count);
    [this.centers, this.scales] = [0, 1].map(() => new Float64Array(job.weights.length * targets));
    [this.unexplained, this.fallbackCenters] = [0, 1].map(() => new Float64Array(targets));
    const length = scratchLength(job.space);
    const scratch = job.scratch.subarray(thread * length, (thread + 1) * length);
    this.misfits = scratch.subarray(0, stride * job.space.layout.m);
    this.rest = scratch.subarray(this.misfits.length);
  }

  /** Returns the number of targets in the tile. */
  fill(tile: number): number {
    const { source, weights } = this.job;
    let count = 0;
    this.unexplained.fill(0);
    this.smallestPivot = 1;
    for (let k = 0; k < weights.length; k++) {
      count = "draws" in source ? this.fillDraw(source, tile, k) : this.fillNode(source, tile, k);
      this.smallestPivot = Math.min(this.smallestPivot, this.solver.smallestPivot);
    }
    if ("nodes" in source && source.fallback) {
      this.solver.solve(tile, source.fallback);
      for (let i = 0; i < count; i++) this.fallbackCenters[i] = this.centerOf(source.fallback, i);
    }
    return count;
  }

  /** Makes `mixture` the distribution of the tile's target i. */
  load(i: number, mixture: Mixture): void {
    const size = mixture.centers.length;
    for (let k = 0; k < size; k++) {
      mixture.centers[k] = this.centers[i * size + k];
      mixture.scales[k] = this.scales[i * size + k];
    }
    mixture.summarize();
  }

  /** Universal kriging: the regression applies to what the neighbours leave of the target's regressors. */
  private centerOf({ coefficients }: PosteriorNode, i: number): number {
    const { out, stride } = this.solver;
    const p = coefficients.length;
    let center = -out[(p + 1) * stride + i];
    for (let j = 0; j < p; j++) center += coefficients[j] * out[(j + 1) * stride + i];
    return center;
  }

  private fillNode({ nodes, misfits }: ResponseSource, tile: number, k: number): number {
    const { solver, centers, scales, unexplained, rest } = this;
    const { out, stride } = solver;
    const node = nodes[k];
    const { sill, alpha, coefficients, root } = node;
    const p = coefficients.length;
    let extras;
    if (misfits && k === 0) {
      rest.fill(0).set(coefficients);
      rest[p] = -1;
      extras = { misfits: addressOf(this.misfits), combination: addressOf(rest) };
    }
    const count = solver.solve(tile, node, extras);

    const omitted = this.job.of === "y" ? 0 : alpha;
    const weight = this.job.weights[k];
    const residuals = new Float64Array(p);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < p; j++) residuals[j] = out[(j + 1) * stride + i];
      solveLower(root, residuals);
      let variance = Math.max(0, out[i] - omitted);
      for (let j = 0; j < p; j++) variance += residuals[j] * residuals[j];
      centers[i * nodes.length + k] = this.centerOf(node, i);
      scales[i * nodes.length + k] = Math.sqrt(sill * variance);
      unexplained[i] += weight * (out[i] - alpha);
    }
    return count;
  }

  private fillDraw(
    { draws, fields, sets, regressors, errorVariances }: LatentSource,
    tile: number,
    k: number,
  ): number {
    const { solver, centers, scales, unexplained, rest: minusKriged } = this;
    const { out, stride } = solver;
    const { m } = this.job.space.layout;
    const { sigma2, tau2, coefficients } = draws[k];
    const p = coefficients.length;
    const weights = addressOf(this.misfits);
    const isRepeat = k > 0 && correlationKey(draws[k]) === correlationKey(draws[k - 1]);
    const count = isRepeat
      ? Math.min(stride, this.job.space.layout.count - tile * stride)
      : solver.solve(tile, draws[k], { weights });
    const own = addressOf(minusKriged.fill(0));
    const values = addressOf(fields, (k * fields.length) / draws.length);
    this.kernels.innovations({
      sets: addressOf(sets, tile * stride * m),
      weights,
      m,
      count,
      own,
      values,
      out: own,
    });

    for (let i = 0, target = tile * stride; i < count; i++, target++) {
      let center = -minusKriged[i];
      for (let j = 0; j < p; j++) center += coefficients[j] * regressors[target * p + j];
      const noise = this.job.of === "y" ? tau2 + (errorVariances?.[target] ?? 0) : 0;
      centers[i * draws.length + k] = center;
      scales[i * draws.length + k] = Math.sqrt(sigma2 * Math.max(0, out[i]) + noise);
      unexplained[i] += out[i] / draws.length;
    }
    return count;
  }
}
