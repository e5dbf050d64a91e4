// What callers pass in and get back.
import type { GeoJSON } from "geojson";
import type { Time } from "../geometry/dates.js";
import type { Ordering } from "../graph/order.js";
import type { Estimate } from "../numerics/mixture.js";
import type { Family } from "../covariance/families.js";
import type { ResponseFamilyName } from "../likelihood/families/index.js";
import type { Transform } from "../predict/transform.js";

export type { Estimate, Family, Ordering, Time };

/** Numbers, one to a row. `null`, `undefined` and `NaN` are missing. */
export type Column = ArrayLike<number | null | undefined>;

/** A column of numbers is a regressor; a column of text is a categorical covariate. */
export type Covariates = Readonly<Record<string, Column | ArrayLike<string | null | undefined>>>;

/** Sites on a plane, in any unit, or on the Earth, in degrees, where distances are kilometres. */
export type Sites = ({ x: Column; y: Column } | { lon: Column; lat: Column }) & {
  /** Each row's line in the file that it came from. Messages then name lines, not rows counted from 0. */
  lines?: ArrayLike<number>;
  /** Each row's time, or one for all. It is read only for a fit with `spaceTime`, and by that fit's model. */
  time?: Time | ArrayLike<Time | null | undefined>;
};

export type Targets = Sites & { covariates?: Covariates };

export type Observations = Targets & {
  value: Column;
  /** What to call the response in messages and plots. */
  valueName?: string;
};

export interface Progress {
  stage: "neighbors" | "fit" | "predict";
  /** From 0 to 1 within the stage. */
  fraction: number;
}

export interface RunOptions {
  /** The most threads to use. Default: all cores, up to 8. Results do not depend on it. */
  threads?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Prepared barriers, graphs and distance tables, kept for the calls that can use them. See `createCache`. */
export interface FitCache {
  readonly [Symbol.toStringTag]: "FitCache";
}

/** A directed acyclic graph on rows, counted from 0. */
export interface Graph {
  /** The rows, first to last. */
  order: number[];
  /** The neighbour rows of each row. */
  reference: number[][];
}

/** How a neighbour was reached: in a straight line, through another neighbour, or round a barrier. */
export type NeighborKind = "first-order" | "second-order" | "detour";

export interface Neighbors extends Graph {
  /** The neighbour rows of each target. */
  targets: number[][];
  /** The kind of each entry of `reference` and `targets`. */
  kinds: { reference: NeighborKind[][]; targets: NeighborKind[][] };
  warnings: string[];
}

export interface BarrierOptions extends RunOptions {
  /** What blocks: polygons and lines, in the coordinates of the sites. */
  barriers?: GeoJSON | readonly GeoJSON[];
  /** Polygons outside which everything blocks. */
  domain?: GeoJSON;
  cache?: FitCache;
}

export interface GraphOptions extends BarrierOptions {
  /** The size m of a neighbour set, up to 179. The default depends on the method and on the number of sites. */
  neighbors?: number;
  /** Default: "y"; or "maxmin" with a `likelihood` that is not Gaussian. On the sphere x is longitude and y latitude. */
  order?: Ordering;
  reverse?: boolean;
  /**
   * What to do with observations inside a barrier. By default those within about the spacing of the sites
   * look out from the nearest shore, with a warning, and any further in are an error.
   */
  onBarrier?: "snap" | "drop" | "error";
  /** A graph to use instead of searching: from `neighbors`, or the caller's own. It settles m and the order. */
  graph?: Graph;
}

export interface NeighborsOptions extends GraphOptions {
  /** The targets. */
  at?: Sites;
}

/** The paper's priors, in the units of the data. */
export interface Priors {
  /** Inverse gamma: shape and scale. */
  sigma2?: readonly [number, number];
  /** Inverse gamma: shape and scale. */
  tau2?: readonly [number, number];
  /** Uniform: lower and upper bound. */
  phi?: readonly [number, number];
  /** Uniform: lower and upper bound. With it, MCMC samples nu. */
  nu?: readonly [number, number];
}

/** Parameters held fixed. `alpha` is tau2 / sigma2; fixing it and phi gives the conjugate model. */
export interface Fixed {
  sigma2?: number;
  tau2?: number;
  alpha?: number;
  phi?: number;
  /** With `spaceTime`; as in `ModelParameters`. */
  timeRange?: number;
  lastingShare?: number;
  lastingRange?: number;
}

export interface FitOptions extends GraphOptions {
  /** Default: "auto"; or "paper" when an option of the graph, the covariance, the priors or the inference is given. */
  method?: "auto" | "paper";
  /**
   * Fit in space and time, by the observations' `time`. A barrier with the property `start` or `end` then holds only
   * from the one to the other. It selects the method "auto".
   */
  spaceTime?: boolean;
  /**
   * Method "auto": what a detour round barriers is multiplied by. 0 ignores them, and 1 measures the shortest path.
   * Predictions average over a list, with weights from held-out data. Default: "auto", which learns the list too.
   */
  barrierStrength?: number | readonly number[] | "auto";
  /**
   * Method "auto": whether the covariance has a second, exponential part with a longer range. Default: "auto".
   * This and the next three are off by default when a parameter is `fixed`.
   */
  longScale?: boolean | "auto";
  /** Method "auto": whether the range depends on direction. Default: "auto". */
  anisotropy?: boolean | "auto";
  /** Method "auto": whether predictions are adjusted by the held-out errors in like places; or under a log link, by their total. Default: "auto". */
  calibrate?: boolean | "auto";
  /** Method "auto": observations this close together are averaged; 0 for exact repeats only. Default: "auto". */
  poolRadius?: number | "auto";
  /** Default: "matern". */
  covariance?: Family;
  /** The Matérn smoothness, from 0.1 to 5. Default: "auto", by marginal likelihood. */
  nu?: number | "auto";
  /** "variogram" is the paper's recipe. Priors that are not given are wide and free of units. */
  priors?: Priors | "variogram";
  fixed?: Fixed;
  /** The known standard deviation of each observation's error, on the data's scale. Its square is added to the nugget. */
  errorSd?: Column;
  /** Fit on this scale. Parameters are on it, and predictions on the data's. */
  transform?: Transform;
  /** The distribution of the response, given the linear predictor. Default: "gaussian". */
  likelihood?: "gaussian" | ResponseFamilyName;
  /** Binomial: the number of trials of each observation, whose value counts the successes. Default: 1. */
  trials?: Column;
  /** A term added to the linear predictor, such as the log of the effort. Default: 0. */
  offset?: Column;
  /** Default: "response", or "latent" with `reference` or a `likelihood` that is not Gaussian. */
  model?: "response" | "latent";
  /** Default: "grid", or "mcmc" for the Gaussian latent model and for a sampled nu. */
  inference?: "grid" | "mcmc" | "ml" | "reml";
  /** The reference set of the latent model. Default: the observed sites. */
  reference?: Sites;
  /** MCMC: the number of chains. Default: 4. */
  chains?: number;
  /** MCMC: draws kept from each chain. Default: 1,000. */
  draws?: number;
  /** MCMC: iterations of each chain that tune the sampler and are discarded. Default: 250. */
  warmup?: number;
  /** Default: 1. */
  seed?: number;
  /** Any JSON value, saved with the model and returned as `model.metadata`. */
  metadata?: unknown;
}

export interface ModelParameters {
  /** The partial sill. */
  sigma2: Estimate;
  /** The nugget. */
  tau2: Estimate;
  /** The decay: correlation is a function of phi × distance. */
  phi: Estimate;
  /** The Matérn smoothness: 0.5 for the exponential, and null for the spherical and the Gaussian. */
  nu: Estimate | null;
  /** The distance at which the correlation is near 0.13: √(8·nu) / phi for the Matérn. */
  range: Estimate;
  /** With a second scale: its share of sigma2, and its range. phi, nu and `range` are then those of the short scale. */
  longShare?: Estimate;
  longRange?: Estimate;
  /** In space and time: the lag at which the part that changes has a correlation near 0.13. For dates it is in days. */
  timeRange?: Estimate;
  /** The share of sigma2 that is the same at all times, and its range. A second scale's share is of the rest. */
  lastingShare?: Estimate;
  lastingRange?: Estimate;
  /** With anisotropy: the longest range over the shortest, and its direction in degrees anticlockwise from x or east. */
  anisotropyRatio?: Estimate;
  anisotropyAngle?: Estimate;
  /** Method "auto", with barriers. `lower` and `upper` are the least and the greatest strength that predictions average over. */
  barrierStrength?: Estimate;
  /**
   * The variance is mean + mean² / dispersion for the negative binomial, dispersion × mean² for the gamma, and
   * dispersion × mean^power for the Tweedie. Student's t has the scale `dispersion` and `df` degrees of freedom.
   */
  dispersion?: Estimate;
  power?: Estimate;
  df?: Estimate;
  /** "intercept", each numeric covariate by name, and "name=level" for each level but the first. */
  beta: Record<string, Estimate>;
}

/** What an MCMC fit drew. Keys are "sigma2", "tau2", "phi", "nu" and "beta.NAME", less those held fixed. */
export interface Chains {
  /** For each parameter, one array of draws per chain. */
  draws: Record<string, Float64Array[]>;
  diagnostics: Record<string, { rhat: number; essBulk: number; essTail: number }>;
  essMultivariate: number;
}

/** What the automatic method chose. */
export interface Choice {
  /** What and why, in a few sentences for people. */
  reasons: string[];
  /** The options that ask for the same, to be added to those that were given. */
  options: Pick<
    FitOptions,
    "method" | "nu" | "barrierStrength" | "longScale" | "anisotropy" | "calibrate" | "poolRadius"
  >;
}

/** The choices that a fit ran with, defaults filled in. */
export interface Settings {
  surface: "plane" | "sphere";
  /** How many observations were used. */
  observations: number;
  neighbors: number;
  method: "auto" | "paper";
  covariance: Family;
  model: "response" | "latent";
  inference: "grid" | "mcmc" | "ml" | "reml";
  /** The covariates that targets must have. */
  covariates: { name: string; levels?: string[] }[];
  transform?: Transform;
  /** The parameters that were picked from a list of values, such as "nu". Their `sd` is 0, like a fixed one's. */
  chosen?: string[];
  /** Left out for the Gaussian. */
  likelihood?: ResponseFamilyName;
  /** In space and time: the span of the observations, and how many distinct times they have. Dates are days since 1970. */
  time?: { kind: "date" | "number"; first: number; last: number; count: number };
}

/**
 * "barrier": inside or on a barrier; no values. "missing": a coordinate or covariate is missing; no values.
 * "unreachable": no path leads to any observation; the regression mean and the full variance.
 */
export type Status = "ok" | "barrier" | "missing" | "unreachable";

export interface PredictOptions extends RunOptions {
  /** "y", the default: a new observation. "mean": its expectation given the field. "w": the spatial effect alone. */
  of?: "y" | "mean" | "w";
  /** Binomial: the number of trials at each target. Default: 1, so that the expectation is a probability. */
  trials?: Column;
  /** A term added to each target's linear predictor. Default: 0, which is one unit of effort. */
  offset?: Column;
  /** Bounds on `mean`, `lower`, `upper` and quantiles; null leaves that side open. */
  clamp?: readonly [number | null, number | null];
  /** Probabilities, each giving a column of `quantiles`. */
  quantiles?: readonly number[];
  /** Thresholds, each giving a column of `exceedance`: the probability of a value above it. */
  exceedance?: readonly number[];
  /** Whether to give `distance` and `explained` too. */
  diagnostics?: boolean;
  /** Neighbour rows for each target, as in `Neighbors.targets`, to use instead of searching. */
  sets?: readonly (readonly number[])[];
}

/** One row for each target, in the caller's order; NaN where the status allows no value. */
export interface Predictions {
  mean: Float64Array;
  sd: Float64Array;
  /** The ends of the central 95% interval. */
  lower: Float64Array;
  upper: Float64Array;
  status: Status[];
  /** The rows that are reached only by a way over five times the straight line. Their intervals are too narrow. */
  remote: number[];
  quantiles: Float64Array[];
  exceedance: Float64Array[];
  /** With `diagnostics`: the length of the path to the nearest observation; Infinity where there is none. */
  distanceToData?: Float64Array;
  /** With `diagnostics`: the share of the field's variance that the observations explain, from 0 to 1. */
  explained?: Float64Array;
  warnings: string[];
}

export interface DrawOptions extends RunOptions, Pick<PredictOptions, "of" | "clamp" | "trials" | "offset"> {
  /** How many joint draws. Default: 1. */
  draws?: number;
  /** Default: 1. */
  seed?: number;
}

export interface TotalOptions extends DrawOptions {
  /** Default: "mean". */
  of?: PredictOptions["of"];
  /** Each target's weight, such as its area. Default: 1. */
  weights?: Column;
  /** Add up the weights of the targets whose value is above this, and not weights × values. */
  above?: number;
  /** How many joint draws. Default: 1,000. */
  draws?: number;
}

/** The posterior of a weighted sum. */
export interface Total extends Estimate {
  median: number;
  /** How many targets were added up. Those in a barrier or with a missing value are left out, with a warning. */
  count: number;
  /** The sum in each joint draw. */
  draws: Float64Array;
  /** In space and time: the sum at each time of the targets, earliest first, from the same draws. Dates are days since 1970. */
  series?: (Omit<Total, "series" | "warnings"> & { time: number })[];
  warnings: string[];
}

/** A fitted model. It holds plain arrays, and nothing needs freeing. */
export interface Model {
  readonly parameters: ModelParameters;
  readonly settings: Settings;
  readonly warnings: readonly string[];
  /** The time that each stage of the fit took; empty for a loaded model. */
  readonly seconds: Readonly<Record<string, number>>;
  /** Only with method "auto". */
  readonly choice?: Choice;
  /** Only after MCMC. */
  readonly chains?: Chains;
  /** Only after maximum likelihood with a `likelihood` that is not Gaussian: its maximum, by Laplace's approximation. */
  readonly logLikelihood?: number;
  readonly metadata: unknown;
  /** Each target's result depends on that target alone, so targets may be sent in batches. */
  predict(targets: Targets, options?: PredictOptions): Promise<Predictions>;
  /** Joint posterior draws: one array over the targets for each draw. */
  simulate(targets: Targets, options?: DrawOptions): Promise<Float64Array[]>;
  /** A weighted sum over the targets, such as a biomass or the area above a threshold, from joint draws. */
  total(targets: Targets, options?: TotalOptions): Promise<Total>;
  /** The model's graph, and the sets that it would use for the targets. */
  neighbors(targets?: Sites, options?: RunOptions): Promise<Neighbors>;
  /** The correlation of w between the one site `from` and each of `to`, at the posterior means. NaN in barriers. */
  correlation(from: Sites, to: Sites, options?: RunOptions): Promise<Float64Array>;
  /** One self-contained file, for `load`. */
  save(): Uint8Array;
}

/** Known values of the parameters, for the building blocks. */
export interface ProcessOptions extends GraphOptions {
  covariance?: Family;
  sigma2: number;
  phi: number;
  /** Required for the Matérn. */
  nu?: number;
  /** Default: 0. */
  tau2?: number;
}

export interface LikelihoodOptions extends ProcessOptions {
  /** The intercept and then each regressor, as a list or named as in `ModelParameters`. Default: a mean of zero. */
  beta?: readonly number[] | Readonly<Record<string, number>>;
}

export interface CovarianceOptions extends ProcessOptions {
  /** The neighbour rows of `from` and of each of `to`, to use instead of searching. */
  sets?: { from: readonly number[]; to: readonly (readonly number[])[] };
}

export interface SimulateOptions extends ProcessOptions, Pick<DrawOptions, "draws" | "seed"> {}

export interface VariogramOptions extends RunOptions, Pick<FitOptions, "transform" | "offset" | "errorSd"> {
  /** Pair only observations that have the same `time`. */
  spaceTime?: boolean;
  /** Default: 15. */
  bins?: number;
  /** The longest distance binned. Default: a third of the diagonal of the sites' bounding box. */
  cutoff?: number;
  covariance?: Family;
  /** Default: 1. */
  nu?: number;
}

/** The semivariance of the least-squares residuals by straight-line distance, and a curve fitted to it. */
export interface Variogram {
  /** For each bin that has pairs: how many, their mean distance and their semivariance. */
  pairs: number[];
  distance: number[];
  gamma: number[];
  fitted: { sigma2: number; tau2: number; phi: number; nu: number | null };
  /** The fitted semivariance at evenly spaced distances, for drawing. */
  curve: { distance: number[]; gamma: number[] };
  /** The scale of the residuals, if the option was given. */
  transform?: Transform;
  /** Whether only observations of one time were paired. */
  spaceTime?: boolean;
  /** With `errorSd`: the mean variance of the known errors, which is part of every semivariance. */
  errorVariance?: number;
  warnings: string[];
}
