// The task that predicts from a Laplace posterior. A target's linear predictor has a normal component for each node.
import type { Covariance } from "../../covariance/parameters.js";
import { addressOf, type Address } from "../../kernels/address.js";
import type { Kernels } from "../../kernels/instance.js";
import type { Task } from "../../kernels/task.js";
import type { ProbeTable } from "../../likelihood/laplace/deviations.js";
import { solveLower } from "../../numerics/dense.js";
import { tiling } from "../../process/layout.js";
import { TileSolver, type Workspace } from "../../process/tile.js";
import { summaryWidth } from "../task.js";
import { ResponseSummarizer, SCORE_WIDTH, type ResponseRequest } from "./summary.js";

export interface LaplaceJob extends ResponseRequest {
  space: Workspace;
  sets: Int32Array;
  /** Every array of these is in the arena. A node past the last spread takes its variance at the sites from the first. */
  nodes: (Covariance & { sill: number; field: Float64Array; coefficients: Float64Array })[];
  spreads: (ProbeTable & { root: Float64Array })[];
  weights: Float64Array;
  /** For each target: its row of Q, and the rest of its linear predictor, which is `trend + scale ×` the standard form. */
  regressors: Float64Array;
  trend: Float64Array;
  scale: number;
  /** The posterior's. */
  shift: number | undefined;
  trials: Float64Array | undefined;
  /** Held-out values, whose scores go to `scores`. */
  observed: Float64Array | undefined;
  scores: Float64Array;
  /** `scratchLength` numbers for each thread. */
  scratch: Float64Array;
  /** Gets the smallest pivot of each tile. */
  pivots: Float64Array;
  out: Float64Array;
}

export const scratchLength = ({ layout }: Workspace, width: number): number =>
  tiling(layout.m).sites * (layout.m + 1) + width;

class TilePredictor {
  private readonly solver: TileSolver;
  private readonly summarizer: ResponseSummarizer;
  private readonly krigingWeights: Float64Array;
  private readonly minusKriged: Float64Array;
  private readonly sums: Float32Array;
  private readonly sumsAddress: Address;
  /** For each target of the tile, then each node. */
  private readonly centers: Float64Array;
  private readonly variances: Float64Array;
  /** For each target: the variance that comes from the posterior at the sites, and the share of the sill left unexplained. */
  private readonly inherited: Float64Array;
  private readonly unexplained: Float64Array;

  constructor(
    private readonly job: LaplaceJob,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    const { space, spreads, nodes } = job;
    this.solver = new TileSolver(space, kernels, thread);
    this.summarizer = new ResponseSummarizer(job, job.weights);
    const { stride } = this.solver;
    const { width } = spreads[0];
    const scratch = job.scratch.subarray(thread * scratchLength(space, width));
    this.sums = new Float32Array(scratch.buffer, scratch.byteOffset, width);
    this.sumsAddress = addressOf(scratch);
    this.minusKriged = scratch.subarray(width, width + stride);
    this.krigingWeights = scratch.subarray(width + stride);
    [this.centers, this.variances] = [0, 1].map(() => new Float64Array(stride * nodes.length));
    [this.inherited, this.unexplained] = [0, 1].map(() => new Float64Array(stride));
  }

  predict(tile: number): void {
    const { job, summarizer, centers, variances } = this;
    const { nodes, trend, scale, trials, observed, out } = job;
    const { mixture } = summarizer;
    let count = 0;
    this.unexplained.fill(0);
    job.pivots[tile] = 1;
    for (let k = 0; k < nodes.length; k++) count = this.fillNode(tile, k);
    for (let i = 0, target = tile * this.solver.stride; i < count; i++, target++) {
      for (let k = 0; k < nodes.length; k++) {
        mixture.centers[k] = trend[target] + scale * centers[i * nodes.length + k];
        mixture.scales[k] = scale * Math.sqrt(variances[i * nodes.length + k]);
      }
      if (job.shift && job.of !== "w") {
        mixture.summarize();
        mixture.rescale(-job.shift * mixture.sd ** 2, 1);
      }
      const at = target * summaryWidth(job);
      out[at] = Math.max(0, 1 - this.unexplained[i]);
      summarizer.write(trials?.[target] ?? 1, out, at + 1);
      if (observed) summarizer.score(observed[target], job.scores, SCORE_WIDTH * target);
    }
  }

  private fillNode(tile: number, k: number): number {
    const { job, solver, minusKriged, inherited } = this;
    const { nodes, regressors } = job;
    const { m } = job.space.layout;
    const { sill, field, coefficients } = nodes[k];
    const [p, first] = [coefficients.length, tile * solver.stride];
    const [weights, own] = [addressOf(this.krigingWeights), addressOf(minusKriged.fill(0))];
    const count = solver.solve(tile, nodes[k], { weights });
    job.pivots[tile] = Math.min(job.pivots[tile], solver.smallestPivot);
    const sets = addressOf(job.sets, first * m);
    this.kernels.innovations({ sets, weights, m, count, own, values: addressOf(field), out: own });
    if (k < job.spreads.length) this.inherit(job.spreads[k], first, count);

    for (let i = 0; i < count; i++) {
      let center = -minusKriged[i];
      for (let j = 0; j < p; j++) center += coefficients[j] * regressors[(first + i) * p + j];
      const variance = sill * Math.max(0, solver.out[i]) + inherited[i];
      this.centers[i * nodes.length + k] = center;
      this.variances[i * nodes.length + k] = variance;
      this.unexplained[i] += (job.weights[k] * variance) / sill;
    }
    return count;
  }

  private inherit({ root, bytes, width }: LaplaceJob["spreads"][number], first: number, count: number): void {
    const { job, sums } = this;
    const { m } = job.space.layout;
    const row = new Float64Array(job.nodes[0].coefficients.length);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < row.length; j++) row[j] = job.regressors[(first + i) * row.length + j];
      sums.fill(0).set(solveLower(root, row));
      this.inherited[i] = this.kernels.krigedSquares({
        set: addressOf(job.sets, (first + i) * m),
        weights: addressOf(this.krigingWeights, i * m),
        m,
        table: addressOf(bytes),
        width,
        sums: this.sumsAddress,
      });
    }
  }
}

export const laplaceTask: Task<LaplaceJob> = {
  name: "predict by Laplace",
  breakEven: 20,
  start(job, kernels, thread) {
    const predictor = new TilePredictor(job, kernels, thread);
    return (tile) => predictor.predict(tile);
  },
};
