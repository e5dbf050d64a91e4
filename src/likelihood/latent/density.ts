// The latent model's log posterior in its covariance parameters, given the residuals of system.ts.
import { addressOf } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import { dot } from "../../numerics/dense.js";
import type { Factors } from "./system.js";
import type { Prior } from "../priors.js";

/** The covariance parameters, on the unbounded scales of the prior. */
export interface FreeParameters {
  freePhi: number;
  freeAlpha: number;
  freeNu: number;
  sigma2: number;
}

/** Σ log(value + shift), for values in the arena. */
export function sumOfLogs({ kernels }: Run, values: Float64Array, shift = 0): number {
  return kernels.sumOfLogs({ values: addressOf(values), count: values.length, shift });
}

/** The quadratic form of w in its prior precision, at a sill of 1. */
export function priorQuadraticForm({ sites: { variances } }: Factors, residuals: Float64Array): number {
  let squares = 0;
  for (let row = 0; row < variances.length; row++)
    squares += (residuals[row] * residuals[row]) / variances[row];
  return squares;
}

/** It leaves out the log determinant of the sites' V, which changes only with the factors. */
export function logDensityOf(
  run: Run,
  prior: Prior,
  factors: Factors,
  residuals: Float64Array,
): (state: FreeParameters) => number {
  const squares = priorQuadraticForm(factors, residuals);
  const errors = residuals.subarray(factors.sites.variances.length);
  const own = factors.observations?.variances;
  const errorSquares = own ? 0 : dot(errors, errors);

  return ({ freePhi, freeAlpha, freeNu, sigma2 }) => {
    const alpha = prior.alphaAt(freeAlpha);
    const logVariances = own ? sumOfLogs(run, own, alpha) : errors.length * Math.log(alpha);
    let misfit = own ? 0 : errorSquares / alpha;
    if (own) for (let i = 0; i < own.length; i++) misfit += (errors[i] * errors[i]) / (alpha + own[i]);
    const likelihood =
      -0.5 * (logVariances + residuals.length * Math.log(sigma2) + (squares + misfit) / sigma2);
    const { shape, scale, constant } = prior.sill(alpha);
    return (
      likelihood +
      constant -
      shape * Math.log(sigma2) -
      scale / sigma2 +
      prior.logPhiPrior(freePhi) -
      0.5 * freeNu ** 2
    );
  };
}
