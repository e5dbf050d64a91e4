// Observations of a family other than the Gaussian, and their log likelihood as a function of the linear predictor.
import type { Distribution, ResponseFamily } from "../families/family.js";

/** Each array has a number for each observation. The linear predictor is offsets + regressors·coefficients + w. */
export interface ResponseData {
  family: ResponseFamily;
  values: Float64Array;
  trials: Float64Array;
  offsets: Float64Array;
  regressors: Float64Array[];
  meanResponse: number;
}

/** Returns the log likelihood less its constant, and writes its first derivatives and minus its second. */
export interface Objective {
  evaluate(eta: Float64Array, slopes: Float64Array, weights: Float64Array): number;
}

/** Whether an observation is left out of the likelihood. */
export type HeldOut = (observation: number) => boolean;

/** A weight of 0 would leave a Newton step's target undefined. */
const MIN_WEIGHT = 1e-12;

export class PointObjective implements Objective {
  constructor(
    private readonly data: ResponseData,
    private readonly distribution: Distribution,
    private readonly isHeld?: HeldOut,
  ) {}

  evaluate(eta: Float64Array, slopes: Float64Array, weights: Float64Array): number {
    const { distribution } = this;
    const { values, trials } = this.data;
    let sum = 0;
    for (let i = 0; i < values.length; i++) {
      slopes[i] = 0;
      weights[i] = MIN_WEIGHT;
      if (this.isHeld?.(i)) continue;
      sum += distribution.kernel(values[i], eta[i], trials[i]);
      slopes[i] = distribution.slope;
      weights[i] += distribution.weight;
    }
    return sum;
  }
}

/** The Gauss–Hermite rule of seven points for a standard normal. */
const SCORES = [-3.7504397177257425, -2.366759410734541, -1.1544053947399682, 0].flatMap((z) =>
  z ? [z, -z] : [0],
);
const SCORE_WEIGHTS = [0.0005482688559722, 0.0307571239675865, 0.2401231786050127].flatMap((w) => [w, w]);
SCORE_WEIGHTS.push(16 / 35);

/** The expected log likelihood, when each linear predictor is normal about eta with a given standard deviation. */
export class ExpectedObjective implements Objective {
  constructor(
    private readonly data: ResponseData,
    private readonly distribution: Distribution,
    private readonly sds: Float64Array,
    private readonly isHeld?: HeldOut,
  ) {}

  evaluate(eta: Float64Array, slopes: Float64Array, weights: Float64Array): number {
    const { distribution, sds } = this;
    const { values, trials } = this.data;
    let sum = 0;
    for (let i = 0; i < values.length; i++) {
      slopes[i] = 0;
      weights[i] = MIN_WEIGHT;
      if (this.isHeld?.(i)) continue;
      for (let k = 0; k < SCORES.length; k++) {
        sum += SCORE_WEIGHTS[k] * distribution.kernel(values[i], eta[i] + SCORES[k] * sds[i], trials[i]);
        slopes[i] += SCORE_WEIGHTS[k] * distribution.slope;
        weights[i] += SCORE_WEIGHTS[k] * distribution.weight;
      }
    }
    return sum;
  }
}

export function sumOfConstants({ values, trials }: ResponseData, distribution: Distribution): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += distribution.constant(values[i], trials[i]);
  return sum;
}

/** Writes regressors·coefficients, plus `offsets` if they are given. */
export function linearPredictor(
  regressors: Float64Array[],
  coefficients: Float64Array,
  offsets: Float64Array | undefined,
  out: Float64Array,
): Float64Array {
  if (offsets) out.set(offsets);
  else out.fill(0);
  for (let j = 0; j < regressors.length; j++) {
    const column = regressors[j];
    for (let i = 0; i < out.length; i++) out[i] += coefficients[j] * column[i];
  }
  return out;
}
