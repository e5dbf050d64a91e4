// Predictions by plain regression: what a spatial model has to beat.
import type { Run } from "../../kernels/run.js";
import { dot } from "../../numerics/dense.js";
import { TAIL } from "../../numerics/mixture.js";
import { student } from "../../numerics/student.js";
import { momentRule, TRANSFORMS } from "../../predict/transform.js";
import { toStandard } from "../../process/regression.js";
import { clampOf } from "../fitted/predict.js";
import { readCoordinates } from "../input/columns.js";
import { fillRow, matchCovariates } from "../input/covariates.js";
import { regress, type Sample } from "../input/observations.js";
import type { Targets } from "../types.js";
import type { CrossValidateOptions } from "./types.js";
import { PROBABILITIES, type Distributions } from "./scores.js";

/**
 * Fits ordinary least squares to some rows of the sample, and gives each target its t distribution. A target's known
 * error variance takes the place of the mean one of those rows, which is part of the residual variance.
 */
export async function predictByLeastSquares(
  run: Run,
  { sample, rows }: { sample: Sample; rows: readonly number[] },
  {
    targets,
    errorVariances,
    offsets,
  }: { targets: Targets } & Partial<Pick<Sample, "errorVariances" | "offsets">>,
  options: Pick<CrossValidateOptions, "transform" | "clamp">,
): Promise<Distributions> {
  const regression = await regress(run, sample, Int32Array.from(rows));
  const { offset, scale, terms } = regression;
  const df = rows.length - offset.length;
  const residualVariance = (scale * scale * rows.length) / df;
  const knownVariance =
    (scale * scale * (regression.errorVariances?.reduce((a, b) => a + b) ?? 0)) / rows.length;
  const nugget = Math.max(0, residualVariance - knownVariance);

  const coordinates = readCoordinates(targets);
  const covariates = matchCovariates(targets.covariates, terms, coordinates);
  const [centers, scales] = [0, 1].map(() => new Float64Array(coordinates.x.length));
  const row = new Float64Array(offset.length);
  for (let i = 0; i < centers.length; i++) {
    toStandard(regression, fillRow(covariates, i, row));
    const leverage = dot(row, row) / rows.length;
    centers[i] = dot(row, offset) + (offsets?.[i] ?? 0);
    scales[i] = Math.sqrt(nugget + (errorVariances?.[i] ?? 0) + residualVariance * leverage);
  }
  return summarize(centers, scales, df, options);
}

function summarize(
  centers: Float64Array,
  scales: Float64Array,
  df: number,
  { transform, clamp }: Pick<CrossValidateOptions, "transform" | "clamp">,
): Distributions {
  const shape = student(df);
  const toData = transform ? TRANSFORMS[transform].inverse : (value: number): number => value;
  const [low, high] = clampOf({ clamp });
  const bounded = (value: number): number => Math.max(low, Math.min(high, value));
  const [lower, upper, ...quantiles] = [TAIL, 1 - TAIL, ...PROBABILITIES].map((probability) => {
    const score = shape.quantile(probability);
    return centers.map((center, i) => bounded(toData(center + score * scales[i])));
  });
  if (!transform) {
    const sd = scales.map((scale) => scale * Math.sqrt(shape.variance));
    return { mean: centers.map(bounded), sd, lower, upper, quantiles };
  }
  const { scores, weights } = momentRule(df);
  const expected = (i: number, of: (value: number) => number): number =>
    scores.reduce((sum, score, k) => sum + weights[k] * of(toData(centers[i] + score * scales[i])), 0);
  const mean = centers.map((_, i) => expected(i, (value) => value));
  const sd = mean.map((center, i) => Math.sqrt(expected(i, (value) => (value - center) ** 2)));
  return { mean: mean.map(bounded), sd, lower, upper, quantiles };
}
