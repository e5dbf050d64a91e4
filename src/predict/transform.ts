// Scales on which a response may be fitted, and the way back to the data's.

export interface ResponseScale {
  /** What the data must be, and the test of it. */
  domain: string;
  allows(value: number): boolean;
  /** From the data's scale. A value below the domain gives −Infinity. */
  forward(value: number): number;
  inverse(fitted: number): number;
  /** The variance, on the fitted scale, of a measurement whose error has this sd on the data's. */
  errorVariance(value: number, sd: number): number;
  /** The expectation of an observation, given the field and the nugget on the fitted scale; and its inverse. */
  expectation(fitted: number, nugget: number): number;
  fromExpectation(value: number, nugget: number): number;
}

export const TRANSFORMS = {
  log: {
    domain: "above 0",
    allows: (value) => value > 0,
    forward: (value) => Math.log(Math.max(0, value)),
    inverse: Math.exp,
    errorVariance: (value, sd) => Math.log1p((sd / value) ** 2),
    expectation: (fitted, nugget) => Math.exp(fitted + nugget / 2),
    fromExpectation: (value, nugget) => Math.log(Math.max(0, value)) - nugget / 2,
  },
  sqrt: {
    domain: "0 or more",
    allows: (value) => value >= 0,
    forward: (value) => (value < 0 ? -Infinity : Math.sqrt(value)),
    inverse: (fitted) => Math.max(0, fitted) ** 2,
    errorVariance: (value, sd) => (sd > 0 ? (sd * sd) / (4 * value + sd) : 0),
    expectation: (fitted, nugget) => Math.max(0, fitted) ** 2 + nugget,
    fromExpectation: (value, nugget) => (value < nugget ? -Infinity : Math.sqrt(value - nugget)),
  },
} satisfies Record<string, ResponseScale>;

export type Transform = keyof typeof TRANSFORMS;

/**
 * The exponential of a t variable has no mean, so moments on the data's scale are taken within this many scale units
 * of each component's centre. That leaves out 2e-9 of a normal, and 3e-4 of a t with 8 degrees of freedom.
 */
const MAX_SCORE = 6;
const SCORE_STEP = 0.25;

/** Evenly spaced standard scores, with weights that sum to 1 under a t density. */
export function momentRule(df: number): { scores: Float64Array; weights: Float64Array } {
  const scores = new Float64Array((2 * MAX_SCORE) / SCORE_STEP + 1).map((_, k) => k * SCORE_STEP - MAX_SCORE);
  const densities = scores.map((z) =>
    df === Infinity ? Math.exp(-0.5 * z * z) : (1 + (z * z) / df) ** (-(df + 1) / 2),
  );
  const total = densities.reduce((a, b) => a + b);
  return { scores, weights: densities.map((density) => density / total) };
}
