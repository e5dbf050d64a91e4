// The joint mode of the field and the coefficients, by Newton's method. Each step is the latent least-squares problem,
// with the regressors as its first columns and the step's own targets as its last.
import { addressOf } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import { addTo, dot, solveLower, solveUpper, triangle } from "../../numerics/dense.js";
import { LeastSquares } from "../latent/least-squares.js";
import type { LatentSolver } from "../latent/solver.js";
import type { LatentSystem } from "../latent/system.js";
import { rootWithPrior } from "./plain.js";
import { linearPredictor, type Objective, type ResponseData } from "./response.js";

const MAX_STEPS = 200;
/** A step's equations are solved to this share of the tolerance of the search. */
const SOLVE_SHARE = 0.01;
/** A step that promises less than this is taken untested, as rounding could hide its gain. */
const UNTESTED_DECREMENT = 1e-5;
/** The longest step of any linear predictor, under a link that is not the identity. */
const MAX_ETA_STEP = 10;

export interface FieldState {
  field: Float64Array;
  coefficients: Float64Array;
}

export interface ClimbRules {
  /** The search ends after a step whose squared length, in standard deviations, is below this. */
  tolerance: number;
  /** Added to the gradient in the coefficients. */
  tilt?: Float64Array;
  holdCoefficients?: boolean;
}

export class FieldSearch {
  readonly leastSquares: LeastSquares;
  readonly field: Float64Array;
  readonly coefficients: Float64Array;
  readonly eta: Float64Array;
  /** After `climb`: the log likelihood less its constant, less half the field's quadratic form. */
  logJoint = NaN;
  /** After `climb` or `project`: the Cholesky factor of the coefficients' precision, with the field integrated out. */
  root: Float64Array = new Float64Array();
  /** M·w − w for each site; then each observation's slope over its weight. */
  private readonly targets: Float64Array;
  private readonly slopes: Float64Array;
  private readonly step: { field: Float64Array; targets: Float64Array; eta: Float64Array };

  /** The coefficients have a normal prior about 0, with the given precision. */
  constructor(
    private readonly run: Run,
    readonly system: LatentSystem,
    solver: LatentSolver,
    private readonly data: ResponseData & { siteOf: Int32Array },
    readonly priorPrecision: number,
  ) {
    const { sites, rows } = system;
    [this.eta, this.slopes] = [0, 1].map(() => new Float64Array(rows - sites));
    this.leastSquares = new LeastSquares(run, system, solver, [...data.regressors, this.slopes]);
    this.field = run.zeros(sites);
    this.coefficients = new Float64Array(data.regressors.length);
    this.targets = run.zeros(rows);
    this.step = { field: run.zeros(sites), targets: run.zeros(sites), eta: new Float64Array(rows - sites) };
  }

  get state(): FieldState {
    return { field: this.field.slice(), coefficients: this.coefficients.slice() };
  }

  /** Call it after the system's prior has changed, and before `climb`. */
  startAt({ field, coefficients }: FieldState): void {
    this.field.set(field);
    this.coefficients.set(coefficients);
    this.imageOf(this.field, this.coefficients, this.data.offsets, this.targets, this.eta);
  }

  /** Returns false on failure. The system's observation precisions are left as the weights at the mode. */
  async climb(objective: Objective, { tolerance, tilt, holdCoefficients }: ClimbRules): Promise<boolean> {
    const { system, coefficients, targets, slopes, step, priorPrecision } = this;
    const weights = system.observationPrecisions;
    const p = coefficients.length;
    const evaluate = (): number => {
      this.logJoint = objective.evaluate(this.eta, slopes, weights) - 0.5 * this.priorSquares(targets);
      system.observationsChanged();
      const logPrior = -0.5 * priorPrecision * dot(coefficients, coefficients);
      return this.logJoint + logPrior + (tilt ? dot(tilt, coefficients) : 0);
    };

    let value = evaluate();
    for (let count = 0; count < MAX_STEPS && Number.isFinite(value); count++) {
      divide(slopes, weights, targets.subarray(system.sites));
      this.leastSquares.replaceTargets(p, targets);
      const products = await this.project(SOLVE_SHARE * tolerance);
      const change = coefficients.map((coefficient, j) =>
        holdCoefficients ? 0 : products[triangle(p, j)] - priorPrecision * coefficient + (tilt?.[j] ?? 0),
      );
      solveUpper(this.root, solveLower(this.root, change));
      this.leastSquares.detrendedField(change, step.field);
      this.imageOf(step.field, change, undefined, step.targets, step.eta);
      const decrement =
        this.priorSquares(step.targets) +
        weightedSquares(weights, step.eta) +
        priorPrecision * dot(change, change);
      if (!Number.isFinite(decrement)) return false;

      // The step is halved until it gains. It is first cut to a length at which nothing overflows.
      const before = value;
      let share =
        this.data.family.link === "identity" ? 1 : Math.min(1, MAX_ETA_STEP / largestSize(step.eta));
      for (this.move(change, share); !((value = evaluate()) >= before) && decrement > UNTESTED_DECREMENT;) {
        if ((share /= 2) < 1e-9) return false;
        this.move(change, -share);
      }
      if (decrement < tolerance) return Number.isFinite(value);
      if (this.run.shouldYield) await this.run.yield();
    }
    return false;
  }

  /** Smooths every column at the system's present precisions, and sets `root`. */
  async project(tolerance: number): Promise<Float64Array> {
    const products = await this.leastSquares.solve(tolerance);
    this.root = rootWithPrior(products, this.coefficients.length, this.priorPrecision);
    return products;
  }

  private move(change: Float64Array, share: number): void {
    addTo(this.coefficients, change, share);
    addTo(this.field, this.step.field, share);
    addTo(this.targets.subarray(0, this.system.sites), this.step.targets, share);
    addTo(this.eta, this.step.eta, share);
  }

  /** Writes M·w − w for each site, and the linear predictor of each observation. */
  private imageOf(
    field: Float64Array,
    coefficients: Float64Array,
    offsets: Float64Array | undefined,
    targets: Float64Array,
    eta: Float64Array,
  ): void {
    this.system.conditionals.innovations(field, field, targets);
    negate(targets, field.length);
    addAtSites(field, this.data.siteOf, linearPredictor(this.data.regressors, coefficients, offsets, eta));
  }

  private priorSquares(targets: Float64Array): number {
    const [a, weights] = [addressOf(targets), addressOf(this.system.matrix.precisions)];
    return this.run.kernels.weightedDot({ count: this.system.sites, weights, a, b: a });
  }
}

function negate(values: Float64Array, count: number): void {
  for (let i = 0; i < count; i++) values[i] = -values[i];
}

function divide(numerators: Float64Array, denominators: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = numerators[i] / denominators[i];
}

function addAtSites(field: Float64Array, siteOf: Int32Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] += field[siteOf[i]];
}

function weightedSquares(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += weights[i] * values[i] * values[i];
  return sum;
}

function largestSize(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > largest) largest = Math.abs(values[i]);
  return largest;
}
