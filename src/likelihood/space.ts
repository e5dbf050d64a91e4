// The covariance parameters as a vector of free coordinates: phi and alpha, then those of each further term.
import type { CovarianceParameters } from "../covariance/parameters.js";
import type { Coordinate, CovarianceTerm, ReportedQuantity } from "../covariance/terms.js";
import type { MarginalLikelihood, ParameterSpace } from "./marginal.js";
import type { PosteriorNode } from "./posterior.js";
import { alphaBoundsPenalty, logNuggetSharePrior, type Prior } from "./priors.js";

/** Parameters that are chosen, and not inferred. */
export type HeldParameters = Pick<CovarianceParameters, "nu" | "barrierStrength">;

/** A likelihood in the covariance parameters, with the regression coefficients integrated out. */
export interface CovarianceLikelihood<
  Conditional extends PosteriorNode = PosteriorNode,
> extends MarginalLikelihood<Conditional> {
  readonly space: CovarianceSpace;
  /** The same data under other parameters. */
  over(space: CovarianceSpace): CovarianceLikelihood<Conditional>;
}

/** Maximum likelihood adds this tiny multiple of the log prior, so that the maximum is finite when it lies on a bound. */
const ML_PRIOR_WEIGHT = 1e-4;

export const priorWeightOf = (criterion: MarginalLikelihood<unknown>["criterion"]): number =>
  criterion === "posterior" ? 1 : ML_PRIOR_WEIGHT;

export class CovarianceSpace implements ParameterSpace {
  readonly coordinates: readonly Coordinate[];
  /** Where each term's coordinates start, and where the last one's end. */
  private readonly offsets = [2];

  constructor(
    readonly prior: Prior,
    readonly held: HeldParameters,
    readonly terms: readonly CovarianceTerm[] = [],
  ) {
    const scanned = (isInert: boolean, scan: number[]): Pick<Coordinate, "isInert" | "scan"> => ({
      isInert,
      scan: isInert ? [0] : scan,
    });
    this.coordinates = [
      {
        name: "phi",
        initialStep: 0.03,
        maxStep: 1,
        ...scanned(prior.phi !== undefined, [-1.2, -0.4, 0.4, 1.2]),
      },
      { name: "alpha", initialStep: 0.2, maxStep: 3, ...scanned(prior.alpha !== undefined, [-9, -5, -1]) },
      ...terms.flatMap(({ coordinates }) => coordinates),
    ];
    terms.forEach(({ coordinates }, k) => this.offsets.push(this.offsets[k] + coordinates.length));
  }

  holding(held: Partial<HeldParameters>): CovarianceSpace {
    return new CovarianceSpace(this.prior, { ...this.held, ...held }, this.terms);
  }

  /** The new term's coordinates come last. */
  adding(term: CovarianceTerm): CovarianceSpace {
    return new CovarianceSpace(this.prior, this.held, [...this.terms, term]);
  }

  /** `errorScale` is set whenever the coordinates, or what is fixed, determine sigma2. */
  constrain(free: Float64Array): CovarianceParameters {
    const { prior } = this;
    const parameters: CovarianceParameters = {
      ...this.held,
      phi: prior.phiAt(free[0]),
      alpha: prior.alphaAt(free[1]),
    };
    const knownSill = prior.sill(parameters.alpha).known;
    if (knownSill !== undefined) parameters.errorScale = 1 / knownSill;
    this.terms.forEach((term, k) => term.apply(this.partOf(free, k), parameters));
    return parameters;
  }

  /** The log prior density of the coordinates, but for the factor that depends on sigma2 (see `SillPrior`). */
  logPrior(free: Float64Array, criterion: MarginalLikelihood<unknown>["criterion"]): number {
    const { prior } = this;
    const [freePhi, freeAlpha] = free;
    const alpha = prior.alphaAt(freeAlpha);
    const weight = priorWeightOf(criterion);
    let sum = prior.phi === undefined ? weight * prior.logPhiPrior(freePhi) : -0.5 * freePhi ** 2;
    if (prior.alpha !== undefined) sum -= 0.5 * freeAlpha ** 2;
    else if (criterion === "posterior") sum += prior.sill(alpha).constant;
    else sum += alphaBoundsPenalty(alpha) + weight * logNuggetSharePrior(alpha);
    return this.terms.reduce((total, term, k) => total + weight * term.logPrior(this.partOf(free, k)), sum);
  }

  /** What the terms report, as functions of the whole vector. */
  reports(): Record<string, ReportedQuantity> {
    return Object.fromEntries(
      this.terms.flatMap(({ reports }, k) =>
        Object.entries(reports).map(([name, { kind, value }]): [string, ReportedQuantity] => [
          name,
          { kind, value: (parameters, free) => value(parameters, this.partOf(free, k)) },
        ]),
      ),
    );
  }

  ridgeScale(freePhi: number): number {
    return Math.log(this.prior.phiAt(freePhi));
  }

  ridgeScaleSlope(freePhi: number): number {
    return this.prior.logPhiSlope(freePhi);
  }

  private partOf(free: Float64Array, term: number): Float64Array {
    return free.subarray(this.offsets[term], this.offsets[term + 1]);
  }
}
