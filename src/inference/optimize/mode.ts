// The mode of a log density, and the normal approximation there.
import type { Evaluation, MarginalLikelihood, ParameterSpace } from "../../likelihood/marginal.js";
import { cholesky, logDeterminant, triangle } from "../../numerics/dense.js";

export interface Mode<Conditional> {
  peak: Evaluation<Conditional>;
  /** Steps of one standard deviation, conjugate under the curvature. */
  axes: Float64Array[];
  /** False when the optimiser ran out of steps. */
  converged: boolean;
  /** True when it stopped short, since it could not have come near its rival. */
  isAbandoned?: boolean;
}

/** The covariance matrix of the normal approximation, as a lower triangle. */
export function covarianceAt(axes: Float64Array[]): Float64Array {
  const covariance = new Float64Array(triangle(axes.length));
  for (let i = 0; i < axes.length; i++)
    for (let j = 0; j <= i; j++) for (const axis of axes) covariance[triangle(i, j)] += axis[i] * axis[j];
  return covariance;
}

/** Σ scores[k] · axes[k]. */
export function combineAxes(axes: Float64Array[], scores: ArrayLike<number>): Float64Array {
  return axes[0].map((_, i) => axes.reduce((sum, axis, k) => sum + scores[k] * axis[i], 0));
}

/** The ridge of log alpha against log phi has a slope near 2 nu, so a far steeper one is noise. */
const MAX_RIDGE_SLOPE = 12;

export const boundedSlope = (slope: number): number =>
  Number.isFinite(slope) ? Math.max(-MAX_RIDGE_SLOPE, Math.min(MAX_RIDGE_SLOPE, slope)) : 0;

/** The slope of each coordinate along the ridge, against the space's `ridgeScale`; 0 for the first. */
export function ridgeSlopes(space: ParameterSpace, free: Float64Array, axes: Float64Array[]): Float64Array {
  const covariance = covarianceAt(axes);
  const scale = space.ridgeScaleSlope(free[0]);
  return free.map((_, j) => (j > 0 ? boundedSlope(covariance[triangle(j)] / covariance[0] / scale) : 0));
}

/** The point a `step` away from `free`, bent so that a step along the ridge stays on it. */
export function stepAlongRidge(
  space: ParameterSpace,
  free: Float64Array,
  step: Float64Array,
  slopes: Float64Array,
): Float64Array {
  const bend =
    space.ridgeScale(free[0] + step[0]) -
    space.ridgeScale(free[0]) -
    step[0] * space.ridgeScaleSlope(free[0]);
  return free.map((value, j) => value + step[j] + slopes[j] * bend);
}

/** Laplace's approximation of the log marginal likelihood; or the log likelihood itself, when that is the criterion. */
export function logEvidence(
  { criterion }: MarginalLikelihood<unknown>,
  { peak, axes }: Mode<unknown>,
): number {
  if (criterion !== "posterior") return peak.logDensity;
  return peak.logDensity + logDeterminant(cholesky(covarianceAt(axes), axes.length), axes.length);
}
