// The distribution of a new observation: a response family, averaged over a normal linear predictor.
import { LINKS, type Distribution, type ResponseFamily } from "../../likelihood/families/family.js";
import { logistic } from "../../numerics/special.js";
import { normal } from "../../numerics/student.js";

/** What is asked of a target's distribution. */
export interface ObservationLaw {
  /** The linear predictor's mean and standard deviation, and the expectation of one trial. */
  set(center: number, sd: number, trials: number, mean: number): void;
  cdf(y: number): number;
  /** The probability of a value below y. */
  below(y: number): number;
  quantile(probability: number): number;
  /** The log of the probability of y, or of the density where y has none. */
  logDensity(y: number): number;
}

/** The linear predictor is taken within this many standard deviations of its mean. */
const MAX_SCORE = 5.5;
/** A tail of the family is below exp(−deviance / 2) (Chernoff's bound). It is taken as 0 past this exponent. */
const TAIL_EXPONENT = 15;
const MAX_ETA = 700;
const MAX_QUANTILE_STEPS = 200;
const QUANTILE_TOLERANCE = 1e-5;

/** The Gauss–Legendre rule on [0, 1]. */
function legendreRule(size: number): { nodes: number[]; weights: number[] } {
  const rule: ReturnType<typeof legendreRule> = { nodes: [], weights: [] };
  for (let k = 0; k < size; k++) {
    let [x, slope] = [Math.cos((Math.PI * (k + 0.75)) / (size + 0.5)), 0];
    for (let step = 0; step < 5; step++) {
      let [value, before] = [x, 1];
      for (let j = 2; j <= size; j++)
        [value, before] = [((2 * j - 1) * x * value - (j - 1) * before) / j, value];
      slope = (size * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    rule.nodes.push((1 - x) / 2);
    rule.weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}

const RULE = legendreRule(22);
const logit = (p: number): number =>
  Math.max(-35, Math.min(35, LINKS.logit.forward(Math.max(0, Math.min(1, p)))));

/** For the families that are log-concave in eta. */
export class LinkedObservation implements ObservationLaw {
  private center = 0;
  private sd = 0;
  private trials = 1;
  private mean = 0;
  /** The probability of 0, once it has been found. */
  private zeroMass = NaN;
  private readonly isCount: boolean;
  private readonly isBinomial: boolean;

  constructor(
    private readonly family: ResponseFamily,
    private readonly distribution: Distribution,
  ) {
    this.isCount = family.support === "counts";
    this.isBinomial = family.link === "logit";
  }

  set(center: number, sd: number, trials: number, mean: number): void {
    this.center = center;
    this.sd = Math.max(sd, 1e-9);
    this.trials = trials;
    this.mean = mean;
    this.zeroMass = this.family.support === "positive" ? 0 : this.isBinomial && trials === 1 ? 1 - mean : NaN;
  }

  cdf(given: number): number {
    const y = this.isCount ? Math.floor(given) : given;
    if (y < 0) return 0;
    if (this.isBinomial && y >= this.trials) return 1;
    if (y > 0) return this.integrate(y);
    return Number.isNaN(this.zeroMass) ? (this.zeroMass = this.integrate(0)) : this.zeroMass;
  }

  below(y: number): number {
    return y <= 0 ? 0 : this.cdf(this.isCount ? Math.ceil(y) - 1 : y);
  }

  /** By secant steps in log y against the logit of the probability, kept within a bracket. */
  quantile(probability: number): number {
    const { isCount } = this;
    if (this.cdf(0) >= probability) return 0;
    const shift = isCount ? 0.5 : 0;
    const spread = this.relativeSpread();
    const score = normal().quantile(probability);
    const typical =
      this.trials * (this.isBinomial ? logistic(this.center + score * this.sd) : Math.exp(this.center));
    let y = typical * (this.isBinomial ? 1 : Math.exp(score * spread));
    let [low, high] = [0, this.isBinomial ? this.trials : Number.MAX_VALUE];
    let [slope, lastPlace, lastExcess] = [2 / spread, NaN, NaN];
    for (let step = 0; step < MAX_QUANTILE_STEPS; step++) {
      if (isCount && high - low <= Math.max(1, 1e-9 * low)) return high;
      y = isCount
        ? Math.max(low + 1, Math.min(high - 1, Math.round(y)))
        : Math.max(1e-300, Math.min(1e300, y));
      const [place, excess] = [Math.log(y + shift), logit(this.cdf(y)) - logit(probability)];
      if (excess >= 0) high = y;
      else low = y;
      if (!isCount && (Math.abs(excess) < QUANTILE_TOLERANCE || high - low < 1e-9 * low || high <= 1e-300))
        break;
      const secant = (excess - lastExcess) / (place - lastPlace);
      if (step > 0) slope = secant > slope / 4 ? secant : slope / 4;
      [lastPlace, lastExcess] = [place, excess];
      y = Math.exp(place - excess / slope) - shift;
      const isInside = y > low - 2 * shift && y < high + 2 * shift;
      const isBracketed = low + shift > 0 && high < Number.MAX_VALUE;
      if (isBracketed && (!isInside || step % 4 === 3))
        y = Math.sqrt(low + shift) * Math.sqrt(high + shift) - shift;
    }
    return y;
  }

  /** By the trapezoid rule, outward from the mode of the integrand. */
  logDensity(y: number): number {
    const { distribution, center, sd, trials } = this;
    const logIntegrand = (eta: number): number =>
      distribution.kernel(y, eta, trials) - 0.5 * ((eta - center) / sd) ** 2;
    let [mode, curvature] = [center, 1];
    for (let step = 0; step < 2 * MAX_ETA; step++) {
      logIntegrand(mode);
      curvature = distribution.weight + 1 / (sd * sd);
      const change = (distribution.slope - (mode - center) / (sd * sd)) / curvature;
      if (!(change * change * curvature > 1e-4)) break;
      mode += Math.max(-1, Math.min(1, change));
    }
    const [peak, width] = [logIntegrand(mode), Math.min(0.5, 0.6 / Math.sqrt(curvature))];
    let sum = 1;
    for (const side of [-1, 1])
      for (let k = 1, term = 1; term > 1e-10; k++)
        sum += term = Math.exp(logIntegrand(mode + side * k * width) - peak);
    return peak + distribution.constant(y, trials) + Math.log((sum * width) / (sd * Math.sqrt(2 * Math.PI)));
  }

  /** Roughly the standard deviation of log y. */
  private relativeSpread(): number {
    const { mean, trials, sd } = this;
    const variance = this.distribution.variance(mean, mean * mean, trials, (power) => mean ** power);
    const fromField = this.isBinomial ? sd * (1 - mean) : sd;
    return Math.sqrt(fromField ** 2 + Math.min(2, Math.log1p(variance / (trials * mean) ** 2))) || 1;
  }

  /** The family's distribution function falls from 1 to 0 as eta rises. Only the stretch where it falls needs a rule. */
  private integrate(y: number): number {
    const { distribution, center, sd, trials } = this;
    const [least, most] = [center - MAX_SCORE * sd, center + MAX_SCORE * sd];
    const from = this.isCount || y > 0 ? this.tailStart(this.isCount ? y + 1 : y, -1, least) : least;
    const to = this.tailStart(y, 1, most);
    if (from >= most || to <= least) return from >= most ? 1 : 0;
    let sum = 0;
    for (let k = 0; k < RULE.nodes.length; k++) {
      const eta = from + (to - from) * RULE.nodes[k];
      sum += RULE.weights[k] * Math.exp(-0.5 * ((eta - center) / sd) ** 2) * distribution.cdf(y, eta, trials);
    }
    return Math.min(
      1,
      normal().cdf((from - center) / sd) + (sum * (to - from)) / (sd * Math.sqrt(2 * Math.PI)),
    );
  }

  /** The eta, on one side of that which fits y, past which y is in a negligible tail; or `limit`, if that comes first. */
  private tailStart(y: number, side: number, limit: number): number {
    const { distribution, trials } = this;
    const best = Math.max(-MAX_ETA, Math.min(MAX_ETA, LINKS[this.family.link].forward(y / trials)));
    const floor = (y > 0 ? distribution.kernel(y, best, trials) : 0) - TAIL_EXPONENT;
    if (side * (limit - best) <= 0 || distribution.kernel(y, limit, trials) > floor) return limit;
    let [inside, outside] = [best, limit];
    for (
      let step = 0;
      step < 60 && Math.abs(outside - inside) > 0.1 * Math.min(2, Math.abs(outside - best));
      step++
    ) {
      const middle = (inside + outside) / 2;
      if (distribution.kernel(y, middle, trials) > floor) inside = middle;
      else outside = middle;
    }
    return outside;
  }
}
