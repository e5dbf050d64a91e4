// Sets a posterior up in the arena, and predicts batch after batch of targets from it.
import type { Family } from "../covariance/families.js";
import { bindAll } from "../covariance/table.js";
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { LATENT_NUGGET, type Posterior, type PosteriorNode, type Quantity } from "../likelihood/posterior.js";
import { tileCount, type Layout } from "../process/layout.js";
import type { Basis } from "../process/regression.js";
import { costOf, NEGATIVE_PIVOT, shareData, workspace, type PointData } from "../process/tile.js";
import type { Calibration } from "./calibration.js";
import { scratchLength, type ComponentJob, type LatentSource, type ResponseSource } from "./components.js";
import { emptySituation, readGeometry, type Situation } from "./situation.js";
import { MOMENTS, momentsTask, summaryTask, summaryWidth, type SummaryRequest } from "./task.js";
import type { Transform } from "./transform.js";

/** All that turns neighbours into a predictive distribution. */
export interface PredictiveModel {
  posterior: Posterior;
  basis: Basis;
  family: Family;
  calibration?: Calibration;
  /** The node of the calibration's fallback, or one on trial. */
  fallback?: PosteriorNode;
  transform?: Transform;
}

export interface Batch {
  layout: Layout;
  sets: NeighborSets;
  /** From `describeGeometry`; a calibrated model needs it. */
  geometry?: Float64Array;
  /** The row of Q of each target: zeros when w alone is wanted. Left out when the targets are sites. */
  regressors?: Float64Array;
  /** The known error variance of each new observation, in standard form. */
  errorVariances?: Float64Array;
  /** Each target's own term of the linear predictor, and its number of binomial trials. */
  offsets?: Float64Array;
  trials?: Float64Array;
  /** Held-out values, for a predictor that scores them. */
  observed?: Float64Array;
}

/** The part of each target's linear predictor that the standard form leaves out. */
export function trendOf(
  { offset }: Basis,
  { regressors, offsets }: { regressors: Float64Array; offsets?: Float64Array },
): Float64Array {
  const p = offset.length;
  const trend = offsets?.slice() ?? new Float64Array(regressors.length / p);
  for (let i = 0; i < trend.length; i++)
    for (let j = 0; j < p; j++) trend[i] += regressors[i * p + j] * offset[j];
  return trend;
}

export type Moments = Record<(typeof MOMENTS)[number], Float64Array>;

export function situationsOf(geometry: Float64Array, { nearMisfit, farMisfit }: Moments): Situation[] {
  return Array.from(nearMisfit, (_, i) =>
    readGeometry(geometry, i, { ...emptySituation(), nearMisfit: nearMisfit[i], farMisfit: farMisfit[i] }),
  );
}

/** The degrees of freedom of every component. */
export function predictiveDf({ posterior, calibration }: PredictiveModel): number {
  return posterior.kind === "latent" ? Infinity : (calibration?.spread.df ?? posterior.nodes[0].df);
}

/** The posterior mean of tau2, or nearly, on the fitted scale. */
export function meanNugget({ posterior, basis }: PredictiveModel): number {
  const nugget =
    posterior.kind === "latent"
      ? posterior.draws.reduce((sum, { tau2 }) => sum + tau2, 0) / posterior.draws.length
      : posterior.nodes.reduce((sum, { sill, alpha }, k) => sum + posterior.weights[k] * sill * alpha, 0);
  return nugget * basis.scale ** 2;
}

export class Predictor {
  /** Whether some target's matrix was not positive definite, as computed. */
  hasNegativePivot = false;
  private readonly data: PointData;
  private readonly weights: Float64Array;
  private readonly source: Omit<ResponseSource, "misfits"> | Pick<LatentSource, "draws" | "fields">;

  /** Targets are the points from `siteCount` on, and come `batchSize` at a time at most. */
  constructor(
    run: Run,
    private readonly model: PredictiveModel,
    private readonly siteCount: number,
    batchSize: number,
  ) {
    const { posterior, family } = model;
    if (posterior.kind === "latent") {
      const draws = posterior.draws.map((draw) => ({ ...draw, alpha: LATENT_NUGGET }));
      this.source = { draws: bindAll(run, family, draws), fields: run.share(posterior.fields) };
      this.weights = new Float64Array(draws.length).fill(1 / draws.length);
      this.data = shareData(run, [], 0);
    } else {
      const [fallback] = bindAll(run, "exponential", model.fallback ? [model.fallback] : []);
      this.source = { nodes: bindAll(run, family, posterior.nodes), fallback };
      this.weights = posterior.weights;
      this.data = shareData(run, posterior.columns, siteCount + batchSize, posterior.noise);
    }
  }

  /** A row for each target, as `summaryWidth` describes. It lasts as long as `run`. */
  async summarize(
    run: Run,
    batch: Batch & { regressors: Float64Array },
    request: SummaryRequest & { of: Quantity },
    onProgress: (fraction: number) => void,
  ): Promise<Float64Array> {
    const { model } = this;
    const { scale } = model.basis;
    const { layout, geometry } = batch;
    const trend = trendOf(model.basis, batch);

    // One literal: V8 would give a merged object a new hidden class now and then, and compile the task again.
    const { space, source, weights, of, scratch } = this.componentJob(run, batch, request.of);
    const job = {
      space,
      source,
      weights,
      of,
      scratch,
      probabilities: request.probabilities,
      thresholds: request.thresholds,
      geometry,
      trend,
      scale,
      df: predictiveDf(model),
      nugget: meanNugget(model),
      calibration: model.calibration,
      transform: request.of === "w" ? undefined : model.transform,
      pivots: run.zeros(tileCount(layout)),
      out: run.allocate(Float64Array, layout.count * summaryWidth(request)),
    };
    await run.parallel(summaryTask, job, { ...workloadOf(job), onProgress });
    this.hasNegativePivot ||= job.pivots.some((pivot) => pivot < NEGATIVE_PIVOT);
    return job.out;
  }

  /** For targets that are sites, the means are errors: the prediction less the observation. */
  moments(outer: Run, batch: Batch, of: Quantity): Promise<Moments> {
    const { count } = batch.layout;
    return outer.scope(async (run) => {
      const out = run.allocate(Float64Array, MOMENTS.length * count);
      const job = Object.assign(this.componentJob(run, batch, of), { geometry: batch.geometry, out });
      await run.parallel(momentsTask, job, workloadOf(job));
      return Object.fromEntries(
        MOMENTS.map((name, k) => [name, out.slice(k * count, (k + 1) * count)]),
      ) as Moments;
    });
  }

  private componentJob(run: Run, batch: Batch, of: Quantity): ComponentJob {
    const { data, weights, siteCount } = this;
    const { layout, sets, geometry, regressors = new Float64Array(), errorVariances } = batch;
    const p = this.model.basis.offset.length;
    if (data.columns > 0) writeTargets(data, 1 + siteCount, p, regressors, errorVariances);
    const own = this.source;
    const source =
      "draws" in own
        ? { draws: own.draws, fields: own.fields, sets: run.share(sets.members), regressors, errorVariances }
        : { nodes: own.nodes, fallback: own.fallback, misfits: geometry !== undefined };
    const space = workspace(run, layout, data);
    return {
      space,
      source,
      weights,
      of,
      scratch: run.allocate(Float64Array, run.threads * scratchLength(space)),
    };
  }
}

function writeTargets(
  { columns, values, noise }: PointData,
  firstRow: number,
  p: number,
  regressors: Float64Array,
  errorVariances: Float64Array | undefined,
): void {
  for (let i = 0, row = firstRow; i * p < regressors.length; i++, row++) {
    for (let j = 0; j < p; j++) values[row * columns + j] = regressors[i * p + j];
    if (noise) noise[2 * row + 1] = errorVariances?.[i] ?? 0;
  }
}

function workloadOf({ space, weights }: ComponentJob): { chunks: number; cost: number } {
  return { chunks: tileCount(space.layout), cost: weights.length * costOf(space) };
}
