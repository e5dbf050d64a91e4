// Fits the corrections of predict/calibration.ts to the held-out errors, and says whether the data call for them.
import { maximize } from "../../inference/optimize/maximize.js";
import type { PosteriorNode, WeightedNodes } from "../../likelihood/posterior.js";
import { addTo, cholesky, dot, solveLower, solveUpper, triangle } from "../../numerics/dense.js";
import { student } from "../../numerics/student.js";
import {
  Calibrator,
  FALLBACK_TERMS,
  fallbackRegressors,
  SPREAD_TERMS,
  spreadRegressors,
  type Calibration,
} from "../../predict/calibration.js";
import { situationsOf, type Moments } from "../../predict/predictor.js";
import type { Situation } from "../../predict/situation.js";
import type { Validation } from "./validation.js";

/** The prior of the fallback's coefficients: the smooth model gives way as its misfit and the gap grow. */
const FALLBACK_PRIOR = { means: Float64Array.of(2.5, -1, -1.5), sd: 0.5 };
/** The prior sd of each coefficient of the spread. Their means are 0, which leaves the model as it is. */
const SPREAD_PRIOR_SDS = [2, 0.5, 3, 1, 0.5, 0.2, 0.2];
const DF_CHOICES = [3, 4, 6, 10, 20, 100];
const SCORING_STEPS = 25;
/** The checks reach as far as this quantile of their distances to the data, and of their errors. */
const REACH_QUANTILE = 0.99;
/** A calibration is supported when it raises the log likelihood of the checks by this much, prior included. Few checks must show more. */
const minGain = (checks: number): number => 12 + 1500 / checks;

/** A few stations that happen to agree are no proof of a calm sea between them. */
const minSdShare = (sites: number): number => Math.min(1, 60 / sites);

export interface CalibrationFit {
  calibration: Calibration;
  isSupported: boolean;
}

interface Checks {
  situations: Situation[];
  weights: Float64Array;
}

export async function fitCalibration(
  validation: Validation,
  posterior: WeightedNodes,
  { fallback, minDf }: { fallback: PosteriorNode | undefined; minDf: number },
): Promise<CalibrationFit | undefined> {
  const { gaps, weights } = validation.holdouts;
  const moments = await validation.moments(posterior, fallback);
  const situations = situationsOf(validation.batch.geometry, moments);
  const quantileOf = (values: ArrayLike<number>, probability: number, gap?: number): number => {
    const sorted = Float64Array.from(values)
      .filter((_, i) => weights[i] > 0 && (gap ?? gaps[i]) === gaps[i])
      .sort();
    return sorted[Math.floor(probability * sorted.length)];
  };
  const distances = situations.map(({ distance }) => distance);
  const calibration: Calibration = {
    spacing: quantileOf(distances, 0.5, 0),
    maxDistance: quantileOf(distances, REACH_QUANTILE),
    maxSd: quantileOf(moments.mean.map(Math.abs), REACH_QUANTILE),
    minSdShare: minSdShare(validation.siteCount),
    pooledNugget: validation.pooledNugget(posterior.nodes[0]),
    spread: { coefficients: new Float64Array(SPREAD_TERMS), df: posterior.nodes[0].df },
  };
  if (!(calibration.spacing > 0)) return undefined;
  const checks = { situations, weights };
  const squaredScores = (errors: Float64Array): Float64Array =>
    errors.map((error, i) => (error / moments.spread[i]) ** 2 || 0);
  const rows = situations.map((situation) =>
    spreadRegressors(calibration, situation, new Float64Array(SPREAD_TERMS)),
  );
  const uncalibrated = logLikelihood(rows, squaredScores(moments.mean), weights, calibration.spread);

  if (fallback)
    calibration.fallback = {
      node: fallback,
      observedRange: validation.observedRange(fallback),
      coefficients: await fitFallback(validation, calibration, checks, moments),
    };
  const calibrator = new Calibrator(calibration);
  const scores = squaredScores(
    moments.mean.map((error, i) => error + calibrator.blend(situations[i], error, moments.fallbackMean[i])),
  );

  // The likelihood has one peak in df, so the search stops once it falls.
  let best = { spread: calibration.spread, value: -Infinity };
  for (const df of DF_CHOICES.filter((choice) => choice >= minDf)) {
    const spread = { df, coefficients: fitSpread(rows, scores, weights, df, best.spread.coefficients) };
    const value = logLikelihood(rows, scores, weights, spread);
    if (!(value > best.value)) break;
    best = { spread, value };
  }
  return {
    calibration: { ...calibration, spread: best.spread },
    isSupported: best.value - uncalibrated > minGain(validation.weight.total),
  };
}

/** By the mean absolute error at each size of gap. */
function fitFallback(
  validation: Validation,
  calibration: Calibration,
  { situations }: Checks,
  { mean, fallbackMean }: Moments,
): Promise<Float64Array> {
  const rows = situations.map((situation) =>
    fallbackRegressors(calibration, situation, new Float64Array(FALLBACK_TERMS)),
  );
  const logLikelihoodOf = validation.logLikelihoodOf((i) => Math.abs(mean[i]));
  const { means, sd } = FALLBACK_PRIOR;
  return maximize((coefficients) => {
    const logPrior = coefficients.reduce((sum, value, k) => sum - 0.5 * ((value - means[k]) / sd) ** 2, 0);
    const loss = (i: number): number =>
      Math.abs(mean[i] + (fallbackMean[i] - mean[i]) / (1 + Math.exp(dot(coefficients, rows[i]))));
    return logPrior + 2 * logLikelihoodOf(loss);
  }, means);
}

/** The log posterior of a spread, given the squared standardised errors. */
function logLikelihood(
  rows: Float64Array[],
  scores: Float64Array,
  weights: Float64Array,
  { coefficients, df }: Calibration["spread"],
): number {
  const shape = student(df);
  shape.cdf(0);
  let sum = coefficients.reduce((total, value, k) => total - 0.5 * (value / SPREAD_PRIOR_SDS[k]) ** 2, 0);
  for (let i = 0; i < scores.length; i++) {
    if (weights[i] === 0) continue;
    const logRatio = dot(coefficients, rows[i]);
    const squared = scores[i] * Math.exp(-logRatio);
    const misfit = df === Infinity ? squared : (df + 1) * Math.log1p(squared / df);
    sum += weights[i] * (Math.log(shape.density) - 0.5 * (logRatio + misfit));
  }
  return sum;
}

/** Fisher scoring for the log variance of t errors. */
function fitSpread(
  rows: Float64Array[],
  scores: Float64Array,
  weights: Float64Array,
  df: number,
  start: Float64Array,
): Float64Array {
  const information = new Float64Array(triangle(SPREAD_TERMS));
  SPREAD_PRIOR_SDS.forEach((sd, k) => (information[triangle(k, k)] = 1 / sd ** 2));
  for (let i = 0; i < rows.length; i++) {
    const weight = (weights[i] * df) / (2 * (df + 3));
    for (let j = 0, at = 0; j < SPREAD_TERMS; j++)
      for (let k = 0; k <= j; k++) information[at++] += weight * rows[i][j] * rows[i][k];
  }
  const root = cholesky(information, SPREAD_TERMS);

  const coefficients = start.slice();
  for (let step = 0; step < SCORING_STEPS; step++) {
    const gradient = coefficients.map((value, k) => -value / SPREAD_PRIOR_SDS[k] ** 2);
    for (let i = 0; i < rows.length; i++) {
      const squared = scores[i] * Math.exp(-dot(coefficients, rows[i]));
      addTo(gradient, rows[i], 0.5 * weights[i] * (((df + 1) * squared) / (df + squared) - 1));
    }
    const whitened = solveLower(root, gradient);
    const decrement = dot(whitened, whitened);
    addTo(coefficients, solveUpper(root, whitened), 1);
    if (decrement < 1e-3) break;
  }
  return coefficients;
}
