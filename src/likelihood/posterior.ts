// What a fit keeps in order to predict. All of it is in standard form (process/regression.ts), and in the order of the sites.
import type { CovarianceParameters } from "../covariance/parameters.js";
import { solveUpper } from "../numerics/dense.js";
import type { Random } from "../numerics/random.js";
import type { Noise } from "../process/tile.js";

/** One value of the covariance parameters, with the posterior of the coefficients and of sigma2 there. */
export interface PosteriorNode extends CovarianceParameters {
  /** sigma2 is inverse gamma with shape df / 2 and scale sill · df / 2; or is `sill`, when df is infinite. */
  sill: number;
  df: number;
  coefficients: Float64Array;
  /** The Cholesky factor of the precision of the coefficients, at sigma2 = 1. */
  root: Float64Array;
}

export interface WeightedNodes {
  nodes: PosteriorNode[];
  weights: Float64Array;
}

export interface ResponsePosterior extends WeightedNodes {
  kind: "response";
  /** The regressors, then the response. */
  columns: Float64Array[];
  /** Left out when every site has just the nugget. */
  noise?: Noise;
}

export type CorrelationParameters = Omit<CovarianceParameters, "alpha" | "errorScale">;

/** Those of a node or a draw, and nothing else. */
function correlationParameters(at: CorrelationParameters): CorrelationParameters {
  const { nu, phi, longShare, longPhi, metric, barrierStrength, speed, lastingShare, lastingPhi } = at;
  return { nu, phi, longShare, longPhi, metric, barrierStrength, speed, lastingShare, lastingPhi };
}

/** Equal for parameters that give the same correlations. */
export const correlationKey = (at: CorrelationParameters): string =>
  Object.values(correlationParameters(at)).join();

/** One draw of every parameter. */
export interface ParameterDraw extends CorrelationParameters {
  sigma2: number;
  tau2: number;
  coefficients: Float64Array;
}

export interface LatentPosterior {
  kind: "latent";
  draws: ParameterDraw[];
  /** w at the reference set, one draw after another. */
  fields: Float64Array;
}

export type Posterior = ResponsePosterior | LatentPosterior;

/** What is predicted: a new observation, the same without its nugget, or the spatial effect alone. */
export type Quantity = "y" | "mean" | "w";

/** The latent field is given this share of its sill as a nugget, so that no conditional variance is zero. */
export const LATENT_NUGGET = 1e-10;

/** Draws sigma2 and the coefficients at a node. */
export function drawAt(node: PosteriorNode, random: Random): ParameterDraw {
  const { alpha, sill, df, root } = node;
  const sigma2 = df === Infinity ? sill : (sill * df) / 2 / random.gamma(df / 2);
  const noise = solveUpper(root, random.normals(node.coefficients.length));
  const coefficients = node.coefficients.map((value, j) => value + Math.sqrt(sigma2) * noise[j]);
  return { ...correlationParameters(node), sigma2, tau2: sigma2 * alpha, coefficients };
}
