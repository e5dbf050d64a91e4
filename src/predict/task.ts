// The predictive distribution of each target: a mixture with one component for each node or draw.
// A thread holds the components of one tile only, so memory does not grow with targets × draws.
import { addressOf } from "../kernels/address.js";
import type { Kernels } from "../kernels/instance.js";
import type { Task } from "../kernels/task.js";
import { solveLower } from "../numerics/dense.js";
import { tiling } from "../process/layout.js";
import { TileSolver, type Workspace } from "../process/tile.js";
import { Mixture } from "../numerics/mixture.js";
import { LATENT_NUGGET, type LatentDraw, type Quantity } from "../likelihood/posterior.js";
import type { Node } from "../likelihood/gaussian.js";
import { student } from "../numerics/student.js";

interface ResponseParts {
  nodes: Node[];
  weights: Float64Array;
}

interface LatentParts {
  draws: LatentDraw[];
  fields: Float64Array;
  sets: Int32Array;
  /** Scratch for each thread: the weights of a tile, then M·w. */
  scratch: Float64Array;
}

export interface PredictJob {
  /** For the response model its data are the regressors and the response, with a response of 0 at targets. */
  space: Workspace;
  parts: ResponseParts | LatentParts;
  /** The table of each node or draw. */
  tables: Float64Array[];
  /** The row of Q of each target. */
  regressors: Float64Array;
  of: Quantity;
  probabilities: number[];
  /** The caller's units are `trend + scale ×` those of the standard form. */
  trend: Float64Array;
  scale: number;
  thresholds: number[];
  /** For each target: the mean, the sd, each quantile and each exceedance probability. */
  out: Float64Array;
}

/** Writes the centres and scales of component k for the sites of a tile, `count` components apart. */
type Fill = (tile: number, k: number, centres: Float64Array, scales: Float64Array) => number;

export const latentScratch = (m: number): number => tiling(m).sites * (m + 1);

export const predictTask: Task<PredictJob> = {
  name: "predict",
  breakEven: 20,
  start(job, kernels, thread) {
    const { parts, probabilities } = job;
    const solver = new TileSolver(job.space, kernels, thread);
    const isLatent = "draws" in parts;
    const weights = isLatent
      ? new Float64Array(parts.draws.length).fill(1 / parts.draws.length)
      : parts.weights;
    const fill = isLatent
      ? latentFill(job, parts, solver, kernels, thread)
      : responseFill(job, parts, solver);
    const shape = student(isLatent ? Infinity : parts.nodes[0].df);
    const standards = probabilities.map((probability) => shape.quantile(probability));
    const mixture = new Mixture(weights, shape);
    const size = weights.length;
    const most = Math.min(solver.stride, job.space.layout.count);
    const [centres, scales] = [new Float64Array(size * most), new Float64Array(size * most)];

    return (tile) => {
      let count = 0;
      for (let k = 0; k < size; k++) count = fill(tile, k, centres, scales);
      summarizeTile(job, { mixture, standards, centres, scales }, tile * solver.stride, count);
    };
  },
};

/** The components of a tile's targets, and the standard quantiles that their mixtures start from. */
interface Components {
  mixture: Mixture;
  standards: number[];
  centres: Float64Array;
  scales: Float64Array;
}

function summarizeTile(
  job: PredictJob,
  { mixture, standards, centres, scales }: Components,
  first: number,
  count: number,
): void {
  const { probabilities, thresholds, trend, scale, out } = job;
  const size = mixture.centres.length;
  for (let i = 0, target = first; i < count; i++, target++) {
    for (let k = 0; k < size; k++) {
      mixture.centres[k] = centres[i * size + k];
      mixture.scales[k] = scales[i * size + k];
    }
    mixture.summarize();
    let at = target * (2 + probabilities.length + thresholds.length);
    out[at++] = trend[target] + scale * mixture.mean;
    out[at++] = scale * mixture.sd;
    for (let q = 0; q < standards.length; q++) {
      out[at++] = trend[target] + scale * mixture.quantile(probabilities[q], standards[q]);
    }
    for (const threshold of thresholds)
      out[at++] = Math.max(0, 1 - mixture.cdf((threshold - trend[target]) / scale));
  }
}

function responseFill({ tables, of }: PredictJob, { nodes }: ResponseParts, solver: TileSolver): Fill {
  return (tile, k, centres, scales) => {
    const node = nodes[k];
    const count = solver.solve(tile, { table: tables[k], phi: node.phi, alpha: node.alpha });
    krige(solver, count, node, of === "y" ? 0 : node.alpha, [
      centres.subarray(k),
      scales.subarray(k),
      nodes.length,
    ]);
    return count;
  };
}

/** Universal kriging: the regression's share is what the neighbours leave of the target's regressors. */
function krige(
  { out, stride }: TileSolver,
  count: number,
  { sill, coefficients, root }: Node,
  omitted: number,
  [centres, scales, apart]: [Float64Array, Float64Array, number],
): void {
  const p = coefficients.length;
  const left = new Float64Array(p);
  for (let i = 0; i < count; i++) {
    let centre = -out[(p + 1) * stride + i];
    for (let j = 0; j < p; j++) centre += coefficients[j] * (left[j] = out[(j + 1) * stride + i]);
    let variance = Math.max(0, out[i] - omitted);
    solveLower(root, left);
    for (let j = 0; j < p; j++) variance += left[j] * left[j];
    centres[i * apart] = centre;
    scales[i * apart] = Math.sqrt(sill * variance);
  }
}

function latentFill(
  job: PredictJob,
  parts: LatentParts,
  solver: TileSolver,
  kernels: Kernels,
  thread: number,
): Fill {
  const { draws, fields, sets, scratch } = parts;
  const { tables, regressors, of } = job;
  const { m } = job.space.layout;
  const { out, stride } = solver;
  const p = draws[0].coefficients.length;
  const weights = addressOf(scratch, thread * latentScratch(m));
  const negated = scratch.subarray(thread * latentScratch(m) + stride * m, (thread + 1) * latentScratch(m));
  return (tile, k, centres, scales) => {
    const { phi, sigma2, tau2, coefficients } = draws[k];
    const count = solver.solve(tile, { table: tables[k], phi, alpha: LATENT_NUGGET }, weights);
    const field = addressOf(fields, (k * fields.length) / draws.length);
    const own = addressOf(negated.fill(0));
    kernels.innovations({
      sets: addressOf(sets, tile * stride * m),
      weights,
      m,
      count,
      own,
      values: field,
      out: own,
    });
    for (let i = 0; i < count; i++) {
      let centre = -negated[i];
      for (let j = 0; j < p; j++) centre += coefficients[j] * regressors[(tile * stride + i) * p + j];
      centres[i * draws.length + k] = centre;
      scales[i * draws.length + k] = Math.sqrt(sigma2 * Math.max(0, out[i]) + (of === "y" ? tau2 : 0));
    }
    return count;
  };
}
