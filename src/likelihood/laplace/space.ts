// The parameters of a model with a response family. The field has no nugget, so its sill takes the second coordinate.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import type { Coordinate, CovarianceTerm } from "../../covariance/terms.js";
import type { MarginalLikelihood } from "../marginal.js";
import type { Prior } from "../priors.js";
import { CovarianceSpace, priorWeightOf, type HeldParameters } from "../space.js";
import type { ResponseData } from "./response.js";

export interface LaplaceParameters extends CovarianceParameters {
  /** The values of the family's own parameters. */
  familyValues?: number[];
}

/** What the caller said of sigma2, in standard form: an inverse gamma prior, or its value. */
export interface SillSettings {
  prior?: readonly [shape: number, scale: number];
  fixed?: number;
}

/** By default sigma is exponential with this mean, which favours the model with no field (Simpson and others 2017). */
const MEAN_SIGMA = 2;

/** The dispersion is reported in multiples of `unit`. */
export function familyTerm({ family, meanResponse }: ResponseData, unit: number): CovarianceTerm {
  const { parameters } = family;
  return {
    coordinates: parameters.map(({ name, priorMean }) => ({
      name,
      scan: [priorMean],
      initialStep: 0.15,
      maxStep: 1.5,
    })),
    apply: (free, into: LaplaceParameters) => void (into.familyValues = family.constrain(free, meanResponse)),
    logPrior: (free) =>
      parameters.reduce(
        (sum, { priorMean, priorSd }, k) => sum - 0.5 * ((free[k] - priorMean) / priorSd) ** 2,
        0,
      ),
    reports: Object.fromEntries(
      parameters.map(({ name }, k) => [
        name,
        {
          kind: "positive",
          value: (_, free) => family.constrain(free, meanResponse)[k] * (name === "dispersion" ? unit : 1),
        },
      ]),
    ),
  };
}

export class LaplaceSpace extends CovarianceSpace {
  declare readonly coordinates: readonly Coordinate[];

  /** `prior` must fix alpha at 0. */
  constructor(
    prior: Prior,
    held: HeldParameters,
    terms: readonly CovarianceTerm[],
    private readonly sill: SillSettings,
  ) {
    super(prior, held, terms);
    const [phi, , ...rest] = this.coordinates;
    this.coordinates = [
      { ...phi, initialStep: 0.05, scan: phi.isInert ? [0] : [0, 0.4, 0.8] },
      { name: "sigma2", initialStep: 0.2, maxStep: 2, scan: [0], isInert: sill.fixed !== undefined },
      ...rest,
    ];
  }

  override holding(held: Partial<HeldParameters>): LaplaceSpace {
    return new LaplaceSpace(this.prior, { ...this.held, ...held }, this.terms, this.sill);
  }

  override adding(term: CovarianceTerm): LaplaceSpace {
    return new LaplaceSpace(this.prior, this.held, [...this.terms, term], this.sill);
  }

  override constrain(free: Float64Array): LaplaceParameters {
    return { ...super.constrain(free), errorScale: 1 / (this.sill.fixed ?? Math.exp(free[1])) };
  }

  override logPrior(free: Float64Array, criterion: MarginalLikelihood<unknown>["criterion"]): number {
    const { prior, fixed } = this.sill;
    if (fixed !== undefined) return super.logPrior(free, criterion);
    const logSill = free[1];
    const own = prior
      ? -prior[0] * logSill - prior[1] * Math.exp(-logSill)
      : 0.5 * logSill - Math.exp(0.5 * logSill) / MEAN_SIGMA;
    return super.logPrior(free.with(1, 0), criterion) + priorWeightOf(criterion) * own;
  }
}
