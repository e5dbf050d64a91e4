// What cross-validation takes and returns.
import type { FitOptions, Observations, PredictOptions } from "../types.js";

export interface CrossValidateOptions extends FitOptions, Pick<PredictOptions, "clamp"> {
  /** Default: 10. */
  folds?: number;
  /** Hold out square blocks of this side, in the unit of distance, instead of single rows. */
  blocks?: number;
  /** A label for each row, such as its station or cruise. Rows that share one are held out together. */
  groups?: ArrayLike<string | number | null | undefined>;
  /** Hold out all the rows of a place, or of a time; or predict each of some later periods from the times before it. The last two need `spaceTime`. */
  leaveOut?: "stations" | "times" | "future";
  /** Fit once to all the observations, and score these instead of making folds. Their known errors go with them. */
  holdout?: Observations & Pick<FitOptions, "errorSd" | "offset" | "trials">;
}

export interface Scores {
  /** Root mean square prediction error. */
  rmspe: number;
  /** Mean absolute prediction error. */
  mape: number;
  /** Mean continuous ranked probability score. */
  crps: number;
  /** The share of values inside their 95% intervals, and the mean width of those. */
  coverage: number;
  width: number;
}

/** The scores alone, which is all that a report needs. `crossValidate` returns a `DetailedCrossValidation`. */
export interface CrossValidation {
  /** How many rows were scored: the same rows for both models. */
  count: number;
  /** Null when there are no barriers. */
  withBarriers: Scores | null;
  withoutBarriers: Scores;
  warnings: string[];
}

export interface DetailedScores extends Scores {
  /** The mean width of the 95% intervals, plus 40 times the mean distance by which values lie outside them. */
  intervalScore: number;
  /** With a `likelihood` that is not Gaussian: minus the mean log of the predictive probability or density. */
  logScore?: number;
  /** For binary data: the mean squared error of the probabilities. */
  brier?: number;
}

/** One thing for each of the models that are compared. */
export interface ByModel<T> {
  /** Null when there are no barriers. */
  withBarriers: T | null;
  withoutBarriers: T;
  /** Least squares or a generalised linear model on the covariates, with no spatial effect. With no covariates, that is the mean of the data. */
  regression: T;
}

/** The scores of the rows at a distance above `from` (or of 0) and up to `to`, which is Infinity in the last class. */
export interface DistanceClass extends ByModel<DetailedScores> {
  from: number;
  to: number;
  count: number;
}

export interface ScoredPredictions {
  mean: Float64Array;
  sd: Float64Array;
  /** The ends of the central 95% interval. */
  lower: Float64Array;
  upper: Float64Array;
  /** The predictive distribution function at the observed value. It is uniform when the model is calibrated. With a `likelihood`, a value that has a probability of its own gets a random point of that step. */
  pit: Float64Array;
  crps: Float64Array;
  logScore?: Float64Array;
  brier?: Float64Array;
}

/** Columns with one entry for each scored row, in the caller's order. */
export interface HeldOutRows {
  /** The row of the observations, or of the hold-out set. */
  row: Int32Array;
  /** The fold in which it was held out, counted from 0. */
  fold: Int32Array;
  observed: Float64Array;
  /** The length of the path to the nearest observation that its fit used; Infinity where there is none. */
  distanceToData: Float64Array;
  /** To the nearest barrier or edge of the domain, and 0 inside a barrier. Null when there are none. */
  distanceToBarriers: Float64Array | null;
}

export interface ValidationDesign {
  /** What was dealt to the folds, or "holdout" for one fit and a hold-out set. */
  heldOut: "rows" | "blocks" | "groups" | "stations" | "times" | "future" | "holdout";
  folds: number;
  /** The side of the blocks. */
  side?: number;
}

export interface DetailedCrossValidation
  extends Pick<CrossValidation, "count" | "warnings">, ByModel<DetailedScores> {
  design: ValidationDesign;
  byDistanceToData: DistanceClass[];
  /** Null when there are no barriers. */
  byDistanceToBarriers: DistanceClass[] | null;
  predictions: HeldOutRows & ByModel<ScoredPredictions>;
}
