// One Gibbs chain of the latent model. Plain Gibbs steps crawl here, since w pins down the intercept and the sill, so
// each of those also moves together with w.
import type { Run } from "../../kernels/run.js";
import type { Table } from "../../covariance/table.js";
import { addTo, cholesky, solveLower, solveUpper, triangle } from "../../numerics/dense.js";
import type { Random } from "../../numerics/random.js";
import { Step } from "./trace.js";
import { densityOf, logProduct, roughness, type Theta } from "../../likelihood/latent/density.js";
import type { Factors, LatentSystem } from "../../likelihood/latent/system.js";
import { LATENT_NUGGET, type LatentDraw } from "../../likelihood/posterior.js";
import type { Prior } from "../../likelihood/priors.js";

export interface LatentModel {
  system: LatentSystem;
  table: Table;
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
  private spare: Factors;
  private readonly entries: Float64Array;
  private readonly residuals: Float64Array;
  private readonly precisions: Float64Array;
  private readonly normals: Float64Array;
  /** Scratch: a value for each site, for each row, and for each observation. */
  private readonly moved: Float64Array;
  private readonly other: Float64Array;
  private readonly detrended: Float64Array;
  /** How the residuals fall as each coefficient rises: alone, and with w falling to match. */
  private readonly directions: Float64Array[][];
  /** The mean over warm-up of w plus its regression, and how many states went into it. */
  private readonly typical: Float64Array;
  private averaged = 0;
  private readonly steps = {
    sill: new Step(0.1),
    nugget: new Step(0.1),
    stretchSill: new Step(0.1),
    stretchNugget: new Step(0.1),
    t: [new Step(0.2), new Step(0.05)],
    nuScore: [new Step(0.05), new Step(0.05)],
  };

  constructor(
    run: Run,
    private readonly model: LatentModel,
    private readonly random: Random,
    private theta: Theta,
    private readonly coefficients: Float64Array,
  ) {
    const { system, regressors, response } = model;
    [this.factors, this.spare] = [system.newFactors(run), system.newFactors(run)];
    this.entries = run.zeros(system.entries);
    [this.field, this.normals, this.typical, this.moved] = [0, 1, 2, 3].map(() => run.zeros(system.sites));
    [this.residuals, this.precisions, this.other] = [0, 1, 2].map(() => run.zeros(system.rows));
    this.detrended = run.zeros(response.length);
    this.directions = [0, 1].map(() => regressors.map(() => run.zeros(system.rows)));
    regressors.forEach((column, j) => this.directions[0][j].set(column, system.sites));
    this.theta = this.constrained(theta);
  }

  /** Starts w at the data. */
  async begin(): Promise<void> {
    const { system } = this.model;
    this.detrend().forEach((value, i) => system.nearest[i] >= 0 && (this.field[system.nearest[i]] = value));
    await this.factorize(this.factors, this.theta);
    this.adopt();
  }

  get draw(): LatentDraw {
    const { prior } = this.model;
    const { t, v, sigma2 } = this.theta;
    const [phi, tau2] = [prior.phiAt(t), sigma2 * prior.alphaAt(v)];
    return { nu: this.nuOf(this.theta), phi, sigma2, tau2, coefficients: this.coefficients.slice() };
  }

  /** The share of w's conditional precision that the data supply. Where it is small, single sites move slowly. */
  get dataShare(): number {
    const { sites, rows } = this.model.system;
    const sorted = this.precisions.slice(0, sites).sort();
    const data = this.precisions.slice(sites, rows).sort()[(rows - sites) >> 1] * ((rows - sites) / sites);
    return data / (data + 2 * sorted[sites >> 1]);
  }

  sweep(reflection: number): void {
    const { entries, precisions, residuals, field } = this;
    this.model.system.sweep(
      { entries, precisions, residuals, field, normals: this.random.fillNormal(this.normals) },
      reflection,
    );
  }

  /** Draws beta twice: with w held, and with w plus the regression held (Yu and Meng's interweaving). */
  updateCoefficients(): void {
    const { system, siteRegressors } = this.model;
    const { precisions, residuals, field } = this;
    const p = siteRegressors.length;
    this.directions.forEach((directions, carries) => {
      const gram = new Float64Array(triangle(p));
      directions.forEach((a, i) => {
        for (let j = 0; j <= i; j++) gram[triangle(i, j)] = system.dot(precisions, a, directions[j]);
      });
      const root = cholesky(gram, p);
      const pull = solveLower(
        root,
        Float64Array.from(directions, (a) => system.dot(precisions, a, residuals)),
      );
      solveUpper(
        root,
        pull.map((value) => value + this.random.normal()),
      ).forEach((change, j) => {
        this.coefficients[j] += change;
        addTo(residuals, directions[j], -change);
        if (carries) addTo(field, siteRegressors[j], -change);
      });
    });
  }

  /** Random walks on the sill with the nugget held, and on the nugget. */
  updateVariances(): void {
    const { prior } = this.model;
    const density = densityOf(this.model.prior, this.factors, this.residuals);
    let height = density(this.theta);
    const attempt = (step: Step, change: (by: number) => Theta): void => {
      const next = this.constrained(change(step.draw(this.random)));
      const nextHeight = density(next);
      if (this.decide(step, nextHeight - height)) [this.theta, height] = [next, nextHeight];
    };
    for (let round = 0; round < 3; round++) {
      if (prior.sill(1).known === undefined) attempt(this.steps.sill, (by) => this.scaled(by));
      if (prior.alpha === undefined)
        attempt(this.steps.nugget, (by) => ({ ...this.theta, v: this.theta.v + by }));
    }
    this.weigh();
  }

  /** Folds the present w into its typical value. Later states count for more, so that the start is forgotten. */
  learn(): void {
    const share = 2 / (++this.averaged + 1);
    const centre = this.centre();
    for (let site = 0; site < centre.length; site++)
      this.typical[site] += share * (this.field[site] - centre[site]);
  }

  /**
   * Scales the sill, then the nugget, and with each w's departure from its typical value. Where the prior or the data
   * alone set that departure, it then follows the variance instead of holding it.
   */
  stretch(): void {
    const { system, prior } = this.model;
    const { field, residuals, other, steps } = this;
    const centre = this.centre();
    const moves: [Step, (by: number) => Theta][] = [];
    if (this.scaled(1) !== this.theta) moves.push([steps.stretchSill, (by) => this.scaled(by)]);
    if (prior.alpha === undefined && prior.sill(1).known === prior.sill(2).known) {
      moves.push([steps.stretchNugget, (by) => ({ ...this.theta, v: this.theta.v + by })]);
    }
    for (const [step, change] of moves) {
      const by = step.draw(this.random);
      const factor = Math.exp(by / 2);
      system.residuals(this.factors, centre, this.detrend(), other);
      for (let row = 0; row < other.length; row++) other[row] += factor * (residuals[row] - other[row]);
      const next = change(by);
      if (!this.decide(step, this.gain(this.factors, next) + (system.sites * by) / 2)) continue;
      this.theta = next;
      residuals.set(other);
      for (let site = 0; site < field.length; site++)
        field[site] = centre[site] + factor * (field[site] - centre[site]);
    }
    this.weigh();
  }

  /**
   * Random walks on phi and nu. Either w is held, and the sill moves so as to stay on the ridge; or, when w `follows`,
   * the standardised innovations of its departure are held.
   */
  async updateCorrelation(follows: boolean): Promise<void> {
    const { prior, system } = this.model;
    const keys = [
      ...(prior.phi === undefined ? ["t" as const] : []),
      ...(prior.nuRange ? ["nuScore" as const] : []),
    ];
    for (const key of keys) {
      const step = this.steps[key][Number(follows)];
      const moved = { [key]: this.theta[key] + step.draw(this.random) };
      await this.factorize(this.spare, { ...this.theta, ...moved });
      const field = follows ? this.carried() : this.field;
      system.residuals(this.spare, field, this.detrend(), this.other);
      const growth = follows
        ? 1
        : roughness(this.spare, this.other) / roughness(this.factors, this.residuals);
      const next = { ...this.scaled(Math.log(growth)), ...moved };
      // When w follows, the Jacobian cancels the change in the determinant.
      const volume = follows
        ? 0
        : logProduct(this.spare.sites.variances, 0) - logProduct(this.factors.sites.variances, 0);
      if (!this.decide(step, this.gain(this.spare, next) - 0.5 * volume)) continue;
      [this.theta, this.factors, this.spare] = [next, this.spare, this.factors];
      this.field.set(field);
      this.adopt();
    }
  }

  /** The typical w at the present coefficients, in scratch. */
  private centre(): Float64Array {
    const centre = this.normals;
    centre.set(this.typical);
    this.model.siteRegressors.forEach((column, j) => addTo(centre, column, -this.coefficients[j]));
    return centre;
  }

  /** The w that has, under the spare factors, the innovations that the present one has now. In scratch. */
  private carried(): Float64Array {
    const { moved, residuals } = this;
    const [now, then] = [this.factors.sites, this.spare.sites];
    const centre = this.centre();
    now.innovations(centre, centre, moved);
    for (let site = 0; site < moved.length; site++) {
      moved[site] = (residuals[site] - moved[site]) * Math.sqrt(then.variances[site] / now.variances[site]);
    }
    then.solveForward(this.model.system.order, moved);
    addTo(moved, centre, 1);
    return moved;
  }

  /** The rise in log density from the present state to one with the residuals in `other`. */
  private gain(factors: Factors, theta: Theta): number {
    const { prior } = this.model;
    return (
      densityOf(prior, factors, this.other)(theta) -
      densityOf(prior, this.factors, this.residuals)(this.theta)
    );
  }

  private nuOf({ nuScore }: Theta): number {
    return this.model.prior.nuRange ? this.model.prior.nuAt(nuScore) : this.model.nu;
  }

  private constrained(theta: Theta): Theta {
    const { prior } = this.model;
    return { ...theta, sigma2: prior.sill(prior.alphaAt(theta.v)).known ?? theta.sigma2 };
  }

  /** The sill times exp(by) with the nugget held, as far as what is fixed allows. */
  private scaled(by: number): Theta {
    const { theta } = this;
    const next = this.constrained({ ...theta, sigma2: theta.sigma2 * Math.exp(by), v: theta.v - by });
    return next.sigma2 === theta.sigma2 ? theta : next;
  }

  private decide(step: Step, logRatio: number): boolean {
    const accepted = this.random.accepts(logRatio);
    if (this.tuning) step.tune(accepted);
    return accepted;
  }

  private factorize(factors: Factors, theta: Theta): Promise<void> {
    const { system, table, prior } = this.model;
    return system.factorize(factors, {
      table: table.at(this.nuOf(theta)),
      phi: prior.phiAt(theta.t),
      alpha: LATENT_NUGGET,
    });
  }

  private detrend(): Float64Array {
    this.detrended.set(this.model.response);
    this.model.regressors.forEach((column, j) => addTo(this.detrended, column, -this.coefficients[j]));
    return this.detrended;
  }

  /** Brings all that depends on the factors up to date. */
  private adopt(): void {
    const { system, regressors, siteRegressors } = this.model;
    system.gather(this.factors, this.entries);
    regressors.forEach((column, j) => {
      this.detrended.set(column);
      system.residuals(this.factors, siteRegressors[j], this.detrended, this.directions[1][j]);
    });
    system.residuals(this.factors, this.field, this.detrend(), this.residuals);
    this.weigh();
  }

  private weigh(): void {
    const { system, prior } = this.model;
    system.weigh(
      this.factors,
      { sigma2: this.theta.sigma2, alpha: prior.alphaAt(this.theta.v) },
      this.precisions,
    );
  }
}
