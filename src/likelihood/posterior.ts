// What a fit keeps in order to predict. All of it is in standard form, and in the order of the sites.
import type { Node } from "./gaussian.js";

/** A few weighted values of (phi, alpha), each with its exact posterior for beta and sigma2. */
export interface ResponsePosterior {
  kind: "response";
  nodes: Node[];
  weights: Float64Array;
  /** The regressors, then the response. */
  columns: Float64Array[];
}

export interface LatentDraw {
  nu: number;
  phi: number;
  sigma2: number;
  tau2: number;
  coefficients: Float64Array;
}

export interface LatentPosterior {
  kind: "latent";
  draws: LatentDraw[];
  /** w at the reference set, one draw after another. */
  fields: Float64Array;
}

export type Posterior = ResponsePosterior | LatentPosterior;

/** What is predicted: a new observation, the same without its nugget, or the spatial effect alone. */
export type Quantity = "y" | "mean" | "w";

/** The latent field is given this share of its sill as a nugget, so that no conditional variance is zero. */
export const LATENT_NUGGET = 1e-10;
