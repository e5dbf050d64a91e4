// The priors of phi, alpha and sigma2, for the standardised response. docs/method.md gives the reasons for the defaults.
import { normal } from "../numerics/student.js";

type Pair = readonly [number, number];

/** What the caller gave, in the units of the data. */
export interface PriorSettings {
  priors: { sigma2?: Pair; tau2?: Pair; phi?: Pair; nu?: Pair };
  fixed: { sigma2?: number; tau2?: number; alpha?: number; phi?: number };
}

/** The measures of the data that make the defaults free of units. */
export interface DataScales {
  extent: number;
  spacing: number;
  /** The root mean square of the least-squares residuals. */
  residualSd: number;
  /** Observations less regressors. */
  degreesOfFreedom: number;
  /** The default prior's lower bound for phi × extent. Default: 0.05. */
  minPhiTimesExtent?: number;
  /** The default prior's upper bound for sigma2, over the variance of those residuals. Default: none. */
  maxSill?: number;
}

/** Given alpha, the log prior of (log sigma2, log alpha) is `constant − shape·log sigma2 − scale / sigma2`. */
export interface SillPrior {
  shape: number;
  scale: number;
  constant: number;
  /** The value of sigma2, when the fixed parameters determine it. */
  known: number | undefined;
}

/** Below about this alpha the factorisations lose their precision. */
const MIN_ALPHA = 1e-9;

export class Prior {
  readonly phiRange: Pair;
  /** Whether the caller gave that range. The prior is then uniform in phi, and otherwise in log phi. */
  readonly isPhiUniform: boolean;
  /** The fixed value of each, or undefined when it is free. */
  readonly phi: number | undefined;
  readonly alpha: number | undefined;
  readonly nuRange: Pair | undefined;
  readonly maxSill: number;
  private readonly sigma2: number | undefined;
  private readonly tau2: number | undefined;
  private readonly inverseGammas: { of: "sigma2" | "tau2" | "total"; shape: number; scale: number }[] = [];
  /** Whether alpha needs a prior of its own, because sigma2 and tau2 do not both have one. */
  private readonly needsAlphaPrior: boolean;

  constructor({ priors, fixed }: PriorSettings, scales: DataScales) {
    const { spacing, degreesOfFreedom, minPhiTimesExtent = 0.05 } = scales;
    const unit = scales.residualSd ** 2;
    const extent = scales.extent || 1;
    this.isPhiUniform = priors.phi !== undefined;
    this.phiRange = priors.phi ?? [
      minPhiTimesExtent / extent,
      Math.max(50 / extent, 5 / (spacing || extent)),
    ];
    this.phi = fixed.phi;
    this.nuRange = priors.nu;
    const isDefault = (priors.phi ?? priors.sigma2 ?? fixed.phi ?? fixed.alpha) === undefined;
    this.maxSill = (isDefault && scales.maxSill) || Infinity;
    this.sigma2 = fixed.sigma2 === undefined ? undefined : fixed.sigma2 / unit;
    this.tau2 = fixed.tau2 ? fixed.tau2 / unit : undefined;
    const ratio =
      fixed.tau2 !== undefined && fixed.sigma2 !== undefined ? fixed.tau2 / fixed.sigma2 : undefined;
    this.alpha = fixed.tau2 === 0 ? 0 : (fixed.alpha ?? ratio);

    for (const of of ["sigma2", "tau2"] as const) {
      const pair = priors[of];
      if (pair) this.inverseGammas.push({ of, shape: pair[0], scale: pair[1] / unit });
    }
    const specified =
      this.inverseGammas.length + Number(this.sigma2 !== undefined) + Number(this.tau2 !== undefined);
    this.needsAlphaPrior = specified < 2;
    // With a handful of observations the shape is raised just enough for every reported moment to exist.
    const shape = Math.max(1, 2.5 - degreesOfFreedom / 2);
    if (specified === 0) this.inverseGammas.push({ of: "total", shape, scale: shape / 2 });
  }

  /** Whether the fixed parameters determine sigma2, given alpha. */
  get isSillKnown(): boolean {
    return (this.sigma2 ?? this.tau2) !== undefined;
  }

  /** `freePhi` is the normal score of the place of log phi within its range. */
  phiAt(freePhi: number): number {
    const [low, high] = this.phiRange;
    return this.phi ?? low * (high / low) ** normal().cdf(freePhi);
  }

  /** The derivative of log phi with respect to `freePhi`. */
  logPhiSlope(freePhi: number): number {
    const range = this.phi === undefined ? Math.log(this.phiRange[1] / this.phiRange[0]) : 0;
    return (range * Math.exp(-0.5 * freePhi * freePhi)) / Math.sqrt(2 * Math.PI);
  }

  alphaAt(freeAlpha: number): number {
    return this.alpha ?? Math.exp(freeAlpha);
  }

  /** The log density of `freePhi`, less a constant. */
  logPhiPrior(freePhi: number): number {
    return -0.5 * freePhi * freePhi + (this.isPhiUniform ? Math.log(this.phiAt(freePhi)) : 0);
  }

  sill(alpha: number): SillPrior {
    const known = this.sigma2 ?? (this.tau2 === undefined ? undefined : this.tau2 / alpha);
    const prior = { shape: 0, scale: 0, constant: 0, known };
    for (const { of, shape, scale } of this.inverseGammas) {
      const multiple = of === "sigma2" ? 1 : of === "tau2" ? alpha : 1 + alpha;
      prior.shape += shape;
      prior.scale += scale / multiple;
      prior.constant -= shape * Math.log(multiple);
    }
    if (this.alpha === undefined)
      prior.constant += alphaBoundsPenalty(alpha) + (this.needsAlphaPrior ? logNuggetSharePrior(alpha) : 0);
    return prior;
  }
}

/** A log density that is flat between MIN_ALPHA and its inverse, and falls steeply outside. */
export function alphaBoundsPenalty(alpha: number): number {
  return -((MIN_ALPHA / alpha) ** 2) - (MIN_ALPHA * alpha) ** 2;
}

/** The log density of log alpha when the nugget's share of the variance is Beta(½, ½). */
export function logNuggetSharePrior(alpha: number): number {
  return 0.5 * Math.log(alpha) - Math.log1p(alpha);
}
