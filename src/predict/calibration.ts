// Corrections to a stationary model's predictions, as functions of a target's situation. model/auto/ fits them to
// held-out errors.
import type { PosteriorNode } from "../likelihood/posterior.js";
import { dot } from "../numerics/dense.js";
import type { Situation } from "./situation.js";

export interface Calibration {
  /** Distances are measured in this unit, and count as no more than `maxDistance`, the farthest that was checked. */
  spacing: number;
  maxDistance: number;
  /** No standard deviation is raised above this, which nearly all the held-out errors were within. */
  maxSd: number;
  /** None is cut below this share of the model's own. */
  minSdShare: number;
  /** The part of the nugget that most held-out sites lacked, by being means of several observations. It is not rescaled. */
  pooledNugget?: number;
  /** A rough covariance, which cannot overshoot, and the logistic regression that gives the model's weight against it. */
  fallback?: {
    node: PosteriorNode;
    coefficients: Float64Array;
    /** The least and the greatest response, in standard form. */
    observedRange: [number, number];
  };
  /** The regression of the log variance ratio, and the degrees of freedom of the standardised errors. */
  spread: { coefficients: Float64Array; df: number };
}

/** A misfit counts as lying between these, so that equal readings cannot make an interval vanish. */
const [MIN_MISFIT, MAX_MISFIT] = [1e-5, 1e3];
const logMisfit = (misfit: number): number => Math.log(Math.max(MIN_MISFIT, Math.min(MAX_MISFIT, misfit)));

/** Up to this many spacings from the data, distance is no reason to leave the smooth model. */
const SMALL_GAP = 4;

export const FALLBACK_TERMS = 3;
export const SPREAD_TERMS = 7;

/** Past the farthest check, the weight of the smooth model goes on falling: nothing has shown that it holds there. */
export function fallbackRegressors({ spacing }: Calibration, at: Situation, out: Float64Array): Float64Array {
  out[0] = 1;
  out[1] = logMisfit((at.nearMisfit + at.farMisfit) / 2);
  out[2] = Math.log(Math.max(1, at.distance / (SMALL_GAP * spacing)));
  return out;
}

export function spreadRegressors(
  { spacing, maxDistance }: Calibration,
  at: Situation,
  out: Float64Array,
): Float64Array {
  const gap = Math.log(Math.max(0.5, Math.min(at.distance, maxDistance) / spacing));
  out[0] = 1;
  out[1] = gap;
  out[2] = at.oneSidedness;
  out[3] = logMisfit(at.nearMisfit);
  out[4] = logMisfit(at.farMisfit);
  out[5] = gap * out[3];
  out[6] = gap * out[4];
  return out;
}

/** Between these values of its far neighbours' one-sidedness, a target passes from interpolation to extrapolation. */
const [INTERPOLATING, EXTRAPOLATING] = [0.2, 0.7];
const MAX_EDGE_WIDENING = 10;
/** A target this many times farther than any check gets the model's own variance. */
const UNCHECKED_DISTANCE_RATIO = 4;

/** Where there is a fallback, a mean may pass the observed range by this share of it at most. */
const OVERSHOOT_MARGIN = 0.04;

/** Applies a calibration, one target at a time. */
export class Calibrator {
  private readonly forFallback = new Float64Array(FALLBACK_TERMS);
  private readonly forSpread = new Float64Array(SPREAD_TERMS);

  constructor(private readonly calibration: Calibration) {}

  /** What to add to the model's mean: `blend`, and whatever holds the result near the observed range. */
  shift(at: Situation, mean: number, fallbackMean: number): number {
    const { fallback } = this.calibration;
    if (!fallback || at.distance === Infinity) return 0;
    const [low, high] = fallback.observedRange;
    const blended = mean + this.blend(at, mean, fallbackMean);
    const within = Math.max(low, Math.min(high, blended));
    const margin = OVERSHOOT_MARGIN * (high - low);
    return within + margin * Math.tanh((blended - within) / margin) - mean;
  }

  /** What moves the model's mean to its weighted mean with the fallback's. */
  blend(at: Situation, mean: number, fallbackMean: number): number {
    const { calibration } = this;
    if (!calibration.fallback || at.distance === Infinity) return 0;
    const logit = dot(
      calibration.fallback.coefficients,
      fallbackRegressors(calibration, at, this.forFallback),
    );
    return (fallbackMean - mean) / (1 + Math.exp(logit));
  }

  /**
   * What to multiply the model's scale by. Calm neighbours say little of what lies beyond the edge of the data, since
   * gaps often have a cause, such as ice or a river: so there a factor below 1 is raised towards 1. Far beyond any check, the
   * variance returns to the model's own. `hasNugget` is for a new observation.
   */
  spreadFactor(at: Situation, modelSpread: number, hasNugget: boolean): number {
    const { calibration } = this;
    const { coefficients, df } = calibration.spread;
    const sameVariance = Math.sqrt(1 - 2 / df);
    const fitted = dot(coefficients, spreadRegressors(calibration, at, this.forSpread));
    let logRatio = Math.max(fitted, 2 * Math.log(sameVariance * calibration.minSdShare));
    const most = Math.min(MAX_EDGE_WIDENING, 1 / calibration.minSdShare);
    const widening = 2 * Math.log(most) * ramp(at.farOneSidedness, INTERPOLATING, EXTRAPOLATING);
    if (logRatio < 0) logRatio = Math.min(0, logRatio + widening);
    const unchecked = ramp(
      Math.log(at.distance / calibration.maxDistance),
      0,
      Math.log(UNCHECKED_DISTANCE_RATIO),
    );
    const factor = Math.exp(0.5 * (logRatio + unchecked * (2 * Math.log(sameVariance) - logRatio)));
    const bounded = Math.min(factor, sameVariance * Math.max(1, calibration.maxSd / modelSpread));
    const kept =
      hasNugget && calibration.pooledNugget ? Math.min(1, calibration.pooledNugget / modelSpread ** 2) : 0;
    return Math.sqrt((1 - kept) * bounded ** 2 + kept * sameVariance ** 2);
  }
}

/** Rises from 0 at `start` to 1 at `end`. */
const ramp = (value: number, start: number, end: number): number =>
  Math.max(0, Math.min(1, (value - start) / (end - start)));
