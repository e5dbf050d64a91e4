// One Gibbs chain of the latent model. Plain Gibbs steps mix slowly here, since w nearly determines the intercept and the sill, so
// each of those also moves together with w.
import { smoothnessAt } from "../../covariance/terms.js";
import type { Run } from "../../kernels/run.js";
import type { CorrelationTable } from "../../covariance/table.js";
import { addTo, cholesky, solveLower, solveUpper, triangle } from "../../numerics/dense.js";
import type { Random } from "../../numerics/random.js";
import { AdaptiveStep } from "../../inference/mcmc/step.js";
import {
  logDensityOf,
  sumOfLogs,
  priorQuadraticForm,
  type FreeParameters,
} from "../../likelihood/latent/density.js";
import type { Factors, LatentSystem } from "../../likelihood/latent/system.js";
import { LATENT_NUGGET, type ParameterDraw } from "../../likelihood/posterior.js";
import type { Prior } from "../../likelihood/priors.js";

export interface LatentModel {
  system: LatentSystem;
  table: CorrelationTable;
  prior: Prior;
  regressors: Float64Array[];
  response: Float64Array;
  /** Each regressor carried over to the reference sites, in the arena. */
  siteRegressors: Float64Array[];
  /** Unless it is sampled. */
  nu: number;
}

export class LatentChain {
  readonly field: Float64Array;
  /** While true, the steps adapt. */
  tuning = true;

  private factors: Factors;
  private proposed: Factors;
  private readonly entries: Float64Array;
  private readonly residuals: Float64Array;
  private readonly precisions: Float64Array;
  private readonly normals: Float64Array;
  /** Scratch: a value for each site, for each row, and for each observation. */
  private readonly moved: Float64Array;
  private readonly proposedResiduals: Float64Array;
  private readonly detrended: Float64Array;
  /** How the residuals fall as each coefficient rises: alone, and with w falling to match. */
  private readonly directions: Float64Array[][];
  /** The mean over warm-up of w plus its regression, and how many states went into it. */
  private readonly fieldMean: Float64Array;
  private averagedCount = 0;
  private readonly steps = {
    sill: new AdaptiveStep(0.1),
    nugget: new AdaptiveStep(0.1),
    sillWithField: new AdaptiveStep(0.1),
    nuggetWithField: new AdaptiveStep(0.1),
    freePhi: [new AdaptiveStep(0.2), new AdaptiveStep(0.05)],
    freeNu: [new AdaptiveStep(0.05), new AdaptiveStep(0.05)],
  };

  constructor(
    private readonly run: Run,
    private readonly model: LatentModel,
    private readonly random: Random,
    private state: FreeParameters,
    private readonly coefficients: Float64Array,
  ) {
    const { system, regressors, response } = model;
    [this.factors, this.proposed] = [system.newFactors(run), system.newFactors(run)];
    this.entries = run.zeros(system.entries);
    [this.field, this.normals, this.fieldMean, this.moved] = [0, 1, 2, 3].map(() => run.zeros(system.sites));
    [this.residuals, this.precisions, this.proposedResiduals] = [0, 1, 2].map(() => run.zeros(system.rows));
    this.detrended = run.zeros(response.length);
    this.directions = [0, 1].map(() => regressors.map(() => run.zeros(system.rows)));
    regressors.forEach((column, j) => this.directions[0][j].set(column, system.sites));
    this.state = this.constrained(state);
  }

  /** Starts w at the data. */
  async begin(): Promise<void> {
    const { system } = this.model;
    this.detrend().forEach((value, i) => system.nearest[i] >= 0 && (this.field[system.nearest[i]] = value));
    await this.factorize(this.factors, this.state);
    this.refresh();
  }

  get draw(): ParameterDraw {
    const { prior } = this.model;
    const { freePhi, freeAlpha, sigma2 } = this.state;
    const [phi, tau2] = [prior.phiAt(freePhi), sigma2 * prior.alphaAt(freeAlpha)];
    return { nu: this.nuOf(this.state), phi, sigma2, tau2, coefficients: this.coefficients.slice() };
  }

  /** The share of w's conditional precision that the data supply. Where it is small, single sites move slowly. */
  get dataShare(): number {
    const { sites, rows } = this.model.system;
    const sorted = this.precisions.slice(0, sites).sort();
    const data = this.precisions.slice(sites, rows).sort()[(rows - sites) >> 1] * ((rows - sites) / sites);
    return data / (data + 2 * sorted[sites >> 1]);
  }

  sweep(overRelaxation: number): void {
    const { entries, precisions, residuals, field } = this;
    this.model.system.sweep(
      { entries, precisions, residuals, field, normals: this.random.fillNormal(this.normals) },
      overRelaxation,
    );
  }

  /** Draws beta twice: with w held, and with w plus the regression held (Yu and Meng's interweaving). */
  updateCoefficients(): void {
    const { system, siteRegressors } = this.model;
    const { precisions, residuals, field } = this;
    const p = siteRegressors.length;
    this.directions.forEach((directions, movesField) => {
      const gram = new Float64Array(triangle(p));
      directions.forEach((a, i) => {
        for (let j = 0; j <= i; j++) gram[triangle(i, j)] = system.dot(precisions, a, directions[j]);
      });
      const root = cholesky(gram, p);
      const whitenedScore = solveLower(
        root,
        Float64Array.from(directions, (a) => system.dot(precisions, a, residuals)),
      );
      solveUpper(
        root,
        whitenedScore.map((value) => value + this.random.normal()),
      ).forEach((change, j) => {
        this.coefficients[j] += change;
        addTo(residuals, directions[j], -change);
        if (movesField) addTo(field, siteRegressors[j], -change);
      });
    });
  }

  /** Random walks on the sill with the nugget held, and on the nugget. */
  updateVariances(): void {
    const { prior } = this.model;
    const density = logDensityOf(this.run, this.model.prior, this.factors, this.residuals);
    let logDensity = density(this.state);
    const attempt = (step: AdaptiveStep, change: (by: number) => FreeParameters): void => {
      const next = this.constrained(change(step.draw(this.random)));
      const nextLogDensity = density(next);
      if (this.accept(step, nextLogDensity - logDensity)) [this.state, logDensity] = [next, nextLogDensity];
    };
    for (let round = 0; round < 3; round++) {
      if (prior.sill(1).known === undefined) attempt(this.steps.sill, (by) => this.scaled(by));
      if (prior.alpha === undefined)
        attempt(this.steps.nugget, (by) => ({ ...this.state, freeAlpha: this.state.freeAlpha + by }));
    }
    this.updatePrecisions();
  }

  /** Folds the present w into its running mean. Later states count for more, so that the start is forgotten. */
  updateFieldMean(): void {
    const share = 2 / (++this.averagedCount + 1);
    const centre = this.centre();
    for (let site = 0; site < centre.length; site++)
      this.fieldMean[site] += share * (this.field[site] - centre[site]);
  }

  /**
   * Scales the sill, then the nugget, and with each w's departure from its running mean. Where the prior or the data
   * alone set that departure, it then follows the variance instead of holding it.
   */
  rescaleWithField(): void {
    const { system, prior } = this.model;
    const { field, residuals, proposedResiduals, steps } = this;
    const centre = this.centre();
    const moves: [AdaptiveStep, (by: number) => FreeParameters][] = [];
    if (this.scaled(1) !== this.state) moves.push([steps.sillWithField, (by) => this.scaled(by)]);
    if (prior.alpha === undefined && prior.sill(1).known === prior.sill(2).known) {
      moves.push([steps.nuggetWithField, (by) => ({ ...this.state, freeAlpha: this.state.freeAlpha + by })]);
    }
    for (const [step, change] of moves) {
      const by = step.draw(this.random);
      const factor = Math.exp(by / 2);
      system.residuals(this.factors, centre, this.detrend(), proposedResiduals);
      for (let row = 0; row < proposedResiduals.length; row++)
        proposedResiduals[row] += factor * (residuals[row] - proposedResiduals[row]);
      const next = change(by);
      if (!this.accept(step, this.logDensityChange(this.factors, next) + (system.sites * by) / 2)) continue;
      this.state = next;
      residuals.set(proposedResiduals);
      for (let site = 0; site < field.length; site++)
        field[site] = centre[site] + factor * (field[site] - centre[site]);
    }
    this.updatePrecisions();
  }

  /**
   * Random walks on phi and nu. Either w is held, and the sill moves so as to stay on the ridge; or, with `movesField`,
   * the standardised innovations of its departure are held.
   */
  async updateCorrelation(movesField: boolean): Promise<void> {
    const { prior, system } = this.model;
    const keys = [
      ...(prior.phi === undefined ? ["freePhi" as const] : []),
      ...(prior.nuRange ? ["freeNu" as const] : []),
    ];
    for (const key of keys) {
      const step = this.steps[key][Number(movesField)];
      const moved = { [key]: this.state[key] + step.draw(this.random) };
      await this.factorize(this.proposed, { ...this.state, ...moved });
      const field = movesField ? this.transportedField() : this.field;
      system.residuals(this.proposed, field, this.detrend(), this.proposedResiduals);
      const growth = movesField
        ? 1
        : priorQuadraticForm(this.proposed, this.proposedResiduals) /
          priorQuadraticForm(this.factors, this.residuals);
      const next = { ...this.scaled(Math.log(growth)), ...moved };
      // When w moves too, the Jacobian cancels the change in the determinant.
      const volume = movesField
        ? 0
        : sumOfLogs(this.run, this.proposed.sites.variances) -
          sumOfLogs(this.run, this.factors.sites.variances);
      if (!this.accept(step, this.logDensityChange(this.proposed, next) - 0.5 * volume)) continue;
      [this.state, this.factors, this.proposed] = [next, this.proposed, this.factors];
      this.field.set(field);
      this.refresh();
    }
  }

  /** The running mean of w at the present coefficients, in scratch. */
  private centre(): Float64Array {
    const centre = this.normals;
    centre.set(this.fieldMean);
    this.model.siteRegressors.forEach((column, j) => addTo(centre, column, -this.coefficients[j]));
    return centre;
  }

  /** The w that has, under the proposed factors, the innovations that the present one has now. In scratch. */
  private transportedField(): Float64Array {
    const { moved, residuals } = this;
    const [now, then] = [this.factors.sites, this.proposed.sites];
    const centre = this.centre();
    now.innovations(centre, centre, moved);
    for (let site = 0; site < moved.length; site++) {
      moved[site] = (residuals[site] - moved[site]) * Math.sqrt(then.variances[site] / now.variances[site]);
    }
    then.solveForward(this.model.system.order, moved);
    addTo(moved, centre, 1);
    return moved;
  }

  /** The rise in log density from the present state to one with the proposed residuals. */
  private logDensityChange(factors: Factors, state: FreeParameters): number {
    const { prior } = this.model;
    return (
      logDensityOf(this.run, prior, factors, this.proposedResiduals)(state) -
      logDensityOf(this.run, prior, this.factors, this.residuals)(this.state)
    );
  }

  private nuOf({ freeNu }: FreeParameters): number {
    const { nuRange } = this.model.prior;
    return nuRange ? smoothnessAt(nuRange, freeNu) : this.model.nu;
  }

  private constrained(state: FreeParameters): FreeParameters {
    const { prior } = this.model;
    return { ...state, sigma2: prior.sill(prior.alphaAt(state.freeAlpha)).known ?? state.sigma2 };
  }

  /** The sill times exp(by) with the nugget held, as far as what is fixed allows. */
  private scaled(by: number): FreeParameters {
    const { state } = this;
    const next = this.constrained({
      ...state,
      sigma2: state.sigma2 * Math.exp(by),
      freeAlpha: state.freeAlpha - by,
    });
    return next.sigma2 === state.sigma2 ? state : next;
  }

  private accept(step: AdaptiveStep, logRatio: number): boolean {
    const accepted = this.random.accepts(logRatio);
    if (this.tuning) step.tune(accepted);
    return accepted;
  }

  private factorize(factors: Factors, state: FreeParameters): Promise<void> {
    const { system, table, prior } = this.model;
    return system.factorize(
      factors,
      table.bind({ nu: this.nuOf(state), phi: prior.phiAt(state.freePhi), alpha: LATENT_NUGGET }),
    );
  }

  private detrend(): Float64Array {
    this.detrended.set(this.model.response);
    this.model.regressors.forEach((column, j) => addTo(this.detrended, column, -this.coefficients[j]));
    return this.detrended;
  }

  /** Brings all that depends on the factors up to date. */
  private refresh(): void {
    const { system, regressors, siteRegressors } = this.model;
    system.gather(this.factors, this.entries);
    regressors.forEach((column, j) => {
      this.detrended.set(column);
      system.residuals(this.factors, siteRegressors[j], this.detrended, this.directions[1][j]);
    });
    system.residuals(this.factors, this.field, this.detrend(), this.residuals);
    this.updatePrecisions();
  }

  private updatePrecisions(): void {
    const { system, prior } = this.model;
    system.weigh(
      this.factors,
      { sigma2: this.state.sigma2, alpha: prior.alphaAt(this.state.freeAlpha) },
      this.precisions,
    );
  }
}
