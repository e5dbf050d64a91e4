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
  const place = probability * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place - Math.floor(place)) * (above - below);
}

/** A chain that never moved gets NaN. */
export function diagnose(chains: Chains): Diagnostic {
  const sorted = pooled(chains).sort();
  const halves = (change: (value: number) => number): Chains =>
    chains
      .flatMap((chain) => [chain.slice(0, chain.length >> 1), chain.slice(-(chain.length >> 1))])
      .map((half) => half.map(change));
  const median = quantileOf(sorted, 0.5);
  const bulk = normalScores(halves((value) => value));
  const folded = normalScores(halves((value) => Math.abs(value - median)));
  const tails = [0.05, 0.95].map((level) => quantileOf(sorted, level));
  return {
    rhat: Math.max(rhatOf(bulk), rhatOf(folded)),
    essBulk: effectiveSize(bulk),
    essTail: Math.min(...tails.map((bound) => effectiveSize(halves((value) => Number(value <= bound))))),
  };
}

/** Blom's scores of the ranks over all chains. Ties share their mean rank. */
function normalScores(chains: Chains): Chains {
  const sorted = pooled(chains).sort();
  const scores = new Map<number, number>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    scores.set(sorted[first], normal().quantile(((first + end + 1) / 2 - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((value) => scores.get(value) ?? NaN));
}

/** The variance within chains, and the estimate of the whole variance that adds the one between them. */
function variances(chains: Chains): { within: number; whole: number } {
  const within = meanOf(Float64Array.from(chains, varianceOf));
  return {
    within,
    whole: within * (1 - 1 / chains[0].length) + varianceOf(Float64Array.from(chains, meanOf)),
  };
}

function rhatOf(chains: Chains): number {
  const { within, whole } = variances(chains);
  return Math.sqrt(whole / within);
}

/** By Geyer's initial monotone sequence: sums of pairs of autocorrelations, up to the first that is not positive. */
export function effectiveSize(chains: Chains): number {
  const length = chains[0].length;
  const total = length * chains.length;
  const { within, whole } = variances(chains);
  if (!(whole > 0)) return NaN;
  const means = chains.map(meanOf);
  const centred = chains.map((chain, c) => chain.map((value) => value - means[c]));
  const correlation = (lag: number): number => {
    let sum = 0;
    for (const chain of centred) for (let i = lag; i < length; i++) sum += chain[i] * chain[i - lag];
    return 1 - (within - sum / total) / whole;
  };

  let [time, ceiling, even, odd] = [-1, Infinity, 1, correlation(1)];
  for (let lag = 2; lag < length - 3 && even + odd > 0; lag += 2) {
    ceiling = Math.min(ceiling, even + odd);
    time += 2 * ceiling;
    [even, odd] = [correlation(lag), correlation(lag + 1)];
  }
  // The first term left out still tells of a chain that alternates.
  if (even > 0 || even + odd >= 0) time += even;
  return total / Math.max(time, 1 / Math.log10(total));
}

/** From the covariance of the draws and that of the means of batches of √length draws. `parameters` has chains for each. */
export function multivariateSize(parameters: Chains[]): number {
  const length = parameters[0][0].length;
  const size = Math.floor(Math.sqrt(length));
  const batchMeans = (chain: Float64Array): Float64Array =>
    new Float64Array(Math.floor(length / size)).map((_, b) =>
      meanOf(chain.subarray(b * size, (b + 1) * size)),
    );
  const spread = (series: Float64Array[]): number =>
    2 * logDeterminant(cholesky(covarianceOf(series), series.length), series.length);
  const draws = spread(parameters.map(pooled));
  const batches = spread(parameters.map((chains) => pooled(chains.map(batchMeans))));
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
