// The seam between models and inference. Inference sees a vector of free coordinates and a log density, and no more.
import type { Coordinate } from "../covariance/terms.js";

export interface ParameterSpace {
  readonly coordinates: readonly Coordinate[];
  /**
   * The posterior is often a narrow ridge that bends against the first coordinate. Against this function of that
   * coordinate it is nearly straight.
   */
  ridgeScale(first: number): number;
  ridgeScaleSlope(first: number): number;
}

export interface Evaluation<Conditional> {
  free: Float64Array;
  /** The log posterior density or log likelihood, less a constant; −Infinity where it cannot be computed. */
  logDensity: number;
  /** The posterior of all that was integrated out. */
  conditional: Conditional;
  /** From `Scoring.evaluate`. */
  terms?: NormalTerms;
}

/** A likelihood as a product of normal densities, each of one residual. Those of nearby points give its curvature. */
export interface NormalTerms {
  residuals: Float64Array;
  precisions: Float64Array;
}

export interface Scoring<Conditional> {
  evaluate(free: Float64Array): Promise<Evaluation<Conditional>>;
  /** The part of the log density that the terms leave out. */
  logPrior(free: Float64Array): number;
}

/** An evaluation in two parts: numbers that are costly and smooth in the coordinates, and what follows from them. */
export interface Interpolation<Conditional> {
  /** The error in the tails of the log density up to which those numbers may be interpolated. */
  tolerance: number;
  /** They are NaN where the density cannot be computed. */
  statisticsAt(free: Float64Array): Promise<Float64Array>;
  evaluate(free: Float64Array, statistics: Float64Array): Evaluation<Conditional>;
}

export interface MarginalLikelihood<Conditional> {
  readonly space: ParameterSpace;
  /** How many sites inform it. With more, the posterior is nearer to normal and an evaluation costs more. */
  readonly siteCount: number;
  /** What is maximised: the posterior density, the likelihood, or the restricted likelihood. */
  readonly criterion: "posterior" | "ml" | "reml";
  /** The roughest evaluation may use only one site in this many. */
  readonly thinning: number;
  /** Whether a maximum is to be followed to the end of a nearly flat direction, such as towards no overdispersion. */
  readonly mayBeFlat?: boolean;
  /** With this, the mode is found by Fisher scoring, in far fewer evaluations. */
  readonly scoring?: Scoring<Conditional>;
  readonly interpolation?: Interpolation<Conditional>;
  /** Tells it of points that are about to be evaluated in full, as it may be quicker to take them together. */
  expect?(points: Float64Array[]): Promise<void>;
  evaluate(free: Float64Array, thinning?: number): Promise<Evaluation<Conditional>>;
}
