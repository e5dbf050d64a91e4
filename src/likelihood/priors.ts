// The prior, for the response in standard form. docs/method.md gives the reasons for the defaults.
import { normal } from "../numerics/student.js";

type Pair = readonly [number, number];

/** What the caller said, in the units of the data. */
export interface Beliefs {
  priors: { sigma2?: Pair; tau2?: Pair; phi?: Pair; nu?: Pair };
  fixed: { sigma2?: number; tau2?: number; alpha?: number; phi?: number };
}

/** The measures of the data that make the defaults free of units. */
export interface Scales {
  extent: number;
  spacing: number;
  /** The root mean square of the least-squares residuals. */
  residual: number;
  /** Observations less regressors. */
  freedom: number;
}

/** Given alpha, the log prior of (log sigma2, log alpha) is `constant − shape·log sigma2 − scale / sigma2`. */
export interface SillPrior {
  shape: number;
  scale: number;
  constant: number;
  /** The value of sigma2, when what is held fixed leaves it no freedom. */
  known: number | undefined;
}

/** Below about this alpha the factorisations lose their digits, so the prior falls away steeply. */
export const ALPHA_FLOOR = 1e-9;
/** An interval that ends this share of its width from the bound of a prior is held by it. */
const HELD = 0.02;

export class Prior {
  readonly phiRange: Pair;
  /** Each is undefined when it is free. */
  readonly phi: number | undefined;
  readonly alpha: number | undefined;
  readonly nuRange: Pair | undefined;
  private readonly sigma2: number | undefined;
  private readonly tau2: number | undefined;
  private readonly gammas: { of: "sigma2" | "tau2" | "total"; shape: number; scale: number }[] = [];
  /** Whether alpha needs a prior of its own, because sigma2 and tau2 do not both have one. */
  private readonly ownAlpha: boolean;
  private readonly uniformPhi: boolean;

  constructor({ priors, fixed }: Beliefs, { extent, spacing, residual, freedom }: Scales) {
    const unit = residual * residual;
    const span = extent || 1;
    this.uniformPhi = priors.phi !== undefined;
    this.phiRange = priors.phi ?? [0.05 / span, Math.max(50 / span, 5 / (spacing || span))];
    this.phi = fixed.phi;
    this.nuRange = priors.nu;
    this.sigma2 = fixed.sigma2 === undefined ? undefined : fixed.sigma2 / unit;
    this.tau2 = fixed.tau2 ? fixed.tau2 / unit : undefined;
    const ratio =
      fixed.tau2 !== undefined && fixed.sigma2 !== undefined ? fixed.tau2 / fixed.sigma2 : undefined;
    this.alpha = fixed.tau2 === 0 ? 0 : (fixed.alpha ?? ratio);

    for (const of of ["sigma2", "tau2"] as const) {
      const pair = priors[of];
      if (pair) this.gammas.push({ of, shape: pair[0], scale: pair[1] / unit });
    }
    const spoken = this.gammas.length + Number(this.sigma2 !== undefined) + Number(this.tau2 !== undefined);
    this.ownAlpha = spoken < 2;
    // With a handful of observations the shape is raised just enough for every reported moment to exist.
    const shape = Math.max(1, 2.5 - freedom / 2);
    if (spoken === 0) this.gammas.push({ of: "total", shape, scale: shape / 2 });
  }

  /** Inference runs on unbounded coordinates (t, v). t is a normal score within the range of log phi. */
  phiAt(t: number): number {
    const [low, high] = this.phiRange;
    return this.phi ?? low * (high / low) ** normal().cdf(t);
  }

  logPhiPerT(t: number): number {
    const range = this.phi === undefined ? Math.log(this.phiRange[1] / this.phiRange[0]) : 0;
    return (range * Math.exp(-0.5 * t * t)) / Math.sqrt(2 * Math.PI);
  }

  alphaAt(v: number): number {
    return this.alpha ?? Math.exp(v);
  }

  /** A sampled nu, from its normal score within its range. */
  nuAt(score: number): number {
    const [low, high] = this.nuRange ?? [NaN, NaN];
    return low + (high - low) * normal().cdf(score);
  }

  nuScore(nu: number): number {
    const [low, high] = this.nuRange ?? [NaN, NaN];
    return normal().quantile(Math.max(0.05, Math.min(0.95, (nu - low) / (high - low))));
  }

  /** The log density of t, less a constant. */
  logPhi(t: number): number {
    return -0.5 * t * t + (this.uniformPhi ? Math.log(this.phiAt(t)) : 0);
  }

  sill(alpha: number): SillPrior {
    const known = this.sigma2 ?? (this.tau2 === undefined ? undefined : this.tau2 / alpha);
    const prior = { shape: 0, scale: 0, constant: 0, known };
    for (const { of, shape, scale } of this.gammas) {
      const multiple = of === "sigma2" ? 1 : of === "tau2" ? alpha : 1 + alpha;
      prior.shape += shape;
      prior.scale += scale / multiple;
      prior.constant -= shape * Math.log(multiple);
    }
    if (this.alpha === undefined) prior.constant += this.wall(alpha) + (this.ownAlpha ? logShare(alpha) : 0);
    return prior;
  }

  wall(alpha: number): number {
    return -((ALPHA_FLOOR / alpha) ** 2) - (ALPHA_FLOOR * alpha) ** 2;
  }

  /** Warns when the posterior of phi lies against a bound of its prior. */
  edgeWarnings({ lower, upper }: { lower: number; upper: number }): string[] {
    const [low, high] = this.phiRange;
    const margin = HELD * Math.log(upper / lower);
    const side =
      Math.log(lower / low) <= margin ? "lower" : Math.log(high / upper) <= margin ? "upper" : undefined;
    if (this.phi !== undefined || !side) return [];
    const bound = Number((side === "lower" ? low : high).toPrecision(4));
    const meaning =
      side === "lower"
        ? "The data allow correlation over longer distances, or have a trend."
        : "The data allow correlation over shorter distances, or have little of it.";
    const advice = this.uniformPhi ? " Widen priors.phi (--prior-phi), or leave it out." : "";
    return [`The ${side} bound of phi's prior, ${bound}, holds its posterior. ${meaning}${advice}`];
  }
}

/** The log density of log alpha when the nugget's share of the variance is Beta(½, ½). */
export function logShare(alpha: number): number {
  return 0.5 * Math.log(alpha) - Math.log1p(alpha);
}
