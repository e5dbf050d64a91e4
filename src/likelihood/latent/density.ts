// The latent model's log posterior in its covariance parameters, given the residuals of latent-system.ts.
import { dot } from "../../numerics/dense.js";
import type { Factors } from "./system.js";
import type { Prior } from "../priors.js";

/** The covariance parameters, on the unbounded scales of the prior. */
export interface Theta {
  t: number;
  v: number;
  nuScore: number;
  sigma2: number;
}

const TERMS_PER_LOG = 16;

/** Σ log(value + shift), with one logarithm for many terms. */
export function logProduct(values: Float64Array, shift: number): number {
  let sum = 0;
  for (let start = 0; start < values.length; start += TERMS_PER_LOG) {
    let product = 1;
    for (let i = start; i < Math.min(values.length, start + TERMS_PER_LOG); i++) product *= values[i] + shift;
    sum += Math.log(product);
  }
  return sum;
}

/** The quadratic form of w in its prior precision, at a sill of 1. */
export function roughness({ sites: { variances } }: Factors, residuals: Float64Array): number {
  let squares = 0;
  for (let row = 0; row < variances.length; row++)
    squares += (residuals[row] * residuals[row]) / variances[row];
  return squares;
}

/** It leaves out the log determinant of the sites' V, which changes only with the factors. */
export function densityOf(prior: Prior, factors: Factors, residuals: Float64Array): (theta: Theta) => number {
  const squares = roughness(factors, residuals);
  const errors = residuals.subarray(factors.sites.variances.length);
  const own = factors.observations?.variances;
  const errorSquares = own ? 0 : dot(errors, errors);

  return ({ t, v, nuScore, sigma2 }) => {
    const alpha = prior.alphaAt(v);
    const logVariances = own ? logProduct(own, alpha) : errors.length * Math.log(alpha);
    let misfit = own ? 0 : errorSquares / alpha;
    if (own) for (let i = 0; i < own.length; i++) misfit += (errors[i] * errors[i]) / (alpha + own[i]);
    const likelihood =
      -0.5 * (logVariances + residuals.length * Math.log(sigma2) + (squares + misfit) / sigma2);
    const { shape, scale, constant } = prior.sill(alpha);
    return (
      likelihood + constant - shape * Math.log(sigma2) - scale / sigma2 + prior.logPhi(t) - 0.5 * nuScore ** 2
    );
  };
}
