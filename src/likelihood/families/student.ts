// Measurements with heavy tails: eta plus the dispersion times a t variable. Outliers then pull the field little.
import type { Random } from "../../numerics/random.js";
import { logGamma } from "../../numerics/special.js";
import { student as standardT } from "../../numerics/student.js";
import type { Distribution, ResponseFamily } from "./family.js";

/** Above 2, so that a prediction has a standard deviation. */
const DF_BOUNDS = [2.1, 1000] as const;
const MIN_SCALE = 1e-6;
/** Where the density curves upward, Newton's method takes this share of the weight of reweighted least squares. */
const MIN_WEIGHT_SHARE = 0.2;

/** The log density of a log precision is cut off this far below its peak. */
const MAX_DROP = 24;

export class StudentT implements Distribution {
  slope = 0;
  weight = 0;
  readonly information: number;
  private readonly logNormalizer: number;
  /** A t variable is normal given its precision, which is gamma. The log of that is taken at multiples of this step. */
  private readonly step: number;
  private readonly logWeightAtPeak: number;

  constructor(
    private readonly scale: number,
    private readonly df: number,
  ) {
    this.logNormalizer =
      logGamma((df + 1) / 2) - logGamma(df / 2) - 0.5 * Math.log(Math.PI * df * scale * scale);
    this.step = 0.7 * Math.sqrt(2 / (df + 1));
    this.logWeightAtPeak = Math.log(this.step) + (df / 2) * (Math.log(df / 2) - 1) - logGamma(df / 2);
    this.information = (df + 1) / ((df + 3) * scale * scale);
  }

  kernel(y: number, eta: number): number {
    const { scale, df } = this;
    const ratio = (y - eta) ** 2 / (df * scale * scale);
    const reweighted = (df + 1) / (df * scale * scale * (1 + ratio));
    this.slope = reweighted * (y - eta);
    this.weight = reweighted * Math.max(MIN_WEIGHT_SHARE, (1 - ratio) / (1 + ratio));
    return -0.5 * (df + 1) * Math.log1p(ratio);
  }

  /** The error as a mixture of normal distributions. */
  components(): { weight: number; variance: number }[] {
    const all = [];
    for (let at = this.highestLogPrecision(); at > 0 || this.drop(at) < MAX_DROP; at -= this.step)
      all.push({
        weight: Math.exp(this.logWeightAtPeak - this.drop(at)),
        variance: this.scale ** 2 * Math.exp(-at),
      });
    return all;
  }

  /** The sum goes on past the precision that would explain the residual as an outlier. */
  logAverage(residual: number, variance: number): number {
    const { scale, df } = this;
    const outlying = Math.min(0, Math.log((df + 1) / (df + (residual / scale) ** 2)));
    let [peak, sum] = [-Infinity, 0];
    for (
      let at = this.highestLogPrecision(), term = 0;
      at > outlying || term > peak - MAX_DROP;
      at -= this.step
    ) {
      const precision = Math.exp(at);
      const total = variance + (scale * scale) / precision;
      term = 0.5 * (df * (at + 1 - precision) - Math.log(total) - (residual * residual) / total);
      sum = term > peak ? sum * Math.exp(peak - term) + 1 : sum + Math.exp(term - peak);
      peak = Math.max(peak, term);
    }
    return peak + this.logWeightAtPeak + Math.log(sum / Math.sqrt(2 * Math.PI));
  }

  private drop(logPrecision: number): number {
    return (this.df / 2) * (Math.expm1(logPrecision) - logPrecision);
  }

  private highestLogPrecision(): number {
    const ratio = (2 * MAX_DROP) / this.df;
    return this.step * Math.ceil(Math.log1p(ratio + Math.sqrt(2 * ratio)) / this.step);
  }

  constant(): number {
    return this.logNormalizer;
  }

  cdf(y: number, eta: number): number {
    return standardT(this.df).cdf((y - eta) / this.scale);
  }

  variance(): number {
    return (this.scale ** 2 * this.df) / (this.df - 2);
  }

  draw(eta: number, _trials: number, random: Random): number {
    return eta + this.scale * random.normal() * Math.sqrt(this.df / 2 / random.gamma(this.df / 2));
  }
}

export const student: ResponseFamily = {
  link: "identity",
  support: "real",
  parameters: [
    { name: "dispersion", priorMean: -1, priorSd: 2.5 },
    { name: "df", priorMean: 1, priorSd: 1.5, bounds: DF_BOUNDS },
  ],
  constrain: ([logScale, logExcess]) => [
    MIN_SCALE + Math.exp(logScale),
    DF_BOUNDS[0] + 1 / (Math.exp(-logExcess) + 1 / (DF_BOUNDS[1] - DF_BOUNDS[0])),
  ],
  at: ([scale, df]) => new StudentT(scale, df),
};
