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
  const quantiles = new Float64Array(LEVELS);
  for (let i = 0; i < positions.length; i++) {
    const at = positions[i];
    for (let k = 0; k < LEVELS; k++) quantiles[k] = distributions.quantiles[k][i];
    out.mean[at] = distributions.mean[i];
    out.sd[at] = distributions.sd[i];
    out.lower[at] = distributions.lower[i];
    out.upper[at] = distributions.upper[i];
    out.crps[at] = crpsOf(observed[at], quantiles);
    if (out.logScore && distributions.scores) {
      const [logDensity, below, upTo] = distributions.scores.map((column) => column[i]);
      out.logScore[at] = -logDensity;
      out.pit[at] = below + hashedUniform(at) * (upTo - below);
    } else out.pit[at] = pitOf(observed[at], quantiles, normalScores);
    // The CRPS of a binary value is its Brier score, which needs no quantiles.
    if (out.brier) out.crps[at] = out.brier[at] = (observed[at] - out.mean[at]) ** 2;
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
  const first = quantiles.indexOf(value);
  if (first >= 0) return (PROBABILITIES[first] + PROBABILITIES[quantiles.lastIndexOf(value)]) / 2;
  let k = 0;
  while (k < LEVELS - 2 && quantiles[k + 1] < value) k++;
  const share = (value - quantiles[k]) / (quantiles[k + 1] - quantiles[k]);
  const score = normalScores[k] + share * (normalScores[k + 1] - normalScores[k]);
  return normal().cdf(Math.max(-40, Math.min(40, score)));
}

/** The mean scores over some positions; over all of them by default. */
export function meanScores(
  observed: Float64Array,
  { mean, lower, upper, crps, logScore, brier }: ScoredPredictions,
  positions: Iterable<number> = observed.keys(),
): DetailedScores {
  const sums = {
    count: 0,
    squares: 0,
    errors: 0,
    crps: 0,
    covered: 0,
    width: 0,
    outside: 0,
    logScore: 0,
    brier: 0,
  };
  for (const i of positions) {
    const outside = Math.max(0, lower[i] - observed[i], observed[i] - upper[i]);
    sums.count++;
    sums.squares += (observed[i] - mean[i]) ** 2;
    sums.errors += Math.abs(observed[i] - mean[i]);
    sums.crps += crps[i];
    sums.covered += Number(outside === 0);
    sums.width += upper[i] - lower[i];
    sums.outside += outside;
    sums.logScore += logScore?.[i] ?? 0;
    sums.brier += brier?.[i] ?? 0;
  }
  return {
    rmspe: Math.sqrt(sums.squares / sums.count),
    mape: sums.errors / sums.count,
    crps: sums.crps / sums.count,
    coverage: sums.covered / sums.count,
    width: sums.width / sums.count,
    intervalScore: (sums.width + sums.outside / TAIL) / sums.count,
    ...(logScore && { logScore: sums.logScore / sums.count }),
    ...(brier && { brier: sums.brier / sums.count }),
  };
}
