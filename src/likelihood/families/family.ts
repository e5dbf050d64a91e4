// A response family: the distribution of an observation y given the linear predictor eta.
import type { Random } from "../../numerics/random.js";
import { logistic } from "../../numerics/special.js";

/** The expectation of one trial is `inverse(eta)`. */
export const LINKS = {
  log: { forward: Math.log, inverse: Math.exp },
  logit: { forward: (p: number): number => Math.log(p / (1 - p)), inverse: logistic },
  identity: { forward: (value: number): number => value, inverse: (eta: number): number => eta },
};

/** A family at known values of its parameters. Only the binomial looks at `trials`. */
export interface Distribution {
  /** The terms of the log density that depend on eta. It sets `slope` and `weight` too. */
  kernel(y: number, eta: number, trials: number): number;
  /** The first derivative in eta; and minus the second, or a positive stand-in for it. */
  readonly slope: number;
  readonly weight: number;
  /** Where the density is not log-concave: the expected information, which Laplace's approximation then uses. */
  readonly information?: number;
  /** With `information`: the log density of y, when eta is normal with this variance and y exceeds its mean by `residual`. */
  logAverage?(residual: number, variance: number): number;
  /** The other terms of the log density. */
  constant(y: number, trials: number): number;
  cdf(y: number, eta: number, trials: number): number;
  /** The expected variance of y, given the first two moments of one trial's expectation. */
  variance(mean: number, meanSquare: number, trials: number, moment: (power: number) => number): number;
  draw(eta: number, trials: number, random: Random): number;
}

/** A parameter of a family, whose unbounded coordinate has a normal prior. */
export interface FamilyParameter {
  name: "dispersion" | "power" | "df";
  priorMean: number;
  priorSd: number;
  /** The ends of its range, where those are not 0 and infinity. */
  bounds?: readonly [number, number];
}

export interface ResponseFamily {
  link: keyof typeof LINKS;
  support: "counts" | "positive" | "positive or zero" | "real";
  parameters: readonly FamilyParameter[];
  /** The parameters' values, from their coordinates and the mean of the response. */
  constrain(free: Float64Array, meanResponse: number): number[];
  at(values: readonly number[]): Distribution;
}
