// Convergence diagnostics. R-hat and the bulk and tail effective sizes are those of Vehtari, Gelman, Simpson,
// Carpenter and Bürkner (2021); the multivariate effective size is that of Vats, Flegal and Jones (2019).
import { cholesky, logDeterminant, triangle } from "../../numerics/dense.js";
import { normal } from "../../numerics/student.js";

export interface Diagnostic {
  rhat: number;
  essBulk: number;
  essTail: number;
}

type Chains = Float64Array[];

export const meanOf = (values: Float64Array): number => values.reduce((a, b) => a + b, 0) / values.length;

export function varianceOf(values: Float64Array): number {
  const mean = meanOf(values);
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
}

export function pooled(chains: Chains): Float64Array {
  const all = new Float64Array(chains.length * chains[0].length);
  chains.forEach((chain, c) => all.set(chain, c * chain.length));
  return all;
}

/** A quantile of sorted values, by linear interpolation. */
export function quantileOf(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (position - Math.floor(position)) * (above - below);
}

/** Split R-hat and the effective sample sizes of one parameter. They are NaN if the chains never moved. */
export function diagnose(chains: Chains): Diagnostic {
  const sorted = pooled(chains).sort();
  const splitChains = (change: (value: number) => number): Chains =>
    chains
      .flatMap((chain) => [chain.slice(0, chain.length >> 1), chain.slice(-(chain.length >> 1))])
      .map((half) => half.map(change));
  const median = quantileOf(sorted, 0.5);
  const bulk = normalScores(splitChains((value) => value));
  const folded = normalScores(splitChains((value) => Math.abs(value - median)));
  const tails = [0.05, 0.95].map((level) => quantileOf(sorted, level));
  return {
    rhat: Math.max(rhatOf(bulk), rhatOf(folded)),
    essBulk: effectiveSize(bulk),
    essTail: Math.min(...tails.map((bound) => effectiveSize(splitChains((value) => Number(value <= bound))))),
  };
}

/** Rank normalisation: Blom's normal scores of the ranks over all chains. Ties share their mean rank. */
function normalScores(chains: Chains): Chains {
  const sorted = pooled(chains).sort();
  const scores = new Map<number, number>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    scores.set(sorted[first], normal().quantile(((first + end + 1) / 2 - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((value) => scores.get(value) ?? NaN));
}

/** The variance within chains, and the estimate of the total variance, which adds that between chains. */
function variances(chains: Chains): { within: number; total: number } {
  const within = meanOf(Float64Array.from(chains, varianceOf));
  return {
    within,
    total: within * (1 - 1 / chains[0].length) + varianceOf(Float64Array.from(chains, meanOf)),
  };
}

function rhatOf(chains: Chains): number {
  const { within, total } = variances(chains);
  return Math.sqrt(total / within);
}

/**
 * The effective sample size, by Geyer's initial monotone sequence: sums of pairs of autocorrelations, up to the first
 * that is not positive.
 */
export function effectiveSize(chains: Chains): number {
  const length = chains[0].length;
  const drawCount = length * chains.length;
  const { within, total } = variances(chains);
  if (!(total > 0)) return NaN;
  const means = chains.map(meanOf);
  const centred = chains.map((chain, c) => chain.map((value) => value - means[c]));
  const autocorrelation = (lag: number): number => {
    let sum = 0;
    for (const chain of centred) for (let i = lag; i < length; i++) sum += chain[i] * chain[i - lag];
    return 1 - (within - sum / drawCount) / total;
  };

  let [autocorrelationTime, smallestPair, even, odd] = [-1, Infinity, 1, autocorrelation(1)];
  for (let lag = 2; lag < length - 3 && even + odd > 0; lag += 2) {
    smallestPair = Math.min(smallestPair, even + odd);
    autocorrelationTime += 2 * smallestPair;
    [even, odd] = [autocorrelation(lag), autocorrelation(lag + 1)];
  }
  // Adding the next even lag improves the estimate for antithetic chains.
  if (even > 0 || even + odd >= 0) autocorrelationTime += even;
  return drawCount / Math.max(autocorrelationTime, 1 / Math.log10(drawCount));
}

/**
 * The multivariate effective sample size, from the covariance of the draws and that of the means of batches of √length
 * draws. `parameters` has the chains of each parameter.
 */
export function multivariateSize(parameters: Chains[]): number {
  const length = parameters[0][0].length;
  const size = Math.floor(Math.sqrt(length));
  const batchMeans = (chain: Float64Array): Float64Array =>
    new Float64Array(Math.floor(length / size)).map((_, b) =>
      meanOf(chain.subarray(b * size, (b + 1) * size)),
    );
  const logGeneralizedVariance = (series: Float64Array[]): number =>
    2 * logDeterminant(cholesky(covarianceOf(series), series.length), series.length);
  const draws = logGeneralizedVariance(parameters.map(pooled));
  const batches = logGeneralizedVariance(parameters.map((chains) => pooled(chains.map(batchMeans))));
  return ((length * parameters[0].length) / size) * Math.exp((draws - batches) / parameters.length);
}

/** The sample covariance of some series, as a lower triangle. */
export function covarianceOf(series: Float64Array[]): Float64Array {
  const means = series.map(meanOf);
  const matrix = new Float64Array(triangle(series.length));
  series.forEach((a, i) => {
    for (let j = 0; j <= i; j++) {
      const sum = a.reduce((total, value, k) => total + (value - means[i]) * (series[j][k] - means[j]), 0);
      matrix[triangle(i, j)] = sum / (a.length - 1);
    }
  });
  return matrix;
}
