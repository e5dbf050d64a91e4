// Amounts with exact zeros: the sum of a Poisson number of gamma variables. The variance is dispersion × mean^power.
import type { Random } from "../../numerics/random.js";
import { gammaCdf, logGamma, logistic } from "../../numerics/special.js";
import { normal } from "../../numerics/student.js";
import type { Distribution, ResponseFamily } from "./family.js";

/** Towards 1 the density has a peak at each whole number of events, and towards 2 its series has no end. */
const POWER_BOUNDS = [1.01, 1.99] as const;
/** A series ends where the log of its terms has fallen by this much. */
const SERIES_DROP = 32;
/** From this many events on, the saddlepoint formula gives the distribution function to about 1e-4. */
const SADDLEPOINT_EVENTS = 20;
/** From this many on, it gives the log density to 1e-6, when corrected by the first term of Stirling's series. */
const SADDLEPOINT_DENSITY_EVENTS = 2000;

class Tweedie implements Distribution {
  slope = 0;
  weight = 0;
  /** The shape of each gamma variable. */
  private readonly shape: number;
  /** log Γ(j × shape) and log j!, for each j so far. */
  private readonly logGammas = [Infinity];
  private readonly logFactorials = [0];

  constructor(
    private readonly dispersion: number,
    private readonly power: number,
  ) {
    this.shape = (2 - power) / (power - 1);
  }

  kernel(y: number, eta: number): number {
    const { dispersion, power } = this;
    const rising = Math.exp((2 - power) * eta) / dispersion;
    const falling = y > 0 ? (y * Math.exp((1 - power) * eta)) / dispersion : 0;
    this.slope = falling - rising;
    this.weight = (2 - power) * rising + (power - 1) * falling;
    return falling / (1 - power) - rising / (2 - power);
  }

  /** Dunn and Smyth's (2005) series, summed outward from its largest term. */
  constant(y: number): number {
    const { dispersion, power, shape, logGammas, logFactorials } = this;
    if (y === 0) return 0;
    const events = this.eventsAt(Math.log(y));
    if (events * Math.min(1, shape) > SADDLEPOINT_DENSITY_EVENTS) {
      const correction = (power * (power - 3)) / (24 * (2 - power) * events);
      return events / (power - 1) - 0.5 * Math.log(2 * Math.PI * dispersion * y ** power) + correction;
    }
    const logBase = shape * Math.log(y / (dispersion * (power - 1))) - Math.log(dispersion * (2 - power));
    const logTerm = (j: number): number => {
      this.tabulate(j);
      return j * logBase - logFactorials[j] - logGammas[j];
    };
    const start = Math.max(1, Math.round(events));
    const peak = Math.max(logTerm(start), logTerm(start + 1), logTerm(Math.max(1, start - 1)));
    let sum = Math.exp(logTerm(start) - peak);
    for (let step = -1; step <= 1; step += 2) {
      for (let j = start + step, drop = 0; j >= 1 && drop > -SERIES_DROP; j += step)
        sum += Math.exp((drop = logTerm(j) - peak));
    }
    return peak + Math.log(sum / y);
  }

  cdf(y: number, eta: number): number {
    const { shape, logGammas } = this;
    const events = this.eventsAt(eta);
    let mass = Math.exp(-events);
    if (y === 0) return mass;
    if (events * Math.min(1, shape) > SADDLEPOINT_EVENTS || mass < 1e-250) return this.saddlepointCdf(y, eta);
    const x = y / this.scaleAt(eta);
    let sum = mass;
    for (let j = 1, below = 1, left = 1 - mass; left * below > 1e-8; j++) {
      this.tabulate(j);
      left -= mass *= events / j;
      if (mass > 1e-12) sum += mass * (below = gammaCdf(j * shape, x, logGammas[j]));
    }
    return sum;
  }

  variance(_mean: number, _meanSquare: number, _trials: number, moment: (power: number) => number): number {
    return this.dispersion * moment(this.power);
  }

  draw(eta: number, _trials: number, random: Random): number {
    const events = random.poisson(this.eventsAt(eta));
    return events > 0 ? this.scaleAt(eta) * random.gamma(events * this.shape) : 0;
  }

  private eventsAt(eta: number): number {
    return Math.exp((2 - this.power) * eta) / (this.dispersion * (2 - this.power));
  }

  private scaleAt(eta: number): number {
    return this.dispersion * (this.power - 1) * Math.exp((this.power - 1) * eta);
  }

  private tabulate(last: number): void {
    for (let j = this.logGammas.length; j <= last; j++) {
      this.logGammas.push(logGamma(j * this.shape));
      this.logFactorials.push(this.logFactorials[j - 1] + Math.log(j));
    }
  }

  /** Barndorff-Nielsen's form, with its limit where y is the mean. */
  private saddlepointCdf(y: number, eta: number): number {
    const { power } = this;
    const excess = Math.log(y) - eta;
    const root = Math.sqrt((2 - power) * this.eventsAt(eta));
    if (Math.abs(excess) < 1e-4) return normal().cdf(root * excess + power / (6 * root));
    const tilt = Math.expm1((1 - power) * excess) / (1 - power);
    const deviance = 2 * (Math.exp(excess) * tilt - Math.expm1((2 - power) * excess) / (2 - power));
    const signedRoot = Math.sign(excess) * root * Math.sqrt(deviance);
    const wald = root * tilt * Math.exp(0.5 * power * excess);
    return normal().cdf(signedRoot + Math.log(wald / signedRoot) / signedRoot);
  }
}

export const tweedie: ResponseFamily = {
  link: "log",
  support: "positive or zero",
  parameters: [
    { name: "dispersion", priorMean: 0, priorSd: 2.5 },
    { name: "power", priorMean: 0, priorSd: 1.5, bounds: POWER_BOUNDS },
  ],
  /** The first coordinate is free of the response's unit. */
  constrain([logDispersion, logitPower], meanResponse) {
    const power = POWER_BOUNDS[0] + (POWER_BOUNDS[1] - POWER_BOUNDS[0]) * logistic(logitPower);
    return [Math.exp(logDispersion) * meanResponse ** (2 - power), power];
  },
  at: ([dispersion, power]) => new Tweedie(dispersion, power),
};
