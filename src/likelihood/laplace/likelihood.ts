// Laplace's approximation of the likelihood, with the field integrated out. The coefficients are integrated out too,
// except under maximum likelihood, where they are set to their best values.
import type { CorrelationTable } from "../../covariance/table.js";
import { addTo, dot, logDeterminant, solveLower } from "../../numerics/dense.js";
import type { Distribution } from "../families/family.js";
import type { Evaluation, MarginalLikelihood } from "../marginal.js";
import type { PosteriorNode } from "../posterior.js";
import type { CovarianceLikelihood, CovarianceSpace } from "../space.js";
import type { FieldSearch, FieldState } from "./newton.js";
import { PointObjective, sumOfConstants, type ResponseData } from "./response.js";
import type { LaplaceParameters } from "./space.js";

/** Of the search for the mode, and of the log determinant. A point estimate needs more digits than a quadrature. */
const TOLERANCES = { posterior: 2e-3, point: 1e-7 };
/** The error of Lanczos quadrature is about a tenth of its squared residual. */
const DETERMINANT_SLACK = 10;
const MAX_PROFILE_ROUNDS = 30;
const DERIVATIVE_STEP = 1e-4;
const MIN_CAVITY_SHARE = 1e-12;
const MAX_CACHED_NODES = 16;

export interface LaplaceNode extends PosteriorNode, LaplaceParameters {
  /** w at the sites: its mode, or after `refine` its mean. */
  field: Float64Array;
  logLikelihood: number;
}

export interface LaplaceData extends ResponseData {
  siteOf: Int32Array;
  table: CorrelationTable;
  criterion: MarginalLikelihood<unknown>["criterion"];
  /** The coefficients from which the first search starts. */
  start: Float64Array;
  onEvaluation?: () => void;
}

/** Computes the approximation at one value of the parameters after another, each from the best mode so far. */
export class LaplaceApproximation {
  private readonly tolerance: number;
  private readonly recent = new Map<string, LaplaceNode>();
  private readonly coldStart: FieldState;
  private best: LaplaceNode | undefined;
  private tilt: Float64Array;

  /** `nugget` is the share of the sill that keeps the field's conditional variances above 0. */
  constructor(
    readonly data: LaplaceData,
    readonly search: FieldSearch,
    readonly nugget: number,
  ) {
    this.tolerance = TOLERANCES[data.criterion === "posterior" ? "posterior" : "point"];
    this.coldStart = { field: new Float64Array(search.system.sites), coefficients: data.start };
    this.tilt = new Float64Array(data.start.length);
  }

  /** Moving along an inert coordinate asks for the same parameters again, to within rounding. */
  async at(parameters: LaplaceParameters): Promise<LaplaceNode> {
    const key = JSON.stringify(parameters, (_, value) =>
      typeof value === "number" ? value.toPrecision(13) : value,
    );
    let node = this.recent.get(key);
    if (node) return node;
    node = await this.compute(parameters);
    if (this.recent.size >= MAX_CACHED_NODES) this.recent.clear();
    this.recent.set(key, node);
    if (node.logLikelihood > (this.best?.logLikelihood ?? -Infinity)) this.best = node;
    this.data.onEvaluation?.();
    return node;
  }

  /** Sets the system's prior, and returns the distribution of the observations. */
  async prepare(parameters: LaplaceParameters): Promise<Distribution> {
    const { table, family } = this.data;
    const covariance = table.bind({ ...parameters, alpha: this.nugget });
    await this.search.system.setPrior(covariance, 1 / (parameters.errorScale ?? 1));
    return family.at(parameters.familyValues ?? []);
  }

  /** From the mode: sets the weights of the normal approximation, where they are not those of the search. */
  async weigh({ information }: Distribution): Promise<void> {
    if (information === undefined) return;
    this.search.system.observationPrecisions.fill(information);
    this.search.system.observationsChanged();
    await this.search.project(this.tolerance / 100);
  }

  private async compute(parameters: LaplaceParameters): Promise<LaplaceNode> {
    const { data, search, tolerance } = this;
    const { system, priorPrecision, leastSquares } = search;
    const distribution = await this.prepare(parameters);
    let logLikelihood = -Infinity;
    if (await this.findMode(distribution)) {
      await this.weigh(distribution);
      const { coefficients, root } = search;
      const logRatio =
        system.logPrecision(system.sites) -
        (await leastSquares.solver.logDeterminant(DETERMINANT_SLACK * tolerance));
      logLikelihood = search.logJoint + sumOfConstants(data, distribution) + 0.5 * logRatio;
      logLikelihood -= 0.5 * priorPrecision * dot(coefficients, coefficients);
      logLikelihood += await this.heavyTailCorrection(distribution);
      if (data.criterion !== "ml") logLikelihood -= logDeterminant(root, coefficients.length);
    }
    const sill = 1 / (parameters.errorScale ?? 1);
    return {
      ...parameters,
      ...search.state,
      sill,
      df: Infinity,
      root: search.root.map((value) => value * Math.sqrt(sill)),
      logLikelihood: Number.isFinite(logLikelihood) ? logLikelihood : -Infinity,
    };
  }

  /**
   * With the expected information, the approximation is too high wherever the field can pass through an observation, and
   * so favours a tiny scale with heavy tails. Each observation's factor is therefore replaced by its exact average over
   * what the others say of its linear predictor: the cavity distribution of expectation propagation.
   */
  private async heavyTailCorrection(distribution: Distribution): Promise<number> {
    const { information } = distribution;
    if (information === undefined || !distribution.logAverage) return 0;
    const { values, siteOf } = this.data;
    const { eta, leastSquares } = this.search;
    const variances = await leastSquares.solver.variances();
    let sum = 0;
    for (let i = 0; i < eta.length; i++) {
      const variance = variances[siteOf[i]];
      const cavity = variance / Math.max(MIN_CAVITY_SHARE, 1 - information * variance);
      const atMode = distribution.kernel(values[i], eta[i], 1) + distribution.constant(values[i], 1);
      const pull = cavity * distribution.slope;
      const approximate = atMode - 0.5 * (pull * distribution.slope + Math.log1p(information * cavity));
      sum += distribution.logAverage(values[i] - eta[i] + pull, cavity) - approximate;
    }
    return sum;
  }

  private async findMode(distribution: Distribution): Promise<boolean> {
    const { data, search, tolerance } = this;
    const objective = new PointObjective(data, distribution);
    for (const start of this.best ? [this.best, this.coldStart] : [this.coldStart]) {
      search.startAt(start);
      if (await search.climb(objective, { tolerance, tilt: this.tilt }))
        return (
          data.criterion !== "ml" || distribution.information !== undefined || this.profile(distribution)
        );
      this.tilt.fill(0);
    }
    return false;
  }

  /**
   * The log determinant depends on the coefficients too, so their best values are not at the joint mode. They are at the
   * mode of the density tilted by that gradient, which is found by iteration with Aitken's relaxation.
   */
  private async profile(distribution: Distribution): Promise<boolean> {
    const { data, search, tolerance, tilt } = this;
    let [relaxation, previous]: [number, Float64Array?] = [1];
    for (let round = 0; round < MAX_PROFILE_ROUNDS; round++) {
      const change = await this.determinantGradient(distribution);
      addTo(change, tilt, -1);
      const scores = solveLower(search.root, change.slice());
      if (dot(scores, scores) < tolerance) break;
      if (previous) {
        const difference = previous.map((score, j) => score - scores[j]);
        const estimate = (relaxation * dot(previous, difference)) / dot(difference, difference);
        relaxation = Math.max(0.05, Math.min(4, estimate || 1));
      }
      previous = scores;
      addTo(tilt, change, relaxation);
      if (!(await search.climb(new PointObjective(data, distribution), { tolerance, tilt }))) return false;
    }
    return true;
  }

  /** Of −½ log |P|, as the field's mode follows the coefficients. */
  private async determinantGradient(distribution: Distribution): Promise<Float64Array> {
    const { values, trials, siteOf } = this.data;
    const { leastSquares, eta, system, coefficients } = this.search;
    const variances = await leastSquares.solver.variances();
    const gradient = eta.map((center, i) => {
      distribution.kernel(values[i], center + DERIVATIVE_STEP, trials[i]);
      const above = distribution.weight;
      distribution.kernel(values[i], center - DERIVATIVE_STEP, trials[i]);
      return (-0.25 * variances[siteOf[i]] * (above - distribution.weight)) / DERIVATIVE_STEP;
    });
    return coefficients.map((_, j) => dot(gradient, leastSquares.residuals[j].subarray(system.sites)));
  }
}

export class LaplaceLikelihood implements CovarianceLikelihood<LaplaceNode> {
  readonly siteCount: number;
  readonly criterion: LaplaceData["criterion"];
  readonly thinning = 1;
  readonly mayBeFlat = true;

  constructor(
    readonly approximation: LaplaceApproximation,
    readonly space: CovarianceSpace,
  ) {
    this.siteCount = approximation.search.system.sites;
    this.criterion = approximation.data.criterion;
  }

  over(space: CovarianceSpace): LaplaceLikelihood {
    return new LaplaceLikelihood(this.approximation, space);
  }

  async evaluate(free: Float64Array): Promise<Evaluation<LaplaceNode>> {
    const conditional = await this.approximation.at(this.space.constrain(free));
    return {
      free,
      logDensity: conditional.logLikelihood + this.space.logPrior(free, this.criterion),
      conditional,
    };
  }
}
