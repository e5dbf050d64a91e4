// The response model with beta and sigma2 integrated out, which leaves a density in phi and alpha (and nu).
import { InputError } from "../errors.js";
import type { Table } from "../covariance/table.js";
import { cholesky, logDeterminant, solveUpper, triangle } from "../numerics/dense.js";
import type { Forms, Likelihood } from "./statistics.js";
import type { Random } from "../numerics/random.js";
import { SMALLEST_VARIANCE } from "../process/tile.js";
import { logShare, type Prior } from "./priors.js";

/** The posterior of beta and sigma2, in standard form, at one value of the other parameters. */
export interface Node {
  nu: number;
  phi: number;
  alpha: number;
  /** sigma2 is inverse gamma with shape df / 2 and scale sill · df / 2; or is `sill`, when df is infinite. */
  sill: number;
  df: number;
  coefficients: Float64Array;
  /** The Cholesky factor of the precision of the coefficients, at sigma2 = 1. */
  root: Float64Array;
}

/** A draw of sigma2 and the coefficients at a node. */
export function drawAt(
  { sill, df, coefficients, root }: Node,
  random: Random,
): { sigma2: number; coefficients: Float64Array } {
  const sigma2 = df === Infinity ? sill : (sill * df) / 2 / random.gamma(df / 2);
  const noise = solveUpper(root, random.normals(coefficients.length));
  return { sigma2, coefficients: coefficients.map((value, j) => value + Math.sqrt(sigma2) * noise[j]) };
}

export interface Point extends Node {
  t: number;
  v: number;
  /** The log of the density or likelihood in (t, v), less a constant. */
  height: number;
}

export type Criterion = "posterior" | "ml" | "reml";

/** A likelihood has no maximum in (t, v) when the estimate is on a bound. This trace of prior gives it one. */
const TRACE = 1e-4;
const ROUGH_SITES = 4096;
const REMEMBERED = 64;

export class Response {
  /** How many likelihoods have been computed, a rough one counting for its share. */
  evaluations = 0;
  /** A rough likelihood takes one tile in this many. */
  readonly thinning: number;
  onEvaluation: (() => void) | undefined;
  private readonly recent = new Map<string, Forms>();
  private last = { nu: NaN, phi: NaN, every: 0 };

  /** The likelihood's columns are the p regressors, then the response. */
  constructor(
    private readonly likelihood: Pick<Likelihood, "forms">,
    private readonly table: Table,
    readonly prior: Prior,
    readonly shape: { n: number; p: number; criterion: Criterion },
    canThin = true,
  ) {
    this.thinning = canThin ? Math.max(1, Math.floor(shape.n / ROUGH_SITES)) : 1;
  }

  /** A coordinate whose parameter is held fixed is standard normal, and changes nothing else. */
  async at(nu: number, t: number, v: number, rough = false): Promise<Point> {
    const { prior } = this;
    const { p, criterion } = this.shape;
    const [phi, alpha] = [prior.phiAt(t), prior.alphaAt(v)];
    const { count, logDeterminant: logK, smallest, products } = await this.forms(nu, phi, alpha, rough);

    const lower = cholesky(products, p + 1);
    const squares = lower[triangle(p, p)] ** 2;
    const coefficients = solveUpper(lower, lower.slice(triangle(p), triangle(p, p)));
    const halfFreedom = (criterion === "ml" ? count : count - p) / 2;
    let height = -0.5 * logK - (criterion === "ml" ? 0 : logDeterminant(lower, p));

    const sillPrior = prior.sill(alpha);
    const bayes = criterion === "posterior";
    const shape = halfFreedom + (bayes ? sillPrior.shape : 0);
    const scale = squares / 2 + (bayes ? sillPrior.scale : 0);
    const sill = sillPrior.known ?? scale / shape;
    height -= shape * Math.log(sill) + scale / sill;

    if (prior.phi !== undefined) height -= 0.5 * t * t;
    else height += (bayes ? 1 : TRACE) * prior.logPhi(t);
    if (prior.alpha !== undefined) height -= 0.5 * v * v;
    else height += bayes ? sillPrior.constant : prior.wall(alpha) + TRACE * logShare(alpha);

    if (!(smallest > SMALLEST_VARIANCE) || Number.isNaN(height)) height = -Infinity;
    const df = bayes && sillPrior.known === undefined ? 2 * shape : Infinity;
    return { t, v, height, nu, phi, alpha, sill, df, coefficients, root: lower.slice(0, triangle(p)) };
  }

  private async forms(nu: number, phi: number, alpha: number, rough: boolean): Promise<Forms> {
    const every = rough ? this.thinning : 1;
    const { prior } = this;
    // Moving along a fixed coordinate asks for the same likelihood again.
    const key = prior.phi === undefined && prior.alpha === undefined ? "" : `${nu} ${phi} ${alpha} ${every}`;
    const known = this.recent.get(key);
    if (known) return known;
    const { last } = this;
    const onlyAlpha = nu === last.nu && phi === last.phi && every === last.every;
    this.last = { nu, phi, every };
    const forms = await this.likelihood.forms({ table: this.table.at(nu), phi, alpha }, every, onlyAlpha);
    if (this.recent.size >= REMEMBERED) this.recent.clear();
    if (key) this.recent.set(key, forms);
    this.evaluations += 1 / every;
    this.onEvaluation?.();
    return forms;
  }
}

export class SingularError extends InputError {
  constructor() {
    super(
      "The covariance is singular: some sites repeat, or are too close for so smooth a field with so small a nugget. " +
        "Allow a nugget (tau2), or lower nu.",
    );
  }
}
