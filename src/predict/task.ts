// The tasks that turn the components of targets into results: summaries in the caller's units, or plain moments.
import type { Task } from "../kernels/task.js";
import { Mixture } from "../numerics/mixture.js";
import { student } from "../numerics/student.js";
import { Calibrator, type Calibration } from "./calibration.js";
import { TileComponents, type ComponentJob } from "./components.js";
import { emptySituation, readSituation, type Situation } from "./situation.js";
import { momentRule, TRANSFORMS, type Transform } from "./transform.js";

interface TargetJob extends ComponentJob {
  /** From `describeGeometry`. Needed wherever the source has misfits. */
  geometry: Float64Array | undefined;
  out: Float64Array;
}

/** What is wanted of each target's distribution, beside its mean and sd. */
export interface SummaryRequest {
  probabilities: number[];
  thresholds: number[];
}

export interface SummaryJob extends TargetJob, SummaryRequest {
  df: number;
  calibration: Calibration | undefined;
  /** A value on the fitted scale is `trend + scale ×` that in standard form. */
  trend: Float64Array;
  scale: number;
  transform: Transform | undefined;
  /** The mean of tau2, on the fitted scale. */
  nugget: number;
  /** Gets the smallest pivot of each tile. */
  pivots: Float64Array;
}

/** A row of `out` has the share of variance explained, the mean, the sd, each quantile and each exceedance probability. */
export const summaryWidth = ({ probabilities, thresholds }: SummaryRequest): number =>
  3 + probabilities.length + thresholds.length;

function situationOf(
  job: TargetJob,
  components: TileComponents,
  i: number,
  target: number,
  out: Situation,
): Situation {
  const { source, geometry, space } = job;
  if (!geometry || !("nodes" in source)) return out;
  return readSituation(geometry, target, components.misfits, i * space.layout.m, source.nodes[0].sill, out);
}

class Summarizer {
  private readonly mixture: Mixture;
  private readonly standardQuantiles: number[];
  private readonly calibrator: Calibrator | undefined;
  private readonly situation = emptySituation();
  private readonly rule: ReturnType<typeof momentRule>;
  /** The current target's trend, and its nugget on the fitted scale. */
  private trend = 0;
  private nugget = 0;

  constructor(
    private readonly job: SummaryJob,
    private readonly components: TileComponents,
  ) {
    const shape = student(job.df);
    this.mixture = new Mixture(job.weights, shape);
    this.standardQuantiles = job.probabilities.map((probability) => shape.quantile(probability));
    this.calibrator = job.calibration && new Calibrator(job.calibration);
    this.rule = momentRule(job.df);
  }

  summarizeTile(tile: number): void {
    const { job, components, mixture, calibrator, standardQuantiles } = this;
    const { probabilities, thresholds, out } = job;
    const count = components.fill(tile);
    job.pivots[tile] = components.smallestPivot;
    for (let i = 0, target = tile * components.solver.stride; i < count; i++, target++) {
      components.load(i, mixture);
      this.trend = job.trend[target];
      this.nugget = job.nugget;
      if (calibrator) {
        const situation = situationOf(job, components, i, target, this.situation);
        const factor = calibrator.spreadFactor(situation, mixture.spread, job.of === "y");
        mixture.rescale(calibrator.shift(situation, mixture.mean, components.fallbackCenters[i]), factor);
        this.nugget *= factor * factor;
      }

      let at = target * summaryWidth(job);
      out[at] = Math.max(0, Math.min(1, 1 - components.unexplained[i]));
      this.writeMoments(at + 1);
      at += 3;
      for (let q = 0; q < probabilities.length; q++)
        out[at++] = this.toData(mixture.quantile(probabilities[q], standardQuantiles[q]));
      for (const threshold of thresholds) {
        const standard = this.fromData(threshold);
        out[at++] = standard === -Infinity ? 1 : Math.max(0, 1 - mixture.cdf(standard));
      }
    }
  }

  private writeMoments(at: number): void {
    const { job, mixture, rule } = this;
    const center = this.toData(mixture.mean);
    let [shift, squares] = [0, 0];
    for (let k = 0; job.transform && k < job.weights.length; k++) {
      for (let z = 0; z < rule.scores.length; z++) {
        const deviation = this.toData(mixture.centers[k] + rule.scores[z] * mixture.scales[k]) - center;
        shift += job.weights[k] * rule.weights[z] * deviation;
        squares += job.weights[k] * rule.weights[z] * deviation * deviation;
      }
    }
    job.out[at] = center + shift;
    job.out[at + 1] = job.transform
      ? Math.sqrt(Math.max(0, squares - shift * shift))
      : job.scale * mixture.sd;
  }

  private toData(standard: number): number {
    const { transform, scale, of } = this.job;
    const fitted = this.trend + scale * standard;
    if (!transform) return fitted;
    return of === "y"
      ? TRANSFORMS[transform].inverse(fitted)
      : TRANSFORMS[transform].expectation(fitted, this.nugget);
  }

  private fromData(value: number): number {
    const { transform, scale, of } = this.job;
    if (!transform) return (value - this.trend) / scale;
    const { forward, fromExpectation } = TRANSFORMS[transform];
    return ((of === "y" ? forward(value) : fromExpectation(value, this.nugget)) - this.trend) / scale;
  }
}

export const summaryTask: Task<SummaryJob> = {
  name: "predict",
  breakEven: 20,
  start(job, kernels, thread) {
    const summarizer = new Summarizer(job, new TileComponents(job, kernels, thread));
    return (tile) => summarizer.summarizeTile(tile);
  },
};

/** The arrays that follow one another in the `out` of `momentsTask`. All are in standard form, before calibration. */
export const MOMENTS = ["mean", "spread", "fallbackMean", "nearMisfit", "farMisfit"] as const;

function writeMoments(job: TargetJob, components: TileComponents, mixture: Mixture, tile: number): void {
  const { out } = job;
  const { count: total } = job.space.layout;
  const situation = emptySituation();
  const count = components.fill(tile);
  for (let i = 0, target = tile * components.solver.stride; i < count; i++, target++) {
    components.load(i, mixture);
    situationOf(job, components, i, target, situation);
    out[target] = mixture.mean;
    out[target + total] = mixture.spread;
    out[target + 2 * total] = components.fallbackCenters[i];
    out[target + 3 * total] = situation.nearMisfit;
    out[target + 4 * total] = situation.farMisfit;
  }
}

export const momentsTask: Task<TargetJob> = {
  name: "moments",
  breakEven: 20,
  start(job, kernels, thread) {
    const components = new TileComponents(job, kernels, thread);
    const mixture = new Mixture(job.weights, student(Infinity));
    return (tile) => writeMoments(job, components, mixture, tile);
  },
};
