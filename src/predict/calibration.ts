// Corrections to a stationary model's predictions, as functions of a target's situation. model/auto/ fits them to
// held-out errors.
import type { PosteriorNode } from "../likelihood/posterior.js";
import { dot } from "../numerics/dense.js";
import type { Situation } from "./situation.js";

export interface Calibration {
  /** Distances are measured in this unit, and count as no more than `maxDistance`, the farthest that was checked. */
  spacing: number;
  maxDistance: number;
  /** A rough covariance, which cannot overshoot, and the logistic regression that gives the model's weight against it. */
  fallback?: { node: PosteriorNode; coefficients: Float64Array };
  /** The regression of the log variance ratio, and the degrees of freedom of the standardised errors. */
  spread: { coefficients: Float64Array; df: number };
}

/** A misfit counts as lying between these, so that equal readings cannot make an interval vanish. */
const [MIN_MISFIT, MAX_MISFIT] = [1e-5, 1e3];
const logMisfit = (misfit: number): number => Math.log(Math.max(MIN_MISFIT, Math.min(MAX_MISFIT, misfit)));

export const FALLBACK_TERMS = 3;
export const SPREAD_TERMS = 7;

/** Past the farthest check, the weight of the smooth model goes on falling: nothing has shown that it holds there. */
export function fallbackRegressors({ spacing }: Calibration, at: Situation, out: Float64Array): Float64Array {
  out[0] = 1;
  out[1] = logMisfit((at.nearMisfit + at.farMisfit) / 2);
  out[2] = Math.log(Math.max(1, Math.min(1e6, at.distance / spacing)));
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

/** Between these values of one-sidedness a target passes from interpolation to extrapolation. */
const [INTERPOLATING, EXTRAPOLATING] = [0.3, 0.6];
/** A target this many times farther than any check gets the model's own variance. */
const UNCHECKED_DISTANCE_RATIO = 4;

/** Applies a calibration, one target at a time. */
export class Calibrator {
  private readonly forFallback = new Float64Array(FALLBACK_TERMS);
  private readonly forSpread = new Float64Array(SPREAD_TERMS);

  constructor(private readonly calibration: Calibration) {}

  /** What to add to the model's mean. */
  shift(at: Situation, mean: number, fallbackMean: number): number {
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
   * gaps often have a cause, such as ice or a river: so there a factor below 1 returns to 1. Far beyond any check, the
   * variance returns to the model's own.
   */
  spreadFactor(at: Situation): number {
    const { calibration } = this;
    const { coefficients, df } = calibration.spread;
    let logRatio = dot(coefficients, spreadRegressors(calibration, at, this.forSpread));
    if (logRatio < 0) logRatio *= 1 - ramp(at.oneSidedness, INTERPOLATING, EXTRAPOLATING);
    const unchecked = ramp(
      Math.log(at.distance / calibration.maxDistance),
      0,
      Math.log(UNCHECKED_DISTANCE_RATIO),
    );
    return Math.exp(0.5 * (logRatio + unchecked * (Math.log(1 - 2 / df) - logRatio)));
  }
}

/** Rises from 0 at `start` to 1 at `end`. */
const ramp = (value: number, start: number, end: number): number =>
  Math.max(0, Math.min(1, (value - start) / (end - start)));
