// Scores of predictions against the values that they tried to predict.
import { TAIL } from "../../numerics/mixture.js";
import { hashedUniform } from "../../numerics/random.js";
import { normal } from "../../numerics/student.js";
import type { HeldOutPredictions } from "../fitted/predict.js";
import type { Sample } from "../input/observations.js";
import type { DetailedScores, ScoredPredictions } from "./types.js";

const LEVELS = 40;
/** CRPS is twice the mean over all probabilities of the quantile's pinball loss, here by the midpoint rule. */
export const PROBABILITIES = Array.from(
  { length: LEVELS },
  (_, k) => (1 - Math.cos((Math.PI * (k + 0.5)) / LEVELS)) / 2,
);
/** The weights of that rule. The probabilities crowd towards 0 and 1, where the quantiles change fastest. */
const WEIGHTS = PROBABILITIES.map(
  (_, k) => (Math.cos((Math.PI * k) / LEVELS) - Math.cos((Math.PI * (k + 1)) / LEVELS)) / 2,
);

/** Predictive distributions, with their quantiles at PROBABILITIES. */
export type Distributions = Pick<
  HeldOutPredictions,
  "mean" | "sd" | "lower" | "upper" | "quantiles" | "scores"
>;

export function emptyPredictions(
  count: number,
  { likelihood, trials }: Pick<Sample, "likelihood" | "trials">,
): ScoredPredictions {
  const [mean, sd, lower, upper, pit, crps] = Array.from({ length: 6 }, () => new Float64Array(count));
  const isBinary = likelihood === "binomial" && !trials?.some((one) => one > 1);
  return {
    ...{ mean, sd, lower, upper, pit, crps },
    ...(likelihood && { logScore: new Float64Array(count) }),
    ...(isBinary && { brier: new Float64Array(count) }),
  };
}

/** Scores each distribution against its observed value, and writes both to the given positions of `out`. */
export function scoreInto(
  out: ScoredPredictions,
  positions: readonly number[],
  observed: Float64Array,
  distributions: Distributions,
): void {
  const normalScores = PROBABILITIES.map((probability) => normal().quantile(probability));
  const { mean, sd, lower, upper, quantiles, scores } = distributions;
  const put = (from: Float64Array, to: Float64Array): void =>
    positions.forEach((at, i) => (to[at] = from[i]));
  put(mean, out.mean);
  put(sd, out.sd);
  put(lower, out.lower);
  put(upper, out.upper);
  scoreQuantiles(quantiles, normalScores, positions, observed, out.crps, out.pit);
  const { logScore, brier } = out;
  if (!logScore || !scores) return;
  positions.forEach((at, i) => {
    const [logDensity, below, upTo] = scores.map((column) => column[i]);
    logScore[at] = -logDensity;
    out.pit[at] = below + hashedUniform(at) * (upTo - below);
    // The CRPS of a binary value is its Brier score, which needs no quantiles.
    if (brier) out.crps[at] = brier[at] = (observed[at] - mean[i]) ** 2;
  });
}

function scoreQuantiles(
  columns: Float64Array[],
  normalScores: number[],
  positions: readonly number[],
  observed: Float64Array,
  crps: Float64Array,
  pit: Float64Array,
): void {
  const quantiles = new Float64Array(LEVELS);
  for (let i = 0; i < positions.length; i++) {
    const at = positions[i];
    for (let k = 0; k < LEVELS; k++) quantiles[k] = columns[k][i];
    crps[at] = crpsOf(observed[at], quantiles);
    pit[at] = pitOf(observed[at], quantiles, normalScores);
  }
}

function crpsOf(value: number, quantiles: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < LEVELS; k++) {
    const error = value - quantiles[k];
    sum += 2 * WEIGHTS[k] * error * (PROBABILITIES[k] - Number(error < 0));
  }
  return sum;
}

/**
 * The distribution function at the value, interpolated between quantiles on the scale of normal scores, which is exact
 * for a normal distribution. A value that has a probability of its own, such as a clamp's bound, gets the middle of it.
 */
function pitOf(value: number, quantiles: Float64Array, normalScores: number[]): number {
  let k = 0;
  while (k < LEVELS - 2 && quantiles[k + 1] < value) k++;
  if (quantiles[k] === value || quantiles[k + 1] === value)
    return (PROBABILITIES[quantiles.indexOf(value)] + PROBABILITIES[quantiles.lastIndexOf(value)]) / 2;
  const share = (value - quantiles[k]) / (quantiles[k + 1] - quantiles[k]);
  const score = normalScores[k] + share * (normalScores[k + 1] - normalScores[k]);
  return normal().cdf(Math.max(-40, Math.min(40, score)));
}

/** The mean scores over some positions; over all of them by default. */
export function meanScores(
  observed: Float64Array,
  { mean, lower, upper, crps, logScore, brier }: ScoredPredictions,
  positions?: readonly number[],
): DetailedScores {
  const count = (positions ?? observed).length;
  const sums = { squares: 0, errors: 0, crps: 0, covered: 0, widths: 0, outside: 0, logScore: 0, brier: 0 };
  for (let k = 0; k < count; k++) {
    const i = positions ? positions[k] : k;
    const error = observed[i] - mean[i];
    const outside = Math.max(0, lower[i] - observed[i], observed[i] - upper[i]);
    sums.squares += error * error;
    sums.errors += Math.abs(error);
    sums.crps += crps[i];
    sums.covered += Number(outside === 0);
    sums.widths += upper[i] - lower[i];
    sums.outside += outside;
    if (logScore) sums.logScore += logScore[i];
    if (brier) sums.brier += brier[i];
  }
  const width = sums.widths / count;
  return {
    rmspe: Math.sqrt(sums.squares / count),
    mape: sums.errors / count,
    crps: sums.crps / count,
    coverage: sums.covered / count,
    width,
    intervalScore: width + sums.outside / count / TAIL,
    ...(logScore && { logScore: sums.logScore / count }),
    ...(brier && { brier: sums.brier / count }),
  };
}
