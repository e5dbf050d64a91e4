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
  private readonly correlationKeys: string[];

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
    this.correlationKeys = ("draws" in job.source ? job.source.draws : job.source.nodes).map(correlationKey);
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
      const { out, stride } = this.solver;
      writeCenters(out, stride, count, source.fallback.coefficients, this.fallbackCenters, 1);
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
    if (this.correlationKeys[k] !== this.correlationKeys[k - 1]) solver.correlate(tile, node);
    const count = solver.factorize(tile, node, undefined, extras);
    const omitted = this.job.of === "y" ? 0 : alpha;
    writeCenters(out, stride, count, coefficients, centers.subarray(k), nodes.length);
    writeScales(out, stride, count, root, p, sill, omitted, scales.subarray(k), nodes.length);
    addUnexplained(out, count, alpha, this.job.weights[k], unexplained);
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
    const isRepeat = this.correlationKeys[k] === this.correlationKeys[k - 1];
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

// The loops over a tile take only arrays and numbers, so that V8 compiles each once. `out` is the solver's, and results
// are written `step` apart.

/** Universal kriging: the regression applies to what the neighbours leave of the target's regressors. */
function writeCenters(
  out: Float64Array,
  stride: number,
  count: number,
  coefficients: Float64Array,
  centers: Float64Array,
  step: number,
): void {
  const p = coefficients.length;
  for (let i = 0; i < count; i++) {
    let center = -out[(p + 1) * stride + i];
    for (let j = 0; j < p; j++) center += coefficients[j] * out[(j + 1) * stride + i];
    centers[i * step] = center;
  }
}

function writeScales(
  out: Float64Array,
  stride: number,
  count: number,
  root: Float64Array,
  p: number,
  sill: number,
  omitted: number,
  scales: Float64Array,
  step: number,
): void {
  const residuals = new Float64Array(p);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < p; j++) residuals[j] = out[(j + 1) * stride + i];
    solveLower(root, residuals);
    let variance = Math.max(0, out[i] - omitted);
    for (let j = 0; j < p; j++) variance += residuals[j] * residuals[j];
    scales[i * step] = Math.sqrt(sill * variance);
  }
}

function addUnexplained(
  out: Float64Array,
  count: number,
  alpha: number,
  weight: number,
  sums: Float64Array,
): void {
  for (let i = 0; i < count; i++) sums[i] += weight * (out[i] - alpha);
}
