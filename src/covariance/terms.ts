// Terms extend the covariance beyond phi and alpha. Each says here what it adds, and inference needs to know no more.
import { logistic } from "../numerics/special.js";
import { normal } from "../numerics/student.js";
import type { CovarianceParameters } from "./parameters.js";

/** An unbounded coordinate that inference moves. */
export interface Coordinate {
  name: string;
  /** The values to try before climbing, when there is no better start. */
  scan: readonly number[];
  /** A first guess at its posterior standard deviation. */
  initialStep: number;
  /** No step along it is longer than this. */
  maxStep: number;
  /** True when its parameter is fixed. It is then standard normal, and changes nothing else. */
  isInert?: boolean;
}

/** A number that a fit reports. Its kind decides the scale on which its interval is symmetric. */
export interface ReportedQuantity {
  kind: "positive" | "share" | "angle";
  value(parameters: CovarianceParameters, free: Float64Array): number;
}

/** `free` holds the term's own coordinates, here and in `ReportedQuantity`. */
export interface CovarianceTerm {
  coordinates: readonly Coordinate[];
  /** Sets the term's parameters. phi and alpha are set already. */
  apply(free: Float64Array, parameters: CovarianceParameters): void;
  /** Normalised but for √(2π) a coordinate, so that models with and without the term can be compared. */
  logPrior(free: Float64Array): number;
  /** By their names in `model.parameters`. */
  reports: Readonly<Record<string, ReportedQuantity>>;
}

/** The log prior of independent normal coordinates with mean 0. */
export function normalLogPrior(free: Float64Array, sd: number): number {
  return free.reduce((sum, value) => sum - 0.5 * (value / sd) ** 2 - Math.log(sd), 0);
}

export function smoothnessAt([low, high]: readonly [number, number], score: number): number {
  return low + (high - low) * normal().cdf(score);
}

/** A smoothness that is uniform within a range. Its coordinate is the normal score of its place there. */
export function sampledSmoothness([low, high]: readonly [number, number], start: number): CovarianceTerm {
  const place = Math.max(0.05, Math.min(0.95, (start - low) / (high - low)));
  return {
    coordinates: [{ name: "nu", scan: [normal().quantile(place)], initialStep: 0.3, maxStep: 1 }],
    apply: ([score], parameters) => void (parameters.nu = smoothnessAt([low, high], score)),
    logPrior: (free) => normalLogPrior(free, 1),
    reports: {},
  };
}

/** With known errors, sigma2 no longer factors out of the covariance. Its prior is that of the sill, so none here. */
export const FREE_SILL: CovarianceTerm = {
  coordinates: [{ name: "sigma2", scan: [0], initialStep: 0.1, maxStep: 2 }],
  apply: ([logSill], parameters) => void (parameters.errorScale = Math.exp(-logSill)),
  logPrior: () => 0,
  reports: {},
};

/** At the centre of its prior, the long part's decay is about this many times less than the short part's. */
const TYPICAL_SCALE_RATIO = 15;

/**
 * A second, exponential part with a longer range. Its coordinates are the logits of its share, and of the place of its
 * decay between `minPhi` and phi.
 */
export const longScale = (minPhi: number): CovarianceTerm => ({
  coordinates: [
    { name: "longShare", scan: [0], initialStep: 0.3, maxStep: 1.5 },
    { name: "longPhi", scan: [0], initialStep: 0.3, maxStep: 1.5 },
  ],
  apply([share, ratio], parameters) {
    parameters.longShare = logistic(share);
    const lowest = Math.min(minPhi, parameters.phi / 2);
    parameters.longPhi = lowest + (parameters.phi - lowest) * logistic(ratio - Math.log(TYPICAL_SCALE_RATIO));
  },
  logPrior: (free) => normalLogPrior(free, 1.5),
  reports: {
    longShare: { kind: "share", value: ({ longShare = 0 }) => longShare },
    longRange: { kind: "positive", value: ({ longPhi = 0 }) => 2 / longPhi },
  },
});
